"""The Python side of a run with variations. It answers the same calls as ``model.engine.plain``."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.engine.clusters import new_search
from model.engine.stopping import StoppingRule
from model.engine.ties import NO_END, find_end, new_ties
from model.errors import InputError, RuleError
from model.initial import branch_for, draw_values
from model.scheduling.scheduler import Meeting
from model.varied import program as stages
from model.varied.loop import Watch, compiled_loop, compiled_move
from model.varied.meetings import BLAME, KEPT_END, LAST_AGENT, MOVES, ONE_WAY, RESTLESS, Renewal, State
from model.varied.program import Program
from model.varied.values import AGENT, END, TIE

__all__ = ["SHARED", "Interruption", "VariedEngine"]

SHARED = ("confidence_bound", "compromise")
"""The agents' values that follow the model's parameter, until an agent is given one of its own."""


class Interruption(NamedTuple):
    """What took a meeting's place. ``cause`` is a variation's name, or empty if nobody could meet."""

    cause: str
    agent: int  # −1 if it drew none
    opinion_before: float
    opinion_after: float


class VariedEngine:
    def __init__(self, model: Any, stream: np.ndarray) -> None:
        self._model, self._program = model, Program.of(model._catalogue)
        self.starting, self._fault = False, ""
        self._run: Any = None
        self._meeting: tuple[int, float, float, float] | None = None  # an end, the gap and the two bounds
        self._converged_state: tuple[Any, ...] | None = None

        columns, nodes, edges = self._program.columns.values(), model.network.node_count, model.network.edges
        widths = [sum(column.table == table for column in columns) for table in (AGENT, TIE, END)]
        tables = [np.zeros(shape) for shape in zip((nodes, len(edges), edges.size), widths, strict=True)]
        ties = new_ties(edges, nodes)
        self.adjacency = ties.adjacency
        self._witness = StoppingRule(new_search(ties.adjacency)).witness
        watched = nodes if model._catalogue.user_variations else 0
        self._watch = Watch(np.zeros(watched, np.int64), np.zeros(watched))
        self.tally = np.zeros(RESTLESS + 1, np.int64)
        self.tally[[BLAME, KEPT_END]] = -1
        self._on, marks = np.zeros(len(self._program.variations), bool), np.zeros(nodes, bool)
        self.state = State(
            model.opinions,
            tables[0],
            tables[1],
            tables[2],
            ties,
            stream,
            self.tally,
            self._witness.leashes,
            marks,
        )
        self.has_own = {name: np.zeros(nodes, bool) for name in SHARED}
        self._renewal = Renewal(
            np.full(widths[TIE], np.nan), np.full(widths[END], np.nan), np.full(widths[END], -1)
        )
        self._fill_columns()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_run": None}

    # The values that agents and ties carry.

    def _fill_columns(self) -> None:
        model, columns = self._model, self._program.columns
        for name, column in columns.items():  # agents' values come first, so ends can copy them
            start, cells = model._catalogue.values[name].start, self.column(name)
            if name in SHARED:
                cells[:] = model._settings[name]
            elif start in columns:
                self._renewal.sources[column.offset] = columns[start].offset
                cells[:] = self.column(start)[self.edges]
            elif isinstance(start, str):
                rng = branch_for(model.opinion_seed, name)
                cells[:] = draw_values(start, name, cells.size, rng, column.low, column.high).reshape(
                    cells.shape
                )
            else:
                cells[:] = start
                if column.table != AGENT:
                    self._renewal[column.table - TIE][column.offset] = start

    def start(self, variations: list[Any]) -> None:
        """Let each variation prepare the opinions and values, and check what it leaves."""
        model, self.starting = self._model, True
        for variation in variations:
            name = type(variation).__name__
            before = self.state.agent_values.copy()
            try:
                variation.start(model, branch_for(model.opinion_seed, name))
            except InputError:
                raise
            except Exception as error:
                raise RuleError(f"{name}.start raised {type(error).__name__}: {error}. Mend it.") from error
            if not np.all((model.opinions >= 0) & (model.opinions <= 1)):
                raise RuleError(f"{name}.start left an opinion outside [0, 1]. Mend it.")
            for value, column in self._program.columns.items():
                cells = self.column(value)
                changed = cells != before[:, column.offset] if column.table == AGENT else slice(None)
                self.assign(value, changed, cells[changed], f"After {name}.start, ")
        self.starting = False

    def column(self, name: str) -> np.ndarray:
        table, offset, _, _ = self._program.columns[name]
        cells = (self.state.agent_values, self.state.tie_values, self.state.end_values)[table][:, offset]
        return cells.reshape(-1, 2) if table == END else cells

    def assign(self, name: str, which: Any, values: Any, context: str = "", *, own: bool = True) -> None:
        """Set some cells of a column. Ends that started as a copy of an agent's value start again."""
        column = self._program.columns[name]
        if not np.all((values >= column.low) & (values <= column.high)):
            raise InputError(f"{context}{column.complaint(name)}.")
        self.column(name)[which] = values
        if name == "listens":
            self._run = None
        if name in SHARED and own:
            self.has_own[name][which] = True
        if column.table == AGENT:
            for copy in np.flatnonzero(self._renewal.sources == column.offset):
                ends = self._ends_of(which)
                self.state.end_values[ends, copy] = self.column(name)[self.edges.ravel()[ends]]

    def _ends_of(self, nodes: Any) -> np.ndarray:
        if isinstance(nodes, int):
            return self.state.ties.ends[self.adjacency.starts[nodes] : self.adjacency.stops[nodes]]
        chosen = np.zeros(len(self.state.opinions), bool)
        chosen[nodes] = True
        return np.flatnonzero(chosen[self.edges.ravel()])

    def take_over(self, old: "VariedEngine", edges_then: np.ndarray, edges_now: np.ndarray) -> None:
        """Carry on from an engine for other ties. Its rows ``edges_then`` are our rows ``edges_now``."""
        self._on, self.tally[MOVES] = old._on, old.tally[MOVES]
        for name, column in self._program.columns.items():
            if column.table == AGENT:
                self.assign(name, slice(None), old.column(name))
            else:
                self.column(name)[edges_now] = old.column(name)[edges_then]
        self.has_own = old.has_own

    def switch(self, active: list[Any]) -> None:
        """Take up the model's parameters. A variation with values of its own stays on, to keep them."""
        kinds, owners = {type(variation) for variation in active}, self._model._catalogue.owners
        keepers = {owners.get(name) for name in self._program.columns}
        for number, variation in enumerate(self._program.variations):
            self._on[number] = variation in kinds or (self._on[number] and variation in keepers)
        self.may_interrupt = any("instead" in variation.hooks() for variation in self._acting())
        self._run = self._converged_state = None

    def _acting(self) -> list[Any]:
        return [one for one, on in zip(self._program.variations, self._on, strict=True) if on]

    @property
    def edges(self) -> np.ndarray:
        edges = self.state.ties.edges.view()
        edges.flags.writeable = False
        return edges

    @property
    def moves(self) -> int:
        return int(self.tally[MOVES])

    @property
    def compiled(self) -> bool:
        return self._program.compiles(self._self())

    # One interaction, in the order of these calls.

    def interrupt(self) -> Interruption | None:
        if not self.may_interrupt:
            return None
        before, self.tally[LAST_AGENT] = self.state.opinions.copy(), -1
        number, agent = int(self._stage(stages.INSTEAD)), int(self.tally[LAST_AGENT])
        if not (number or self._model.scheduler.stalled):
            return None
        cause = self._program.variations[number - 1].__name__ if number else ""
        opinions = (before[agent], self.state.opinions[agent]) if agent >= 0 else (np.nan, np.nan)
        return Interruption(cause, agent, *map(float, opinions))

    def begin(self, meeting: Meeting, gap: float) -> bool:
        self._meeting = None
        self._meeting = self._meeting_at(
            2 * meeting.edge + int(self.edges[meeting.edge, 0] != meeting.first), gap
        )
        return is_receptive(gap, max(self._meeting[2:]))

    def new_weight(self, weight: float, gap: float) -> float:
        assert self._meeting is not None
        p = self._model.rule_parameters._replace(confidence_bound=max(self._meeting[2:]))
        return self._stage(stages.WEIGH, *self._meeting, self._model.weight_rule(weight, gap, p))

    def new_opinion(self, agent: Any, other: Any) -> float:
        end = int(find_end(self.state.ties, agent.index, other.index))
        own, theirs = agent.opinion, other.opinion
        if self.column("is_zealot")[agent.index] or (
            end != NO_END and not self.column("listens")[end >> 1, end & 1]
        ):
            return own
        meeting = None if end == NO_END else self._meeting_at(end, abs(own - theirs))
        bound = meeting[2] if meeting else float(self.column("confidence_bound")[agent.index])
        compromise = float(self.column("compromise")[agent.index])
        p = self._model.rule_parameters._replace(confidence_bound=bound, compromise=compromise)
        proposed = self._model.opinion_rule(own, theirs, p)
        return self._stage(stages.MOVE, *meeting, proposed) if meeting else proposed

    def finish(self) -> None:
        assert self._meeting is not None
        self._stage(stages.AFTER, *self._meeting)
        self._meeting = None
        if self.tally[KEPT_END] != NO_END:
            scheduler, listens = self._model.scheduler, self._program.columns["listens"].offset
            move = compiled_move(scheduler.__class__)
            move(self.state, scheduler.state, self._renewal, listens, self._model.initial_weight)

    def _meeting_at(self, end: int, gap: float) -> tuple[int, float, float, float]:
        """In a meeting the bounds are those from its start, whatever has happened since."""
        if self._meeting and self._meeting[0] >> 1 == end >> 1:
            first, _, one, other = self._meeting
            return (end, gap, one, other) if first == end else (end, gap, other, one)
        return end, gap, self._stage(stages.BOUND, end), self._stage(stages.BOUND, end ^ 1)

    # Many interactions, and questions about the state.

    def run(self, limit: int, tolerance: float) -> bool:
        model, scheduler = self._model, self._model.scheduler
        loop = compiled_loop(self._program, scheduler.__class__, model.opinion_rule, model.weight_rule)
        arguments = (scheduler.state, self._witness, self._watch, self._renewal, model.rule_parameters)
        until = model.interactions + limit
        return self._guarded(loop, *arguments, model.initial_weight, tolerance, self.may_interrupt, until)

    def prepare(self) -> None:
        import numba

        self.run(0, 0.0)
        find_end(self.state.ties, 0, 0)
        scheduler = self._model.scheduler
        arguments = (self.state, scheduler.state, self._renewal, 0, 0.0)
        compiled_move(scheduler.__class__).compile(tuple(map(numba.typeof, arguments)))

    def has_converged(self, tolerance: float) -> bool:
        if self._converged_state and self._converged_state == self._fingerprint(tolerance):
            return True  # proving it again would take a search of the whole graph
        converged = self._survey(stages.CONVERGED, tolerance=tolerance)
        self._converged_state = self._fingerprint(tolerance) if converged else None
        return converged

    def _fingerprint(self, tolerance: float) -> tuple[Any, ...]:
        return tolerance, self.moves, *(array.tobytes() for array in self.state[:4])

    def labels(self) -> np.ndarray:
        labels = np.empty(len(self.state.opinions))
        self._survey(stages.LABELS, labels)
        return labels.astype(np.int64)

    def end_bounds(self) -> np.ndarray:
        bounds = np.empty(self.edges.size)
        self._survey(stages.BOUNDS, bounds)
        return bounds.reshape(-1, 2)

    def reaches(self) -> np.ndarray:
        return np.maximum(*self.end_bounds().T)

    def only_compromises(self) -> bool:
        """Of a user's hooks nothing is known, but one that only weighs cannot change a cluster."""
        users = self._model._catalogue.user_variations
        harmless = (
            one.hooks().keys() <= {"weigh"} if one in users else one.can_settle() for one in self._acting()
        )
        return all(harmless) and not self._survey(stages.RESTLESS)

    def _self(self) -> Any:
        if self._run is None:
            one_way = bool(self._model._catalogue.user_variations) or not self.column("listens").all()
            switches = ONE_WAY * one_way + sum(2 << int(number) for number in np.flatnonzero(self._on))
            self._run = self._program.new_run(self._model._settings, switches, self.state)
        return self._run

    def _stage(
        self,
        which: int,
        end: int = 0,
        gap: float = 0.0,
        one: float = 0.0,
        other: float = 0.0,
        value: float = 0.0,
    ) -> float:
        return float(self._guarded(self._program.stage, which, end, gap, one, other, value))

    def _survey(self, which: int, out: np.ndarray | None = None, tolerance: float = 0.0) -> bool:
        out = np.zeros(0) if out is None else out
        return bool(self._guarded(self._program.survey, which, self._witness, tolerance, out))

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A hook that fails leaves its interaction half done, so the run cannot go on after that."""
        if self._fault:
            raise RuleError(self._fault)
        try:
            return function(self._self(), *arguments)
        except Exception as error:
            if self.tally[BLAME] < 0:
                raise
            cause = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
            self._fault = (
                f"{self._program.culprit(int(self.tally[BLAME]))} failed after {self._model.interactions:,} "
                f"interactions: {cause.rstrip('.')}. Mend it, and make a new model."
            )
            raise RuleError(self._fault) from error

"""Run code on a ``Run``: many interactions in one call, the stopping rule, and the search for clusters.

The engine keeps nothing that it could not work out again from the run.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from model.clustering.bounds import Bounds, SharedBound
from model.clustering.surveys import UNDER_ONE_BOUND, Surveys
from model.compiling.jit import Entry
from model.engine.earlier import new_earlier
from model.engine.gatherings import JUST_ONE, Room, gathering_loop, new_room, weight_rule_arguments
from model.engine.loop import Duties, Watch, general_loop
from model.engine.meetings import State
from model.engine.papers_loop import papers_loop
from model.engine.program import Features, Program, program_with
from model.errors import RuleError
from model.gatherings import Gathering, gathering_in
from model.opinion_checks import check_range
from model.run import Run
from model.scheduling.base import Scheduler
from model.scheduling.by_edge import EdgeScheduler
from model.scheduling.by_hook import HookScheduler, choose_end
from model.state.counters import CONVERGED, REFUSED, RUNNING_HOOK
from model.state.tables import Tables
from model.state.ties import NO_END

__all__ = ["Engine"]

# Python sees Ctrl-C, and looks for compiled code, only between two calls of a loop.
_INTERACTIONS_PER_CALL, _INTERACTIONS_PER_CALL_IN_PYTHON = 2**18, 512
_INTERACTIONS_PER_CALL_OF_THE_PAPERS_LOOP = 2**21  # it takes only nanoseconds for each

_NO_CONTACTS = np.zeros((0, 2), np.int64)


class Engine:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._revision = -1
        self._catch_up()

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), {"run": self.run, "_revision": -1}

    def _catch_up(self) -> None:
        """Forget what rested on an earlier revision of the run."""
        if self._revision != self.run.revision:
            self._revision = self.run.revision
            self._program: Program | None = None
            self._context: Any = None
            self._room: Room | None = None
            self._converged_state: tuple[Any, ...] | None = None

    # The code for this run, and the run as that code sees it.

    @property
    def program(self) -> Program:
        self._catch_up()
        if self._program is None:
            run = self.run
            one_way = run.tables is not None and not run.tables.column("listens").all()
            features = (run.acting, type(run.scheduler), run.tables is None, run.traits_differ, one_way)
            kind = run.settings.is_soft, run.settings.gathering
            self._program = program_with(Features(run.settings.catalogue, *features, *kind))
        return self._program

    def has_hook(self, name: str) -> bool:
        return bool(self.run.acting) and self.program.has(name)

    @property
    def context(self) -> Any:
        """The hooks' ``self``. It holds the run's own arrays, and copies of its numbers."""
        run, program = self.run, self.program
        if self._context is None or self._context.state.weights is not run.scheduler.state:
            tables = run.tables or Tables.for_all_alike(run.settings.catalogue.values, run.settings)
            agent_values, tie_values, end_values = tables.arrays
            state = State(
                run.opinions,
                agent_values,
                tie_values,
                end_values,
                tables.renewal,
                run.ties,
                run.scheduler.state,
                run.scheduler.stream,
                run.counters,
                run.witness.leashes,
                SharedBound(run.settings["confidence_bound"]),
                np.zeros(len(run.opinions) if run.can_move_ties else 0, bool),
                new_earlier(len(tables.columns)),
            )
            self._context = program.new_context(run.settings, state)
        return self._context

    def guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call code that may reach a hook. If the hook fails, say which it was, now and ever after."""
        run = self.run
        if not (run.acting or run.settings.is_soft):
            return function(*arguments)
        if run.fault:
            raise RuleError(run.fault)
        try:
            with np.errstate(all="ignore"):  # the random stream's numbers wrap round
                return function(*arguments)
        except Exception as error:
            if run.counters[RUNNING_HOOK] < 0:
                raise
            cause = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
            run.fault = (
                f"{self.program.hooks[run.counters[RUNNING_HOOK]]} failed after {run.interactions:,} "
                f"interactions: {cause.rstrip('.')}. Mend it, and make a new model."
            )
            raise RuleError(run.fault) from error

    @property
    def scheduler(self) -> Scheduler:
        """The run's scheduler, ready to be asked from Python."""
        scheduler = self.run.scheduler
        if isinstance(scheduler, HookScheduler):
            scheduler.ask_for_an_end, scheduler.ask_for_chances = self._chosen_end, self._chances
        return scheduler

    def _chosen_end(self) -> int:
        end = self.guarded(choose_end, self.context)
        if end == NO_END:
            self._blame_the_chooser()
        return end

    def _blame_the_chooser(self) -> NoReturn:
        hook = next(hook for hook in self.program.hooks if hook.name == "choose_tie")
        raise RuleError(f"{hook} has returned None a million times in a row. Let it name a tie at last.")

    def _chances(self) -> np.ndarray:
        run, kind = self.run, next(hook.variation for hook in self.program.hooks if hook.name == "choose_tie")
        if "chances_of_ties" not in kind.model_methods():
            return np.full(len(run.edges), np.nan)
        return kind(run.settings).chances_of_ties(run.edges, run.opinions, run.scheduler.edge_weights())

    # Many interactions.

    @property
    def loop(self) -> Entry:
        run, settings = self.run, self.run.settings
        rules, replays = (settings["opinion_rule"], settings["weight_rule"]), run.contacts is not None
        if settings.gathering:
            return gathering_loop(self.program.features, rules[1], settings.can_settle)
        is_the_papers = (
            type(run.scheduler) is EdgeScheduler and rules[0].identity == rules[1].identity == "paper"
        )
        if is_the_papers and not (run.tables or run.is_logging or replays or settings.is_soft):
            return papers_loop
        duties = Duties(*rules, settings.can_settle and not replays, run.is_logging, replays)
        return general_loop(self.program.features, duties)

    def advance(self, most: int) -> bool:
        """Do some interactions, at most so many. False if the next is faulty, and was left undone."""
        run, loop, wanted = self.run, self.loop, most
        most = min(most, _INTERACTIONS_PER_CALL if loop.is_compiled else _INTERACTIONS_PER_CALL_IN_PYTHON)
        if run.settings.gathering:
            most = max(1, most // len(self.room.ties))
        if loop is papers_loop and loop.is_compiled:
            most = min(wanted, _INTERACTIONS_PER_CALL_OF_THE_PAPERS_LOOP)
        if run.is_logging:
            most = run.make_room_in_the_log(most)
        ending = self.guarded(loop, *self._arguments_of(loop, most))
        if ending == CONVERGED and self._is_without_witness():
            self._catch_up()
            self._converged_state = self._fingerprint()
        return ending != REFUSED

    def _arguments_of(self, loop: Entry, most: int) -> tuple[Any, ...]:
        run = self.run
        tolerance = run.settings["tolerance"] if run.end_time is None else 0.0
        if loop is papers_loop:
            arrays = run.scheduler.state, run.scheduler.stream, run.opinions, run.counters, run.witness
            return np.zeros(len(run.opinions)), *arrays, self._bounds, run.rule_parameters, tolerance, most
        watched = len(run.opinions) if self.program.may_narrow_ties else 0
        watch = Watch(np.empty(watched, np.int64), np.empty(watched))
        if run.settings.gathering:
            return self.context, run.witness, watch, self.room, tolerance, run.interactions + most, NO_END
        contacts = _NO_CONTACTS if run.contacts is None else run.contacts
        return self.context, run.witness, watch, contacts, run.log, tolerance, run.interactions + most

    # Groups and rounds.

    @property
    def room(self) -> Room:
        self._catch_up()
        if self._room is None:
            run, nodes = self.run, len(self.run.opinions)
            if run.settings.gathering == "round":
                self._room = new_room(nodes, max(len(run.edges), 1), nodes)
            else:
                size = min(run.settings["group_size"], nodes)
                self._room = new_room(size, size, nodes)
        return self._room

    def gather(self, first_end: int = NO_END) -> Gathering:
        """Hold one group or round. A group starts from a drawn tie, or from the one with this end."""
        loop, room = self.loop, self.room
        if self.guarded(loop, *self._arguments_of(loop, 0)[:-2], JUST_ONE, first_end) == REFUSED:
            for row in room.ties[: room.sizes[1]]:  # called from Python, a rule says what is wrong with it
                self.run.settings["weight_rule"](*weight_rule_arguments(self.context, row))
            self._blame_the_chooser()
        return gathering_in(room, self.run)

    # Compiling.

    def prepare(self, with_loop: bool) -> None:
        """Have the code compiled that runs and measures this run."""
        run, surveys, bounds = self.run, self._surveys, self._bounds
        if with_loop:
            self.loop.prepare(*self._arguments_of(self.loop, 0))
        if run.settings.can_settle:
            surveys.has_converged.prepare(run.witness, run.opinions, bounds, 0.0)
        surveys.label_into.prepare(run.witness.search, run.opinions, bounds, np.zeros(0, np.int64))
        if run.tables:
            self.program.fill_bounds.prepare(self.context, np.zeros(0))
        if self.has_hook("distance"):
            self.program.fill_gaps.prepare(self.context, np.zeros(0))
        if self.has_hook("at_rest") and self.program.keeps_clusters:
            surveys.is_at_rest.prepare(bounds)

    # Questions about the state.

    @property
    def _bounds(self) -> Bounds:
        return self.context if self.run.tables else SharedBound(self.run.settings["confidence_bound"])

    @property
    def _surveys(self) -> Surveys:
        return self.program.surveys if self.run.tables else UNDER_ONE_BOUND

    def has_converged(self) -> bool:
        """Whether every cluster is narrower than the tolerance, whatever anyone has changed meanwhile."""
        self._catch_up()
        if self._converged_state and self._converged_state == self._fingerprint():
            return True  # proving it again would take a search of the whole graph
        run = self.run
        arguments = run.witness, run.opinions, self._bounds, run.settings["tolerance"]
        self._converged_state = None
        if converged := bool(
            self.guarded(self._surveys.has_converged, *arguments) and self._is_without_witness()
        ):
            check_range(run)  # a NaN is in no cluster, and so would never keep a run going
            self._converged_state = self._fingerprint()
        return converged

    def _is_without_witness(self) -> bool:
        """Asked once the stopping rule has searched the ties in vain. Only a crowd has more to search."""
        return True

    def _fingerprint(self) -> tuple[Any, ...]:
        run = self.run
        arrays = [run.opinions, *(run.tables.arrays if run.tables else ())]
        if run.acting and self.program.questions_look_around and run.scheduler.lists_ties:
            arrays.append(run.scheduler.edge_weights())
        return run.moves, *(array.tobytes() for array in arrays)

    def labels(self) -> np.ndarray:
        run = self.run
        labels = np.empty(len(run.opinions), np.int64)
        self.guarded(self._surveys.label_into, run.witness.search, run.opinions, self._bounds, labels)
        return labels

    def end_bounds(self) -> np.ndarray:
        run = self.run
        if not run.tables:
            return np.broadcast_to(run.settings["confidence_bound"], run.edges.shape)
        bounds = np.empty(run.edges.size)
        self.guarded(self.program.fill_bounds, self.context, bounds)
        return bounds.reshape(-1, 2)

    def gaps(self) -> np.ndarray:
        """How far apart the two agents of each tie are: in opinion, or by a variation's ``distance``."""
        run = self.run
        if not self.has_hook("distance"):
            ends = run.opinions.take(run.edges)
            return np.abs(ends[:, 0] - ends[:, 1])
        gaps = np.empty(len(run.edges))
        self.guarded(self.program.fill_gaps, self.context, gaps)
        return gaps

    def reaches(self) -> np.ndarray:
        """The larger bound of each tie, or one for all."""
        if self.run.tables:
            return np.maximum(*self.end_bounds().T)
        return np.array([self.run.settings["confidence_bound"]])

    def only_compromises(self) -> bool:
        """Whether nothing but compromise can change the opinions, the ties or which of them are receptive."""
        if self.run.settings.is_soft or self.run.settings.gathering == "group":
            return False
        if not self.run.acting:
            return True
        return self.program.keeps_clusters and self.is_at_rest()

    def is_at_rest(self) -> bool:
        """Whether no variation would keep the run going, were its clusters narrow enough."""
        return not self.has_hook("at_rest") or bool(self.guarded(self._surveys.is_at_rest, self._bounds))

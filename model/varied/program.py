"""Join the hooks of a catalogue's variations into one type of run, for Python and for Numba.

Our own variations are always compiled in, each behind a switch, so all their combinations share one loop.
"""

import hashlib
import inspect
import uuid
import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numba
import numpy as np
from numba import types

from agents.declarations import HOOKS
from agents.parameters import is_number
from model.catalogue import Catalogue
from model.engine.clusters import label_into
from model.engine.jit import KERNEL_OPTIONS, entry, kernel
from model.engine.random_stream import load_stream, save_stream, uniform
from model.engine.stopping import Witness, has_converged
from model.engine.ties import node_at
from model.user_code.functions import detached
from model.user_code.rules import SlowRuleWarning, why_not_compiled
from model.varied import meetings
from model.varied.meetings import BLAME, State, bound_at, meeting_with, response
from model.varied.run_type import new_run_class
from model.varied.values import AGENT, END, TIE, Column, columns_of
from model.varied.views import Layout, View, ViewType, compiled_view
from model.vetting import helpers_of

__all__ = [
    "AFTER",
    "BOUND",
    "BOUNDS",
    "CONVERGED",
    "INSTEAD",
    "LABELS",
    "MOVE",
    "RESTLESS",
    "WEIGH",
    "Program",
]

INSTEAD, BOUND, WEIGH, MOVE, AFTER = range(5)
CONVERGED, LABELS, BOUNDS, RESTLESS = range(4)

# For each hook: what it does with a variation's answer, and what it returns in the end.
_CHAINS = {
    "instead": ("if answer: return {number} + 1", "0"),
    "bound": ("bound = float(answer)", "bound"),
    "weigh": ("weight = float(answer)", "weight"),
    "move": ("opinion = float(answer)", "opinion"),
    "after": ("pass", "None"),
    "at_rest": ("if not answer: return False", "True"),
}
_IN_UNIT_RANGE = ("0 <= answer <= 1", "it must return a number in [0, 1]")
_CHECKS = {
    "instead": ("answer is not None", "it must return True if it took the meeting's place, and False if not"),
    "bound": ("answer >= 0", "it must return a number of at least 0"),
    "weigh": _IN_UNIT_RANGE,
    "move": _IN_UNIT_RANGE,
    "at_rest": ("answer is not None", "it must return True or False"),
}
_CONSTANTS = {"number": float, "share": float, "count": int, "flag": bool}


@kernel
def _next_number(words: np.ndarray) -> float:
    stream, number = uniform(load_stream(words))
    save_stream(words, stream)
    return number


_next_number_from_python = entry(_next_number)


class Program:
    """The compiled side of a catalogue. ``Program.of`` gives each catalogue the same one again."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.columns = catalogue, columns_of(catalogue.values)
        self.variations = [variation for variation in catalogue.variations if variation.hooks()]
        codes = catalogue.user_code
        self.cacheable = not any(code.unknown for code in codes)
        self.parameters = {
            name: parameter
            for name, parameter in catalogue.parameters.items()
            if parameter.kind in (*_CONSTANTS, "numbers")
        }
        own = [
            (name, part) for one in catalogue.user_variations for name, part in one.declared(object).items()
        ]
        own = [(name, part) for name, part in own if not hasattr(catalogue.variations[0], name)]
        self._constants = {name: part for name, part in own if is_number(part) or isinstance(part, bool)}
        self._other_attributes = {name: part for name, part in own if name not in catalogue.owners}
        # Compiled code finds parameters and values by position, so their order is part of its name.
        names = [code.fingerprint for code in codes], [*self.parameters, *self._constants, *self.columns]
        self.name = hashlib.sha256(repr((names, self.cacheable or id(catalogue))).encode()).hexdigest()[:12]
        self.run_class = self._make_run_class()
        self._stage = entry(_stage, self.name, cached=self.cacheable)
        self._survey = entry(_survey, self.name, cached=self.cacheable)
        self._compiles: bool | None = None

    @staticmethod
    @lru_cache(maxsize=64)
    def of(catalogue: Catalogue) -> "Program":
        return Program(catalogue)

    def __reduce__(self) -> tuple[Any, ...]:
        return Program.of, (self.catalogue,)

    def __deepcopy__(self, memo: Any) -> "Program":
        return self

    def new_run(self, settings: dict[str, Any], switches: int, state: State) -> Any:
        """The ``self`` of the hooks. A value that is no number, such as None, is NaN in compiled code."""
        values = [_as_constant(parameter, settings[name]) for name, parameter in self.parameters.items()]
        run = self.run_class(*values, *self._constants.values(), switches, state)
        vars(run).update({name: settings[name] for name in settings.keys() - self.parameters.keys()})
        return run

    def compiles(self, run: Any) -> bool:
        """Whether Numba takes the hooks. The first call finds out, and warns if not."""
        if self._compiles is None:
            try:
                self._stage.compile((numba.typeof(run), *[types.int64] * 2, *[types.float64] * 4))
                self._survey.compile(tuple(map(numba.typeof, _idle_survey(run))))
                self._compiles = True
            except Exception as error:
                if not self.catalogue.user_variations:
                    raise
                self._compiles = False
                names = " or ".join(one.__name__ for one in self.catalogue.user_variations)
                reason = self._first_complaint(run) or why_not_compiled(error)
                warnings.warn(
                    f"Numba cannot compile the variation {names}, so the model runs in Python, thousands of "
                    "times more slowly. For full speed use only arithmetic, the math module and what self, "
                    f"agents and ties offer. It said: {reason}",
                    SlowRuleWarning,
                    stacklevel=2,
                )
        return self._compiles

    def stage(self, run: Any, which: int, end: int, *numbers: float) -> float:
        """One part of an interaction. Compiled where it can be: Python's maths may differ in the last bit."""
        return (self._stage if self.compiles(run) else _stage)(run, which, end, *numbers)

    def survey(self, run: Any, which: int, witness: Witness, tolerance: float, out: np.ndarray) -> bool:
        """One question about the whole state."""
        if self.compiles(run):
            return self._survey(run, which, witness, tolerance, out)
        return _survey(
            run, which, witness._replace(leashes=witness.leashes.view(np.recarray)), tolerance, out
        )

    def culprit(self, blame: int) -> str:
        """The hook that a note of blame names, such as ``Fatigue.after``."""
        number, hook = divmod(blame, len(HOOKS))
        return f"{self.variations[number].__name__}.{list(HOOKS)[hook]}"

    def _first_complaint(self, run: Any) -> str:
        """Numba buries the reason under its callers' names, so try each hook alone."""
        agent, tie = (ViewType(layout) for layout in self._layouts)
        flag, number = types.boolean, types.float64
        end = types.NamedTuple((agent, agent, tie, number, number, flag, flag), meetings.End)
        parts = (types.UniTuple(agent, 2), types.UniTuple(end, 2), tie, number, flag)
        kinds = {"agent": agent, "tie": tie, "end": end, "meeting": types.NamedTuple(parts, meetings.Meeting)}
        for variation in self.catalogue.user_variations:
            for name, hook in variation.hooks().items():
                try:
                    _compiled(hook).compile(
                        (numba.typeof(run), *(kinds.get(one, number) for one in HOOKS[name]))
                    )
                except Exception as error:
                    return f"in {variation.__name__}.{name}: {why_not_compiled(error)}"
        return ""

    @cached_property
    def _layouts(self) -> tuple[Layout, Layout]:
        def cells(table: int, row: int) -> list[tuple[str, Column]]:
            return [
                (name, one._replace(table=row)) for name, one in self.columns.items() if one.table == table
            ]

        agent = Layout("agent", (("opinion", Column(0, 0, 0.0, 1.0)), *cells(AGENT, 1)))
        return agent, Layout("tie", (*cells(TIE, 0), *cells(END, 1)))

    def _make_run_class(self) -> Any:
        agent, tie = self._layouts
        agent_type, tie_type = ViewType(agent), ViewType(tie)
        shared = {function.__name__: function for function in (*meetings.SERVICES, *meetings.ANSWERS)}
        helpers = {
            name: part for one in self.catalogue.user_variations for name, part in helpers_of(one).items()
        }
        python = {
            "random": lambda run: _next_number_from_python(run.state.words),
            "agent_at": lambda run, i: View(
                agent, run.state.opinions[i : i + 1], run.state.agent_values[i], i
            ),
            "tie_at": lambda run, end: View(
                tie, run.state.tie_values[end >> 1], run.state.end_values[end], end
            ),
        }
        view: Any = compiled_view
        compiled: dict[str, Any] = {
            "random": lambda run: _next_number(run.state.words),
            "agent_at": lambda run, i: view(agent_type, run.state.opinions, i, run.state.agent_values, i),
            "tie_at": lambda run, end: view(
                tie_type, run.state.tie_values, end >> 1, run.state.end_values, end
            ),
        }
        compiled |= shared | self._chains(_compiled) | {name: _method(helpers[name]) for name in helpers}
        body = {name: part for name, part in self._other_attributes.items() if name not in self._constants}
        body |= python | shared | self._chains(lambda hook: hook)
        return new_run_class(
            self.name, [*self.parameters, *self._constants, "switches", "state"], body, compiled
        )

    def _chains(self, prepare: Callable[[Any], Any]) -> dict[str, Callable[..., Any]]:
        """For each hook, ``call_…``: a function that hands its arguments to each variation in turn."""
        scope: dict[str, Any] = {"__name__": __name__}
        lines = []
        for kind, (hook, (use, result)) in enumerate((hook, _CHAINS[hook]) for hook in HOOKS):
            arguments = ", ".join(["run", *HOOKS[hook]])
            lines.append(f"def call_{hook}({arguments}):")
            for number, variation in enumerate(self.variations):
                if hook not in variation.hooks():
                    continue
                scope[f"{hook}_{number}"] = prepare(variation.hooks()[hook])
                steps = [f"answer = {hook}_{number}({arguments})"]
                if variation in self.catalogue.user_variations:
                    steps.insert(0, f"run.state.notes[{BLAME}] = {number * len(HOOKS) + kind}")
                    if hook in _CHECKS:
                        steps.append("if not ({}): raise ValueError({!r})".format(*_CHECKS[hook]))
                    steps.append(f"run.state.notes[{BLAME}] = -1")
                steps.append(use.format(number=number))
                lines += [f"    if run.switches & {2 << number}:", *(f"        {step}" for step in steps)]
            lines.append(f"    return {result}")
        switches = sum(2 << n for n, one in enumerate(self.variations) if "at_rest" in one.hooks())
        lines.append(f"def has_at_rest(run): return run.switches & {switches} != 0")
        exec("\n".join(lines), scope)
        return {name: part for name, part in scope.items() if name.startswith(("call_", "has_"))}


def _as_constant(parameter: Any, value: Any) -> Any:
    if parameter.kind == "numbers":
        return np.array(value, np.float64, ndmin=1)
    kind = float if parameter.optional else _CONSTANTS[parameter.kind]
    return kind(value) if isinstance(value, int | float) else np.nan


def _compiled(function: Any) -> Any:
    return detached(function, numba.njit(**KERNEL_OPTIONS | {"error_model": "python", "boundscheck": True}))


def _method(function: Any) -> Callable[..., Any]:
    """A user's method as a plain function, which leaves it its own checks of indices and of division."""
    arguments = ", ".join(inspect.signature(function).parameters)
    forward = eval(
        f"lambda {arguments}: compiled({arguments})", {"compiled": _compiled(function), "__name__": __name__}
    )
    forward.__defaults__, forward.__qualname__ = (
        function.__defaults__,
        f"{function.__name__}_{uuid.uuid4().hex}",
    )
    return forward


def _idle_survey(run: Any) -> tuple[Any, ...]:
    from model.engine.clusters import new_search
    from model.engine.stopping import StoppingRule

    return run, 0, StoppingRule(new_search(run.state.ties.adjacency)).witness, 0.0, np.zeros(0)


def _stage(
    run: Any, which: int, end: int, gap: float, bound: float, other_bound: float, value: float
) -> float:
    if which == INSTEAD:
        return float(run.call_instead())
    if which == BOUND:
        return bound_at(run, end)
    i, j = node_at(run.state.ties, end), node_at(run.state.ties, end ^ 1)
    meeting = meeting_with(run, end, i, j, gap, bound, other_bound)
    if which == WEIGH:
        return run.call_weigh(meeting, value)
    if which == MOVE:
        return response(run, meeting.ends[0], value)
    run.call_after(meeting)
    return 0.0


def _survey(run: Any, which: int, witness: Witness, tolerance: float, out: np.ndarray) -> bool:
    if which == CONVERGED:
        return has_converged(witness, run.state.opinions, run, tolerance)
    if which == RESTLESS:
        return run.restless_tie()[0] >= 0
    if which == LABELS:
        label_into(witness.search, run.state.opinions, run, out)
    else:
        for end in range(len(out)):
            out[end] = bound_at(run, end)
    return True

"""What a variation is made of. docs/extending.md walks through one, and ``agents/variations`` has ours.

This module imports nothing heavy, so that a command line can print its help at once.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, overload

from agents.parameters import Choice, Count, Distribution, Flag, Numbers, Parameter

__all__ = [
    "HOOKS",
    "SINCE_1_2",
    "AgentValue",
    "Choice",
    "Count",
    "Distribution",
    "EndValue",
    "Flag",
    "Measure",
    "Numbers",
    "Parameter",
    "TieValue",
    "Value",
    "Variation",
    "measure",
]

Kind = TypeVar("Kind")

HOOKS = {
    "instead": (),
    "choose_tie": (),
    "accepts": ("meeting",),
    "distance": ("agent", "other", "gap"),
    "bound": ("agent", "tie", "bound"),
    "is_compromise": ("meeting", "compromised"),
    "weigh": ("meeting", "weight"),
    "move": ("end", "opinion"),
    "after": ("meeting",),
    "at_rest": ("meeting",),
}
"""The methods that are compiled into the run, with their arguments after ``self``."""

_IN_PYTHON = ("start", "starting_weights", "chances_of_ties", "is_on", "idle", "objection")

SINCE_1_2 = ("choose_tie", "accepts", "distance", "is_compromise", "starting_weights", "chances_of_ties")
"""The methods whose names a variation that is older than they are may use for something else."""


class Value:
    """A number that changes during a run, and must stay between ``low`` and ``high``.

    ``start`` is a number or a distribution such as ``"uniform:0.5:1"``.
    """

    def __init__(
        self, start: float | str = 0.0, low: float = -math.inf, high: float = math.inf, *, help: str = ""
    ) -> None:
        self.start, self.low, self.high, self.help = start, low, high, help
        self.name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name


class AgentValue(Value):
    """Each agent has one, as ``agent.NAME``."""


class TieValue(Value):
    """Each tie has one, as ``tie.NAME``."""


class EndValue(Value):
    """Each end of a tie has one, as ``tie.NAME``. ``start`` may also name a value of that end's agent."""


class Measure:
    """A number that describes a state: ``function(model)``. ``kind`` is number, count, flag or text."""

    def __init__(
        self, function: Callable[[Any], Any], label: str = "", kind: str = "number", help: str = ""
    ) -> None:
        self.function, self.name, self.kind = function, function.__name__, kind
        self.label = label or self.name.replace("_", " ").capitalize()
        self.help = help or (inspect.getdoc(function) or "").partition("\n\n")[0].replace("\n", " ")

    def __call__(self, model: Any) -> Any:
        return self.function(model)


@overload
def measure(function: Callable[[Any], Any], /) -> Measure: ...
@overload
def measure(*, label: str = "", kind: str = "number") -> Callable[[Callable[[Any], Any]], Measure]: ...
def measure(function: Any = None, /, *, label: str = "", kind: str = "number") -> Any:
    """Declare a function of the model as a measure. Its name is the column's, and its docstring the help."""
    return Measure(function, label, kind) if function else lambda found: Measure(found, label, kind)


class Variation:
    """A change to the model: its parameters, values and measures, and any of these methods.

    =============================================  =========================================================
    ``instead(self)``                              Before a tie is drawn. True if this took its place.
    ``choose_tie(self)``                           The tie over which two meet, or None to draw again.
    ``accepts(self, meeting)``                     False turns a drawn tie down, and no time passes.
    ``distance(self, agent, other, gap)``          How far apart two agents are.
    ``bound(self, agent, tie, bound)``             The confidence bound at one end of a tie.
    ``is_compromise(self, meeting, compromised)``  Whether this meeting is a compromise after all.
    ``weigh(self, meeting, weight)``               The new weight, given what the rule proposes.
    ``move(self, end, opinion)``                   The new opinion, given what the rule proposes.
    ``after(self, meeting)``                       Once opinions and weight have changed.
    ``at_rest(self, meeting)``                     No run has converged while this is False for a tie.
    =============================================  =========================================================

    These *hooks* are compiled. In them ``self`` has every parameter of the model, and services such as
    ``random()`` and ``neighbours_of(agent)``. The methods below run in Python, and so do two optional ones:
    ``starting_weights(self, weights, network, rng)`` and ``chances_of_ties(self, edges, opinions, weights)``.
    """

    settles: ClassVar[bool | None] = None
    """Whether a run can converge. If unsaid, it cannot with ``instead``, ``is_compromise`` or ``move``."""

    keeps_reach: ClassVar[bool] = False
    """A promise that no hook narrows a receptive tie, or changes who listens. Stopping is then cheaper."""

    keeps_clusters: ClassVar[bool] = False
    """A promise that, with every tie at rest, no hook moves an opinion, or opens or shuts a tie.

    Only then can the measure ``final`` be true.
    """

    same_in_python: ClassVar[bool] = False
    """A promise that Python and Numba agree on its hooks to the last bit, if their code does not show it."""

    excludes: ClassVar[Mapping[str, str]] = {}
    """The variations that it cannot be combined with, by class name, each with the reason."""

    reads: ClassVar[tuple[str, ...] | None] = None
    """Other variations' parameters that it uses even where they have no effect there. None: any of them."""

    rank: ClassVar[int] = 100
    """Variations act in this order, and then in the order given. Ours have ranks below 100."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.settings = settings

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["settings"][name]
        except KeyError:
            raise AttributeError(f"The model has no parameter {name!r}.") from None

    def is_on(self) -> bool:
        """Whether it does anything with these parameters."""
        return True

    def idle(self) -> Iterable[tuple[str, str]]:
        """The parameters that have no effect with these values, each with the reason."""
        return ()

    def objection(self) -> str | None:
        """Why these parameters have no meaning together, and what to change."""
        return None

    def start(self, model: Any, rng: Any) -> None:
        """Prepare ``model.opinions`` and ``model.values``. ``rng`` is NumPy's, from ``opinion_seed``."""

    @classmethod
    def declared(cls, kind: type[Kind]) -> dict[str, Kind]:
        """Its parameters, values or measures by name, inherited ones first."""
        found = {name: part for base in reversed(cls.__mro__) for name, part in vars(base).items()}
        return {name: part for name, part in found.items() if isinstance(part, kind)}

    @classmethod
    def hooks(cls) -> dict[str, Callable[..., Any]]:
        """Those of ``HOOKS`` that it has."""
        return {name: getattr(cls, name) for name in HOOKS if name in cls.model_methods()}

    @classmethod
    def model_methods(cls) -> frozenset[str]:
        """The names of its methods that the model calls."""
        return _model_methods(cls)  # type: ignore[arg-type]

    @classmethod
    def helper_methods(cls) -> dict[str, FunctionType]:
        """Its other methods, which only it calls."""
        found = cls.declared(FunctionType).items()
        return {
            name: one
            for name, one in found
            if name not in cls.model_methods() and not hasattr(Variation, name)
        }

    @classmethod
    def can_settle(cls) -> bool:
        if cls.settles is not None:
            return cls.settles
        return not (hasattr(cls, "instead") or hasattr(cls, "move") or "is_compromise" in cls.model_methods())

    @classmethod
    def summary(cls) -> str:
        """The first line of its docstring."""
        return (cls.__doc__ or cls.__name__).strip().partition("\n")[0]

    if TYPE_CHECKING:

        def random(self) -> float: ...
        def normal(self) -> float: ...
        def time(self) -> int: ...
        def anyone(self) -> Any: ...
        def rewire(self, end: Any) -> bool: ...
        def reconnect(self, end: Any, agent: Any) -> bool: ...
        def agent_count(self) -> int: ...
        def agent_at(self, index: int) -> Any: ...
        def neighbours_of(self, agent: Any) -> Sequence[Any]: ...
        def ties_of(self, agent: Any) -> Sequence[Any]: ...
        def agent_across(self, tie: Any) -> Any: ...
        def agent_before(self, agent: Any) -> Any: ...
        def tie_before(self, tie: Any) -> Any: ...
        def weight_of(self, tie: Any) -> float: ...
        def set_weight_of(self, tie: Any, weight: float) -> None: ...


@lru_cache(maxsize=256)
def _model_methods(variation: Any) -> frozenset[str]:
    """Version 1.1 allowed only helpers that are called. So one with a later name, if called, is a helper."""
    functions = variation.declared(FunctionType)
    called = {name for own, one in functions.items() for name in _names_in(one.__code__) if name != own}
    return frozenset(functions.keys() & {*HOOKS, *_IN_PYTHON} - called.intersection(SINCE_1_2))


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(
        *(_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    )

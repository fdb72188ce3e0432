"""What a variation is made of. docs/extending.md walks through one, and ``agents/variations`` has ours.

This module imports nothing heavy, so that a command line can print its help at once.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, overload

from agents.parameters import Choice, Count, Distribution, Flag, Numbers, Parameter

__all__ = [
    "HOOKS",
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
    "bound": ("agent", "tie", "bound"),
    "weigh": ("meeting", "weight"),
    "move": ("end", "opinion"),
    "after": ("meeting",),
    "at_rest": ("meeting",),
}
"""The methods that are compiled into the run, with their arguments after ``self``."""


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

    ==================================  ==========================================================
    ``instead(self)``                   Before a tie is drawn. Return True if this took its place.
    ``bound(self, agent, tie, bound)``  The confidence bound at one end of a tie.
    ``weigh(self, meeting, weight)``    The new weight, given the one that the rule proposes.
    ``move(self, end, opinion)``        An agent's new opinion, given the one that the rule proposes.
    ``after(self, meeting)``            Once opinions and weight have changed.
    ``at_rest(self, meeting)``          A run has not converged while this is False for any tie.
    ==================================  ==========================================================

    In them ``self`` has every parameter of the model, and ``random()``, ``normal()``, ``anyone()``,
    ``time()``, ``rewire(end)`` and ``reconnect(end, agent)``. They are compiled; those below run in Python.
    """

    settles: ClassVar[bool | None] = None
    """Whether a run can converge. Unless stated, it cannot if the variation has ``instead`` or ``move``."""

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
        return {name: getattr(cls, name) for name in HOOKS if inspect.isfunction(getattr(cls, name, None))}

    @classmethod
    def can_settle(cls) -> bool:
        return not (hasattr(cls, "instead") or hasattr(cls, "move")) if cls.settles is None else cls.settles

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

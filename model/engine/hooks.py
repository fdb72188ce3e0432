"""Join the hooks of the variations that are on: ``call_bound`` hands its bound from each to the next."""

import inspect
import uuid
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numba

from agents.declarations import HOOKS, Variation
from agents.parameters import is_number
from model.catalogue import Catalogue
from model.compiling.jit import HOOK_OPTIONS
from model.state.counters import DOUBT, RUNNING_HOOK
from model.user_code.functions import detached
from model.user_code.scanning import Scan, scan

__all__ = [
    "KINDS_OF_NUMBER",
    "Hook",
    "as_compiled_method",
    "attributes_of",
    "chains",
    "compiled",
    "helpers_of",
    "hooks_of",
    "is_constant",
]

KINDS_OF_NUMBER = ("number", "share", "count", "flag", "numbers")
"""The kinds of parameter that compiled code can read."""


class Hook(NamedTuple):
    variation: type[Variation]
    name: str
    function: Callable[..., Any]
    scan: Scan

    @property
    def looks_at_others(self) -> bool:
        """Whether it may get hold of an agent or a tie from outside the meeting."""
        return self.scan.may_use("anyone", "agent_at", "neighbours_of", "ties_of")

    @property
    def may_change_others(self) -> bool:
        return self.looks_at_others and self.scan.may_change_things

    def __str__(self) -> str:
        return f"{self.variation.__name__}.{self.name}"


@lru_cache(maxsize=256)
def hooks_of(catalogue: Catalogue, place: int) -> tuple[Hook, ...]:
    """The hooks of one variation, each with what its code is seen to do."""
    variation = catalogue.variations[place]
    words = [name for name, one in catalogue.parameters.items() if one.kind not in KINDS_OF_NUMBER]
    others = [name for name, part in attributes_of(catalogue).items() if not is_constant(part)]
    only_in_python = {*words, *others} - helpers_of(catalogue).keys()
    return tuple(
        Hook(variation, name, function, scan(function, helpers_of(catalogue), only_in_python))
        for name, function in variation.hooks().items()
    )


@lru_cache(maxsize=64)
def attributes_of(catalogue: Catalogue) -> dict[str, Any]:
    """What the variations' classes define, besides declarations and what every variation has."""
    return {
        name: part
        for variation in catalogue.variations
        for name, part in variation.declared(object).items()
        if not (hasattr(Variation, name) or name in catalogue.owners or name in variation.model_methods())
    }


@lru_cache(maxsize=64)
def helpers_of(catalogue: Catalogue) -> dict[str, Any]:
    return {
        name: part for variation in catalogue.variations for name, part in variation.helper_methods().items()
    }


def is_constant(part: Any) -> bool:
    return is_number(part) or isinstance(part, bool)


class _Chain(NamedTuple):
    """Lines of code, in which ``answer`` is what one hook returned, and ``number`` is that hook's."""

    use: str
    result: str  # what the chain returns after its last hook
    check: str = ""
    demand: str = ""


_A_SHARE = ("0 <= answer <= 1", "a number in [0, 1]")
_A_TRUTH = ("answer is not None", "True or False")
_CHAINS = {
    "instead": _Chain(
        "if answer: return {number} + 1",
        "0",
        "answer is not None",
        "True if it took the meeting's place, and False if not",
    ),
    "choose_tie": _Chain("if answer is not None: return answer.index", "-1"),
    "accepts": _Chain("if not answer: return False", "True", *_A_TRUTH),
    "distance": _Chain("gap = float(answer)", "gap", "0 <= answer < 1e300", "a finite number of at least 0"),
    "is_compromise": _Chain("compromised = bool(answer)", "compromised", *_A_TRUTH),
    "bound": _Chain("bound = float(answer)", "bound", "answer >= 0", "a number of at least 0"),
    "weigh": _Chain("weight = float(answer)", "weight", *_A_SHARE),
    "move": _Chain("opinion = float(answer)", "opinion", *_A_SHARE),
    "after": _Chain("pass", "None"),
    "at_rest": _Chain("if not answer: return False", "True", *_A_TRUTH),
}

_BEYOND_BOTH_BOUNDS = "not compromised and meeting.gap >= max(meeting.ends[0].bound, meeting.ends[1].bound)"
_UNSEEN_INFLUENCE = (
    "it found a compromise beyond both bounds, which the clusters and the stopping rule cannot see. Let "
    "the hook bound give the largest gap at which a compromise can happen, or declare settles = False"
)


def chains(hooks: Sequence[Hook], functions: Sequence[Any]) -> dict[str, Callable[..., Any]]:
    """A ``call_…`` for each kind of hook, which calls these ``functions`` in the hooks' places.

    They are written as text because Numba cannot go through a list of different functions.
    """
    scope: dict[str, Any] = {"__name__": __name__} | {f"hook_{n}": one for n, one in enumerate(functions)}
    lines = []
    for name, chain in _CHAINS.items():
        arguments = ", ".join(["context", *HOOKS[name]])
        lines.append(f"def call_{name}({arguments}):")
        for number, hook in enumerate(hooks):
            if hook.name == name:
                steps = _steps(hook, chain, number, f"answer = hook_{number}({arguments})")
                lines += [f"    {step}" for step in steps]
        lines.append(f"    return {chain.result}")
    exec(compile("\n".join(lines), "<the hooks in turn>", "exec"), scope)
    return {f"call_{name}": scope[f"call_{name}"] for name in _CHAINS}


def _steps(hook: Hook, chain: _Chain, number: int, call: str) -> list[str]:
    steps = [f"counters[{RUNNING_HOOK}] = {number}", call]
    if chain.check:
        steps.append(f"if not ({chain.check}): raise ValueError({f'it must return {chain.demand}'!r})")
    if hook.name == "is_compromise" and hook.variation.can_settle():
        steps.append(f"if answer and {_BEYOND_BOTH_BOUNDS}: raise ValueError({_UNSEEN_INFLUENCE!r})")
    steps.append(f"counters[{RUNNING_HOOK}] = -1")
    if hook.looks_at_others and not hook.may_change_others:
        steps = [f"doubt = counters[{DOUBT}]", *steps, f"counters[{DOUBT}] = doubt"]  # it only looks
    return ["counters = context.state.counters", *steps, chain.use.format(number=number)]


def compiled(function: Any) -> Any:
    """A hook for compiled code to call, with Python's checks of indices and of division."""
    return detached(function, numba.njit(**HOOK_OPTIONS))


def as_compiled_method(function: Any) -> Callable[..., Any]:
    """A variation's helper as a plain function, which leaves it those checks."""
    arguments = ", ".join(inspect.signature(function).parameters)
    scope = {"compiled": compiled(function), "__name__": __name__}
    forward = eval(f"lambda {arguments}: compiled({arguments})", scope)
    forward.__defaults__ = function.__defaults__
    forward.__qualname__ = f"{function.__name__}_{uuid.uuid4().hex}"
    return forward

"""Refuse a variation that would otherwise be ignored in part, or break the promise of its seed."""

import dis
import inspect
import keyword
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from types import CodeType, FunctionType
from typing import Any, Protocol

from agents.declarations import (
    HOOKS,
    SINCE_1_2,
    AgentValue,
    EndValue,
    Measure,
    Parameter,
    TieValue,
    Value,
    Variation,
)
from agents.distributions import parse_distribution
from agents.parameters import is_number
from model.errors import InputError, NoEffectWarning, did_you_mean

__all__ = ["changes_weights", "check_gathering", "vet"]

_SERVICES = {"random", "normal", "anyone", "time", "rewire", "reconnect"}
_CHANGING = {"rewire", "reconnect", "set_weight_of"}
_LOOKING_BACK = {"agent_before", "tie_before"}
_QUESTIONS = ("distance", "bound", "at_rest")

# The services that have no place in a hook, besides those that change what it must leave alone.
_BARRED = {
    "instead": _LOOKING_BACK,
    "choose_tie": _LOOKING_BACK,
    "accepts": {"rewire", "reconnect", *_LOOKING_BACK},
    "is_compromise": _CHANGING,
    **dict.fromkeys(_QUESTIONS, _LOOKING_BACK),
}

_FOR_TWO_AGENTS = ("accepts", "distance", "is_compromise", "move")

# Arguments and attributes of the model and its agents, and keys and columns of a sweep or a link.
_TAKEN = """activities advance agent_class agent_reporters agents baseline catalogue cell compile compromises
    datacollector degrees design draw edges graph graphs grid index initial_opinions interact interaction_seed
    interactions_per_step keep label measures model network network_seed opinion opinion_column opinion_scale
    opinion_seed opinions out point pos remove repeat repeats rng run_id running sample scheduler seed
    settings state switches step steps unique_id values variations version view weights workers""".split()  # noqa: SIM905


class Declared(Protocol):
    """What the variations before this one have declared."""

    parameters: dict[str, Parameter]
    values: dict[str, Value]
    measures: dict[str, Measure]
    owners: dict[str, type[Variation]]
    user_variations: tuple[type[Variation], ...]


def vet(variation: type[Variation], earlier: Declared) -> None:
    """Raise an ``InputError`` for the first thing that is wrong with it, beside the ``earlier`` ones."""
    for problem in (*_names(variation, earlier), *_starts(variation, earlier), *_methods(variation)):
        raise InputError(f"In the variation {variation.__name__}, {problem}")
    for name in sorted(variation.helper_methods().keys() & SINCE_1_2):
        warnings.warn(
            f"{variation.__name__} calls its own method {name}, so that is taken for a helper, and the model "
            f"will not call it. Rename the helper, or stop calling it if you meant the model's {name}.",
            NoEffectWarning,
            stacklevel=2,
        )


def check_gathering(kind: str, active: Iterable[Variation], settings: Mapping[str, Any]) -> None:
    """Refuse what has a meaning only where two meet. ``kind`` is ``"group"`` or ``"round"``."""
    ours = "group_size" if kind == "group" else "selection 'everyone'"
    if str(settings["opinion_rule"]) != "paper":
        raise InputError(f"An opinion_rule is for two agents, so it cannot go with {ours}. Leave one out.")
    for variation in (type(one) for one in active):
        for name, hook in variation.hooks().items():
            services = _services_of(variation, hook)
            moves_ties_early = name != "after" and not services.isdisjoint(("rewire", "reconnect"))
            if name in _FOR_TWO_AGENTS or moves_ties_early or services & _LOOKING_BACK:
                raise InputError(
                    f"{variation.__name__} cannot be combined with {ours}: its {name} is for a meeting of "
                    f"two, not for a {kind}. Leave one out."
                )
            if (name, kind) == ("choose_tie", "round"):
                raise InputError(f"Both {variation.__name__} and {ours} decide who meets. Leave one out.")


def changes_weights(variation: type[Variation]) -> bool:
    hooks = variation.hooks()
    return "weigh" in hooks or any("set_weight_of" in _services_of(variation, one) for one in hooks.values())


def _services_of(variation: type[Variation], hook: Any) -> set[str]:
    """The names that a hook looks up, apart from the variation's own."""
    functions = _reached(hook, variation.helper_methods())
    steps = (step for function in functions for step in _instructions(function.__code__))
    return {step.argval for step in steps if _is_lookup(step)} - variation.declared(object).keys()


def _names(variation: type[Variation], earlier: Declared) -> Iterator[str]:
    aliases = {parameter.alias for parameter in earlier.parameters.values()}
    taken = {*_TAKEN, *HOOKS, *_SERVICES, *dir(Variation), *aliases} - {*SINCE_1_2}
    taken |= {*earlier.parameters, *earlier.values, *earlier.measures}
    parameters = variation.declared(Parameter)
    own_aliases = [one.alias for name, one in parameters.items() if one.alias != name]
    for name in (*parameters, *own_aliases, *variation.declared(Value), *variation.declared(Measure)):
        if name in taken or name.startswith("_") or keyword.iskeyword(name):
            owner = earlier.owners.get(name)
            yield f"the name {name!r} is taken{f' by {owner.__name__}' if owner else ''}. Rename it."
        taken.add(name)
    for name in variation.declared(object):
        if name in earlier.parameters:
            yield f"{name} = … would not change the model's parameter. Give {name}= to the model instead."
    for name, parameter in parameters.items():
        try:
            parameter.check(parameter.default)
        except InputError as error:
            yield f"the default of {error} Give the range too, as in {name} = Parameter(2, low=0, high=10)."
    known = [one.__name__ for one in (*earlier.owners.values(), *earlier.user_variations)]
    if not isinstance(variation.excludes, dict):
        yield 'excludes must give each name a reason, as in excludes = {"Rewiring": "ties must last"}.'
    else:
        for name in variation.excludes:
            if name not in known and str(name).capitalize() in known:
                yield f"excludes names {name!r}. Write the class's name, {name.capitalize()!r}."


def _starts(variation: type[Variation], earlier: Declared) -> Iterator[str]:
    values = earlier.values | variation.declared(Value)
    for name, value in variation.declared(Value).items():
        start = value.start
        if isinstance(start, str):
            copied = isinstance(value, EndValue) and isinstance(values.get(start), AgentValue)
            copied |= isinstance(value, TieValue) and start.startswith("attribute:")
            fine = copied or parse_distribution(start, name, value.low, value.high) is not None
        else:
            fine = (is_number(start) or isinstance(start, bool)) and value.low <= start <= value.high
        if not fine:
            yield f"{name} cannot start as {start!r}. Give a number in its range, or a distribution."


def _methods(variation: type[Variation]) -> Iterator[str]:
    helpers = variation.helper_methods()
    for name, hook in variation.hooks().items():
        if len(inspect.signature(hook).parameters) != 1 + len(HOOKS[name]):
            yield f"write {name} as def {name}({', '.join(['self', *HOOKS[name]])})."
        for barred in sorted(_services_of(variation, hook) & _BARRED.get(name, set())):
            yield f"{name} cannot use self.{barred}(). Do that in after."
        for function in _reached(hook, helpers):
            for before, step in pairwise(_instructions(function.__code__)):
                if _is_foreign_random(function, before, step):
                    yield f"{name} draws outside the run's seed. Use self.random() or self.normal()."
                service = step.argval if _is_lookup(step) and step.argval not in helpers else None
                changes = step.opname == "STORE_ATTR" or service in _CHANGING
                if changes and name == "choose_tie":
                    yield f"{name} only decides who meets, so it must not change anything. Do that in after."
                acts = changes or (_is_lookup(step) and step.argval in _SERVICES)
                if acts and name in _QUESTIONS:
                    yield (
                        f"{name} may be asked at any time, so it must not change anything or use "
                        f"self.{step.argval if step.argval in _SERVICES else 'random'}(). Do that in after, "
                        "and keep the result in an AgentValue or a TieValue."
                    )
    roots = [*variation.declared(FunctionType).values()]
    called = {
        step.argval for function in roots for step in _instructions(function.__code__) if _is_lookup(step)
    }
    for name in helpers.keys() - called:
        methods = [*HOOKS, "start", "starting_weights", "is_on", "idle", "objection"]
        yield (
            f"nothing calls {name}.{did_you_mean(name, methods)} The model calls {', '.join(methods)}; "
            "a measure needs @measure above it."
        )


def _instructions(code: CodeType) -> list[dis.Instruction]:
    inner = [step for part in code.co_consts if isinstance(part, CodeType) for step in _instructions(part)]
    return [*dis.get_instructions(code), *inner]


def _is_lookup(step: dis.Instruction) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD")


def _reached(hook: Any, helpers: dict[str, FunctionType]) -> list[FunctionType]:
    """A hook, and the methods and neighbouring functions that it calls."""
    found = [hook]
    for function in found:
        for name in function.__code__.co_names:
            other = helpers.get(name) or function.__globals__.get(name)
            if isinstance(other, FunctionType) and other.__module__ == hook.__module__ and other not in found:
                found.append(other)
    return found


def _is_foreign_random(function: FunctionType, load: dis.Instruction, following: dis.Instruction) -> bool:
    if load.opname != "LOAD_GLOBAL":
        return False
    value = function.__globals__.get(load.argval)
    if inspect.ismodule(value):
        name = f"{value.__name__}.{following.argval}" if _is_lookup(following) else value.__name__
    else:  # a generator, or one of its methods
        name = type(getattr(value, "__self__", value)).__module__
    return f"{name}.".startswith(("random.", "numpy.random."))

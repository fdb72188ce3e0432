"""Switching a variation on or off, and the two sides that Compare and Experiment set beside each other."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from agents.declarations import Parameter, Variation
from agents.variations.zealots import Zealots
from dashboard.plans.settings import BASELINE, Settings, optional_variations


class Side(NamedTuple):
    """One run of a view. ``key`` names it in a table."""

    key: str
    title: str
    settings: Settings


def title_of(variation: type[Variation]) -> str:
    """``UnequalBounds`` is "Unequal bounds"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", variation.__name__).capitalize()


def switched_on(settings: Settings) -> dict[str, type[Variation]]:
    """The optional variations that act at some time in this run, by name."""
    known = settings.known
    on = {type(variation) for stage in settings.stages() for variation in known.active(stage)}
    on |= set(known.user_variations)
    return {variation.__name__: variation for variation in optional_variations(known) if variation in on}


def choices_that_start(settings: Settings, variation: type[Variation]) -> dict[str, Any]:
    """What switches ``variation`` on among the choices and flags, which need not be its own."""
    defaults = settings.offered.defaults
    found: dict[str, Any] = {}
    for name, parameter in settings.offered.parameters.items() if not variation(defaults).is_on() else ():
        for value in {"choice": parameter.choices, "rule": parameter.choices, "flag": [True]}.get(
            parameter.kind, ()
        ):
            if variation(defaults | {name: value}).is_on():
                found.setdefault(name, value)
    return found


def without(settings: Settings, variation: type[Variation]) -> Side:
    """The same run with ``variation`` left out."""
    names = [*variation.declared(Parameter), *choices_that_start(settings, variation)]
    rest = ",".join(name for name in settings.variations.split(",") if name != variation.__name__)
    other = settings.changed({name: settings.default(name) for name in names} | {"variations": rest})
    return _side("without", f"Without {title_of(variation).lower()}", other, names)


def sides(settings: Settings, like: Settings | None = None) -> list[Side]:
    """The run as it is set, and in any view but Watch its rival. An experiment's points are ``like`` it."""
    like, fixed = like or settings, settings.offered.baseline
    adapts = any(stage[name] != value for stage in like.stages() for name, value in fixed.items())
    adapts |= like.view == "experiment" and like.axis in fixed
    if settings.view == "watch":
        return [Side("adaptive" if adapts else BASELINE, "", settings)]
    if variation := switched_on(like).get(settings.against):
        other = without(settings, variation)
        if variation is Zealots:  # those that were made by hand go too
            other = _side(*other, ["zealot"])
        return [
            Side("adaptive" if adapts else "with", f"With {title_of(variation).lower()}", settings),
            other,
        ]
    moving = any(stage["rewiring"] for stage in settings.stages())
    moving |= (like.view, like.axis) == ("experiment", "rewiring")
    what = "weights" if moving else "ties"
    title = f"Baseline: fixed {what}"
    if settings.known.baseline_notes(settings.parameters):
        title = "Baseline, but your variation still changes weights"
    baseline = _side(BASELINE, title, settings.changed(fixed), list(fixed))
    if not adapts:
        return [Side("fixed", f"As set: also fixed {what}", settings), baseline]
    return [Side("adaptive", "Adaptive ties", settings), baseline]


def rivals(settings: Settings) -> list[tuple[str, str]]:
    """What the run can be set beside."""
    others = [(name, f"No {title_of(one).lower()}") for name, one in switched_on(settings).items()]
    return [(BASELINE, "Fixed ties"), *others]


def _side(key: str, title: str, settings: Settings, held: list[str]) -> Side:
    changes = tuple(change for change in settings.changes if change.name not in held)
    return Side(key, title, replace(settings, changes=changes))

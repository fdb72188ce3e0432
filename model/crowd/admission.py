"""Which settings a crowd can run: those that keep nothing on a tie, and never go through all of them.

This imports nothing heavy, so that a sweep can be refused while it is planned.
"""

import dis
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from agents.declarations import EndValue, TieValue
from agents.variations.gatherings import Groups
from agents.variations.softness import Softness
from model.catalogue import Catalogue
from model.changes import Change, settings_over_time
from model.errors import InputError
from model.networks.crowd import Crowd
from model.networks.names import LARGEST_LISTED
from model.user_code.scanning import scan

__all__ = ["admit", "admit_changes"]

_SELECTIONS = ("edge", "everyone")
_HOOKS = ("instead", "accepts", "bound", "is_compromise", "move", "after")
_HOOKS_IN_ROUNDS = ("instead", "bound")  # the others would be called for every tie
_ABOUT_TIES = ("neighbours_of", "ties_of", "weight_of", "set_weight_of", "tie")


def admit(crowd: Crowd, declared: Catalogue, settings: Mapping[str, Any]) -> None:
    """Refuse these values of every parameter, unless the crowd can run them."""
    if (settings["reinforcement"], settings["decay"], str(settings["weight_rule"])) != (0, 1, "paper"):
        own_rule = ", with no weight_rule" * (str(settings["weight_rule"]) != "paper")
        raise InputError(
            f"{crowd.name} is a crowd: it keeps no list of its {crowd.edge_count:,} ties, so their weights "
            f"cannot adapt. Run the baseline (reinforcement=0, decay=1, or --gamma 0 --delta 1{own_rule}), "
            f"or use complete:{LARGEST_LISTED} or less."
        )
    if settings["selection"] not in _SELECTIONS:
        raise crowd.refusal(f"it cannot run selection={settings['selection']!r}")
    for variation in map(type, declared.active(settings)):
        if need := _need_of_ties(variation, settings["selection"] == "everyone"):
            raise crowd.refusal(f"it cannot run {_name_of(variation, declared, settings)}, which {need}")


def admit_changes(
    crowd: Crowd, declared: Catalogue, settings: Mapping[str, Any], changes: Sequence[Change]
) -> None:
    """Likewise for these settings and all that they will become, before the run has begun."""
    if any(change.name in ("tie", "cut") for change in changes):
        raise crowd.refusal("no tie can be added or cut")
    for stage in settings_over_time(settings, changes):
        admit(crowd, declared, stage)


def _name_of(variation: Any, declared: Catalogue, settings: Mapping[str, Any]) -> str:
    """A user's variation goes by its class, and one of ours by the parameter that switched it on."""
    if variation not in declared.user_variations:
        for name, default in declared.defaults.items():
            if declared.owners[name] is variation and settings[name] != default:
                return name
    return variation.__name__


@lru_cache(maxsize=256)
def _need_of_ties(variation: Any, in_rounds: bool) -> str | None:
    """What it does that a crowd cannot, as a clause."""
    if variation is Groups:
        return "grows a group along ties"
    if variation is Softness and in_rounds:
        return "in a round draws a number for every tie"
    for name in variation.declared(TieValue) | variation.declared(EndValue):
        return f"keeps the value {name} on each tie"
    if "starting_weights" in variation.model_methods():
        return "gives each tie a weight of its own"
    for name, hook in variation.hooks().items():
        found = scan(hook, variation.helper_methods())
        if found.is_opaque:
            return f"may use ties in {name}, since that calls code that cannot be read"
        if found.may_use("rewire", "reconnect"):
            return "moves ties"
        if name not in _HOOKS:
            return f"has the hook {name}"
        if in_rounds and name not in _HOOKS_IN_ROUNDS:
            return f"in a round calls {name} for every tie"
        for word in filter(found.may_use, _ABOUT_TIES):
            return f"uses {word} in {name}"
        if name == "bound" and _uses_argument(hook, 2):
            return "uses tie in bound"
    return None


def _uses_argument(function: Callable[..., Any], place: int) -> bool:
    code = function.__code__
    name = code.co_varnames[place]
    loads = (step.argval for step in dis.get_instructions(code) if "LOAD_FAST" in step.opname)
    return name in code.co_cellvars or any(
        name in (loaded if isinstance(loaded, tuple) else (loaded,)) for loaded in loads
    )

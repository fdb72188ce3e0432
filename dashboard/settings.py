"""What a tab has chosen. Every value from a link or a control passes through ``Settings.changed``."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from dashboard import limits
from model.errors import InputError
from model.networks import parse_network_name
from model.parameters import PARAMETERS, SEED_LIMIT, check_count, check_selection, check_weight_distribution

UPLOAD = "upload"
OWN_RULE = "own"
VIEWS = ("watch", "compare", "experiment")
LIVE = ("confidence_bound", "compromise", "reinforcement", "decay", "engagement")
"""The parameters that can change in the middle of a run. Any other change restarts it."""


class Change(NamedTuple):
    """A parameter that was moved after ``time`` interactions."""

    time: int
    name: str
    value: float


@dataclass(frozen=True)
class Settings:
    """Enough to reproduce a run: how it starts, and the changes made on the way.

    The defaults are what a version 1 link means by leaving a setting out, so they must never change.
    """

    network: str = "er:120:0.08"
    confidence_bound: float = 0.2
    compromise: float = 0.3
    initial_weight: float = 0.1
    reinforcement: float = 0.1
    decay: float = 0.5
    engagement: float = 0.1
    tolerance: float = 0.01
    max_interactions: int = 10**8
    weight_distribution: str = "equal"
    selection: str = "edge"
    weight_rule: str = "paper"
    opinion_rule: str = "paper"
    opinions: str = "uniform"
    seed: int = 1
    view: str = "watch"
    repeats: int = 10
    changes: tuple[Change, ...] = ()

    def changed(self, values: Mapping[str, Any]) -> "Settings":
        """These settings with ``values`` checked and put in."""
        for name in values:
            if name not in CHECKS:
                raise InputError(f"There is no setting called {name!r}. Choose from {', '.join(CHECKS)}.")
        return replace(self, **{name: CHECKS[name](value) for name, value in values.items()})

    def at(self, time: int) -> "Settings":
        """The values in force after ``time`` interactions, as the start of a new run."""
        values: dict[str, Any] = {name: value for when, name, value in self.changes if when <= time}
        return replace(self, changes=(), **values)


def fresh_seed() -> int:
    """A seed that is short enough to read out to a class."""
    return 1 + secrets.randbelow(99_999)


def _check_network(value: Any) -> str:
    """Accept only our own names, so that no text from a browser is ever taken for a path."""
    if value == UPLOAD:
        return UPLOAD
    name = parse_network_name(value) if isinstance(value, str) else None
    if name is None:
        raise InputError(
            f"{str(value)[:80]!r} is not the name of a network. Choose one from the list, or upload a file."
        )
    limits.check_size(name.canonical, name.nodes, name.expected_edges)
    return name.canonical


def _check_choice(name: str, choices: tuple[str, ...], value: Any) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {str(value)[:80]!r}.")


CHECKS: dict[str, Callable[[Any], Any]] = {
    "network": _check_network,
    **{name: parameter.check for name, parameter in PARAMETERS.items()},
    "max_interactions": partial(check_count, "max_interactions", maximum=limits.MAX_INTERACTIONS),
    "weight_distribution": check_weight_distribution,
    "selection": check_selection,
    "weight_rule": partial(_check_choice, "weight_rule", ("paper", "engagement", OWN_RULE)),
    "opinion_rule": partial(_check_choice, "opinion_rule", ("paper", OWN_RULE)),
    "opinions": partial(_check_choice, "opinions", ("uniform", UPLOAD)),
    "seed": partial(check_count, "seed", maximum=SEED_LIMIT - 1),
    "view": partial(_check_choice, "view", VIEWS),
    "repeats": partial(check_count, "repeats", minimum=1, maximum=limits.MAX_REPEATS),
}

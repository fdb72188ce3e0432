"""Zealots. That ``is_zealot`` holds an agent still, whatever else is on, is a rule of the engine."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from agents.declarations import Choice, Parameter, Variation
from agents.errors import InputError, NoEffectWarning
from agents.parameters import is_number


class ShareOrLabels(Parameter):
    """A share of the agents, or a list of their labels, which as text is ``["Ann", "Bo"]``."""

    kind = "share"

    @property
    def allowed(self) -> str:
        return "a share in [0, 1] or a list of labels"

    def plain(self, value: Any) -> Any:
        return json.dumps(list(map(str, value)), ensure_ascii=False) if isinstance(value, tuple) else value

    def _standard(self, value: Any) -> Any:
        if isinstance(value, str) and value.startswith("["):
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            labels = tuple(sorted(value, key=str))
            if _is_a_mask(labels):
                raise InputError(
                    f"{self.name} takes the agents' labels, and not a True or False for each agent. Give the "
                    "labels where it is True, as in np.array(network.labels)[mask].tolist()."
                )
            return labels or 0.0
        return super()._standard(value)

    def _hint(self, value: Any) -> str:
        return " For a number of agents, divide it by N." if is_number(value) and value > 1 else ""


def _is_a_mask(labels: tuple[Any, ...]) -> bool:
    words = [str(label) for label in labels if not isinstance(label, str)]
    is_binary = len(words) > 2 and set(words) <= {"0", "1", "0.0", "1.0"}
    return is_binary or not {"True", "False"}.isdisjoint(words)


class Zealots(Variation):
    """A few agents never change their minds."""

    rank, reads = 12, ()

    zealots = ShareOrLabels(0.0, live=False, help="the share of agents that never move")
    zealot_opinion = Parameter(
        1.0, optional=True, live=False, help="the opinion that zealots hold; with none, each keeps its own"
    )
    zealot_placement = Choice(("random", "hubs"), help="whether zealots are anyone, or the best connected")

    def is_on(self) -> bool:
        return bool(self.zealots)

    def idle(self) -> Iterator[tuple[str, str]]:
        if not self.is_on():
            yield "zealot_opinion", "there are no zealots"
        if not self.is_on() or isinstance(self.zealots, tuple):
            yield "zealot_placement", "no share of zealots is given"

    def start(self, model: Any, rng: Any) -> None:
        if isinstance(self.zealots, tuple):
            chosen = [model.index_of(label) for label in self.zealots]
        else:
            order = rng.random(len(model.opinions)).argsort()
            if self.zealot_placement == "hubs":  # equal degrees stay in random order
                order = order[(-model.degrees()[order]).argsort(kind="stable")]
            chosen = order[: round(self.zealots * len(order))]
            if not len(chosen):
                warnings.warn(
                    f"zealots has no effect here: {self.zealots:g} of {len(order):,} agents rounds to none.",
                    NoEffectWarning,
                    stacklevel=2,
                )
        model.values["is_zealot"][chosen] = True
        if self.zealot_opinion is not None:
            model.opinions[chosen] = self.zealot_opinion

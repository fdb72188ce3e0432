"""How a claim is written down, and the parameter sets that each of its checks compares."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from experiments.claims.method.rule import Expectation, Measure
from experiments.claims.method.runs import Cell

Choice = Mapping[str, Any]
"""Values for some of network, model, c, mu, z0, gamma and delta. A tuple is several values."""

GRID: Choice = {
    "model": "adaptive",
    "c": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "mu": (0.1, 0.3, 0.5),
    "z0": (0.1, 0.5, 0.9),
    "gamma": (0.1, 0.5, 0.9),
    "delta": (0.1, 0.5, 0.9),
}
_WRITTEN = {"network": "", "model": "", "c": "c=", "mu": "μ=", "z0": "z₀=", "gamma": "γ=", "delta": "δ="}

Contrast = Sequence[tuple[int, Choice]]
"""Signed terms to add up. Each term changes some of the claim's choices; the last is the reference."""


@dataclass(frozen=True)
class Claim:
    """One statement of the paper.

    ``scope`` narrows the paper's grid. There is one check for each combination of the choices named in
    ``each``, and a check averages over the other choices. It passes if all its ``contrasts`` are as expected.
    """

    name: str
    statement: str
    measure: Measure
    contrasts: Sequence[Contrast]
    expected: Expectation
    scope: Choice
    each: str = ""
    hedged: bool = False
    only: Callable[[Cell], bool] | None = None

    def checks(self) -> list[Choice]:
        """The choices that tell the checks apart."""
        scope = {**GRID, **self.scope}
        points = _points({name: scope[name] for name in self.each.split()})
        return [point for point in points if next(self.matched_cells(point, self.contrasts[0]), None)]

    def matched_cells(self, check: Choice, contrast: Contrast) -> Iterator[tuple[Cell, ...]]:
        """One parameter set for each term, alike in all that the terms leave alone."""
        changes = list(product(*(_points(choice) for _, choice in contrast)))
        always_changed = set.intersection(*(set(choice) for _, choice in contrast))
        scope = {**GRID, **self.scope, **check, **dict.fromkeys(always_changed)}
        for point in _points(scope):
            for change in changes:
                cells = tuple(_cell(**point | changed) for changed in change)
                if self.only is None or self.only(cells[0]):
                    yield cells


def _points(choice: Choice) -> list[dict[str, Any]]:
    options = [value if isinstance(value, tuple) else (value,) for value in choice.values()]
    return [dict(zip(choice, values, strict=True)) for values in product(*options)]


def _cell(network: str, model: str, c: float, mu: float, z0: float, gamma: float, delta: float) -> Cell:
    return Cell(network, c, mu) if model == "baseline" else Cell(network, c, mu, z0, gamma, delta)


def describe(choice: Choice) -> str:
    """A choice as the paper would write it."""
    return " ".join(
        prefix + ",".join(map(str, choice[name] if isinstance(choice[name], tuple) else [choice[name]]))
        for name, prefix in _WRITTEN.items()
        if name in choice
    )


def describe_contrast(contrast: Contrast) -> str:
    """A contrast as a formula; empty for a plain level."""
    terms = [f"{'+' if sign > 0 else '−'} [{describe(choice)}]" for sign, choice in contrast if choice]
    return " ".join(terms).removeprefix("+ ")


def against(name: str, value: Any, *rivals: Any) -> list[Contrast]:
    """Compare one value of a choice with each rival."""
    return [[(1, {name: value}), (-1, {name: rival})] for rival in rivals]


def peak(*values: float, near: float | None = None) -> list[Contrast]:
    """Compare these confidence bounds with every other, except ``near``, which may tie."""
    return against("c", values, *(c for c in GRID["c"] if c not in (*values, near)))

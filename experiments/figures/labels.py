"""What a figure calls a table's columns and their values. All of it comes from the declarations."""

import re
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from experiments.planning.extras import AVERAGE
from experiments.storage.columns import LOG_TIME, columns_of, setting_columns
from model.catalogue import catalogue
from model.errors import InputError, did_you_mean

OPINION = "opinion"
_DERIVED = {LOG_TIME: "log₁₀ convergence time", OPINION: "Opinion"}
_DIGEST = re.compile(r"@[0-9a-f]{12}\b")
_NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


class Labels:
    """The words for one table's columns."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.columns = columns_of(table)
        self._short: dict[str, str] = {}
        for name in table[setting_columns(table)].select_dtypes(exclude=["number", "bool"]):
            self._short |= short_names(table[name].dropna().unique())

    def role(self, name: str) -> str:
        return "measure" if name in _DERIVED else self.columns[name].role

    def is_count(self, name: str) -> bool:
        column = self.columns.get(name.removesuffix(AVERAGE))
        return column is not None and column.kind == "count" and name != "interactions"

    def having(self, *roles: str) -> list[str]:
        return [name for name, column in self.columns.items() if column.role in roles]

    def origin(self, name: str) -> str:
        """The column that a field or a size follows from; any other column's own name."""
        role = self.role(name)
        return self.columns[name].parent if role == "field" else "network" if role == "size" else name

    def resolve(self, name: str) -> str:
        """The column that a user means, by its name or as its flag spells it."""
        known = [*self.columns, *_DERIVED]
        for spelling in (name, str(name).replace("-", "_"), catalogue().aliases.get(name)):
            if spelling in known:
                return str(spelling)
        if name in catalogue().parameters:
            raise InputError(f"These runs all have the default {name}. Sweep it first.")
        raise InputError(
            f"There is no column {name!r}.{did_you_mean(str(name), known)} "
            f"The measures are {', '.join([*self.having('measure'), LOG_TIME])}."
        )

    def label(self, name: str) -> str:
        """For an axis, as in "Confidence bound c"."""
        if name in _DERIVED:
            return _DERIVED[name]
        column = self.columns[name]
        has_symbol = column.symbol not in ("", name, *column.label.split())
        return f"{column.label} {column.symbol}" if has_symbol else column.label

    def symbol(self, name: str) -> str:
        """For a legend or a caption, as in "c" or "weight rule"."""
        return ((name in self.columns and self.columns[name].symbol) or name).replace("_", " ")

    def text(self, value: Any) -> str:
        """A value, without a digest that tells it from no other."""
        return self._short.get(value) or text_of(value)

    def equation(self, name: str, value: Any) -> str:
        """As in "δ = 0.1"."""
        if name == "baseline":
            return "Baseline" if value else "Adaptive"
        return self.text(value) if name == "network" else f"{self.symbol(name)} = {self.text(value)}"

    def listing(self, name: str, values: Iterable[Any]) -> str:
        """As in "δ (0.1, 0.5)", or "δ (900 values from 0 to 1)"."""
        ordered = in_order(values)
        if len(ordered) <= 5:
            return f"{self.symbol(name)} ({', '.join(map(self.text, ordered))})"
        ends = f" from {ordered[0]:.3g} to {ordered[-1]:.3g}" if all(map(is_number, ordered)) else ""
        return f"{self.symbol(name)} ({len(ordered):,} values{ends})"


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.bool_)


def text_of(value: Any) -> str:
    return f"{value:g}" if is_number(value) else str(value)


def short_names(values: Iterable[Any]) -> dict[str, str]:
    """``name`` for each ``name@digest`` among distinct values, unless two would then be alike."""
    short = {value: _DIGEST.sub("", value) for value in values if isinstance(value, str)}
    uses = Counter(short.values())
    return {value: name for value, name in short.items() if uses[name] == 1}


def in_order(values: Iterable[Any]) -> list[Any]:
    """The distinct values, without blanks: numbers first, and ``complete:200`` before ``complete:1000``."""
    return sorted(pd.Series(values).dropna().drop_duplicates(), key=_natural)


def _natural(value: Any) -> list[Any]:
    if is_number(value):
        return ["", value]
    return [float(part) if at % 2 else part for at, part in enumerate(_NUMBER.split(str(value)))]

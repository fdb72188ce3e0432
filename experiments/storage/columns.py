"""What each column of a table of results is, and what to call it. None of this runs a user's code."""

import json
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from agents import distributions
from agents.declarations import Measure, Parameter
from experiments.planning.changes import CHANGE_FIELDS, CHANGES, change_fields
from experiments.planning.extras import AVERAGE, BURN_IN
from experiments.planning.setting import FRESH, SEEDS, VARIATIONS, parameters_of
from model.catalogue import NEW_IN_1_2, catalogue
from model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Column", "columns_of", "setting_columns"]

ATTRS_KEY = "adaptive_dw_columns"
RUN_KEYS = ("repeat", "graph", *SEEDS, "status")
SIZES = {"nodes": "Nodes", "edges": "Edges", "mean_degree": "Mean degree"}
LOG_TIME = "log10_interactions"
_OF_A_RUN = ("run_id", "point", FRESH, "baseline", *RUN_KEYS, BURN_IN, "cpu_seconds")


class Column(NamedTuple):
    """``role`` is network, parameter, field (of a name in ``parent``), size, measure, run or other.

    An ``adaptive`` parameter has a value of its own in the baseline.
    """

    name: str
    role: str
    label: str
    symbol: str = ""
    help: str = ""
    default: Any = None
    parent: str = ""
    kind: str = "number"
    adaptive: bool = False


def column_for(name: str, declared: Parameter | Measure | Any) -> Column:
    """Describe a parameter, a measure, or a user's plain function of the model."""
    if isinstance(declared, Parameter):
        default = declared.plain(declared.check(declared.default))
        about = declared.label, declared.symbol, declared.help, default
        return Column(name, "parameter", *about, kind=declared.kind, adaptive=declared.baseline is not ...)
    if isinstance(declared, Measure):
        return Column(name, "measure", declared.label, name, declared.help, kind=declared.kind)
    return _plain(name, "measure")._replace(help=(declared.__doc__ or "").strip().partition("\n")[0])


def _plain(name: str, role: str) -> Column:
    return Column(name, role, name.replace("_", " ").capitalize(), name)


@cache
def our_columns() -> dict[str, Column]:
    """The columns that need no record in a folder."""
    declared: dict[str, Any] = parameters_of(catalogue()) | catalogue().measures
    return {
        "network": _plain("network", "network")._replace(kind="text"),
        **{name: column_for(name, one) for name, one in declared.items()},
        VARIATIONS: _plain(VARIATIONS, "parameter")._replace(kind="text"),
        **{name: Column(name, "size", label, name) for name, label in SIZES.items()},
        **{name: _plain(name, "run") for name in _OF_A_RUN},
    }


def is_users(column: Column) -> bool:
    """Whether a user's code declares it, which may have had one of our later names first."""
    ours = our_columns().get(column.name)
    return ours is None or (column.name in NEW_IN_1_2 and column != ours)


def describe(name: str, known: Mapping[str, Column]) -> Column:
    """A known column, or one that follows from it: an average over time, or a field of a name."""
    if name in known:
        return known[name]
    if name.endswith(AVERAGE) and (base := known.get(name.removesuffix(AVERAGE))):
        return Column(name, "measure", f"{base.label}, averaged over time", name, base.help, parent=base.name)
    for parent in known.values():
        field = name.removeprefix(f"{parent.name}_")
        if field != name and field in _field_names(parent):
            label = f"{field} of {parent.label.lower()}"
            if parent.kind == CHANGES:
                what, _, number = field.partition("_")
                label = f"{what.capitalize()} of {f'change {number}' if number else 'the change'}"
                field = what.capitalize() if not number else name
            return Column(name, "field", label, field, parent=parent.name)
    return _plain(name, "other")


def _field_names(parent: Column) -> set[str]:
    from model.networks.names import FIELDS

    if parent.kind == CHANGES:
        return CHANGE_FIELDS
    if parent.role == "network":
        return {field for fields in FIELDS.values() for field in fields}
    if parent.kind in ("distribution", "choice"):
        return {"SHAPE", *(field for fields in distributions.FIELDS.values() for field in fields)}
    return set()


@lru_cache(maxsize=4096)
def fields_of(column: str, text: Any) -> dict[str, Any]:
    """The numbers in a name, as columns of their own.

    >>> fields_of("network", "er:100:0.1"), fields_of("initial_opinions", "camps:2:0.1")
    ({'network_N': 100, 'network_p': 0.1}, {'initial_opinions_K': 2.0, 'initial_opinions_SD': 0.1})
    """
    from model.networks.names import FIELDS, parse_network_name

    if not isinstance(text, str) or ":" not in text:
        return {}
    if column == CHANGES:
        return change_fields(text)
    kind, *parts = text.split(":")
    try:
        if column == "network":
            name = parse_network_name(text)
            names, numbers = (FIELDS[name.kind], name.arguments) if name else ((), ())
        else:
            names, numbers = distributions.FIELDS.get(kind, ("SHAPE",)), tuple(map(float, parts))
    except (InputError, ValueError):
        return {}
    return {f"{column}_{field}": number for field, number in zip(names, numbers, strict=False)}


def as_attrs(columns: Iterable[Column]) -> dict[str, str]:
    """A user's columns for ``DataFrame.attrs``: one text, since pandas copies attrs at every step."""
    own = [column for column in columns if is_users(column)]
    return {ATTRS_KEY: json.dumps(own)} if own else {}


def columns_of(table: "pd.DataFrame") -> dict[str, Column]:
    """Describe each column of a table from ``load_results`` or its kin, or from their CSV files."""
    known = our_columns() | {row[0]: Column(*row) for row in json.loads(table.attrs.get(ATTRS_KEY, "[]"))}
    names = [name for name in table.columns if isinstance(name, str)]
    # A table from a file has lost its labels, but its order still tells parameters from measures.
    if {"network", "baseline"} <= set(names):
        for name in names[names.index("network") : names.index("baseline")]:
            if describe(name, known).role == "other":
                known[name] = _plain(name, "parameter")
    if {"status", *SIZES} <= set(names):
        for name in names[names.index("status") : names.index("nodes")]:
            if describe(name, known).role == "other":
                known[name] = _plain(name, "measure")
    return {name: describe(name, known) for name in names}


def setting_columns(table: "pd.DataFrame") -> list[str]:
    """The columns that together name a parameter set on a network. Some may be blank."""
    return [name for name, column in columns_of(table).items() if column.role in ("network", "parameter")]

"""The columns and the order of one folder's tables, which follow from what it holds."""

from collections.abc import Iterator
from typing import Any

from experiments.planning.extras import AVERAGE, BURN_IN
from experiments.planning.setting import ALWAYS_NAMED, FRESH, OPINIONS, VARIATIONS
from experiments.storage.columns import RUN_KEYS, SIZES, Column, describe, fields_of, is_users, our_columns
from experiments.storage.store import Store, StoredCell
from model.catalogue import catalogue


class Layout:
    """``cell_columns`` describe a parameter set, and ``run_columns`` one run of it."""

    def __init__(self, store: Store) -> None:
        self.cells = store.cells()
        self._points = store.points()
        self._networks = store.facts("network")
        own = {name: Column(*row) for name, row in store.facts("column").items()}
        own = {name: one for name, one in own.items() if is_users(one)}
        self._known = {name: one for name, one in our_columns().items() if name not in own} | own
        settings = {cell.setting for cell in self.cells}
        used = {
            *ALWAYS_NAMED,
            *store.facts("sweep").get("named", ()),
            *(name for one in settings for name in one),
        }
        self._parameters = [*ALWAYS_NAMED, *self._of_role("parameter", used - set(ALWAYS_NAMED))]
        self.cell_columns = ["point"] * bool(self._points) + [FRESH] * any(FRESH in one for one in settings)
        for name in ("network", *self._parameters):
            texts = (
                {cell.network for cell in self.cells}
                if name == "network"
                else {one.get(name) for one in settings}
            )
            ordered = sorted(text for text in texts if isinstance(text, str))
            self.cell_columns += [
                name,
                *dict.fromkeys(field for text in ordered for field in fields_of(name, text)),
            ]
        self.cell_columns.append("baseline")

        stored, kinds = set(store.run_columns()), store.facts("kind")
        always = catalogue().measures_for({})
        plain = self._of_role("measure", {*always, *stored & our_columns().keys(), *stored & kinds.keys()})
        averages = [
            name + AVERAGE for name in plain if name + AVERAGE in kinds and name + AVERAGE not in plain
        ]
        self.run_columns = [*RUN_KEYS, *plain, *averages, *SIZES, *[BURN_IN] * bool(averages)]
        self.columns = {name: describe(name, self._known) for name in (*self.cell_columns, *self.run_columns)}
        for name in kinds.keys() & self.columns.keys():
            if not (kinds[name] == "number" and self.columns[name].kind == "count"):
                self.columns[name] = self.columns[name]._replace(kind=kinds[name])
        self.numeric = [name for name in (*plain, *averages) if self.columns[name].kind != "text"]
        """The measures that can be averaged."""

    def _of_role(self, role: str, names: set[str]) -> list[str]:
        return [name for name, column in self._known.items() if column.role == role and name in names]

    def entries(self) -> Iterator[tuple[StoredCell, list[Any]]]:
        """Each cell with its values of ``cell_columns``. A design's come first, point by point."""
        places = {cell.id: place for place, cell in enumerate(self.cells)}
        ordered: list[tuple[Any, int]] = sorted((point, places[cell]) for point, cell in self._points)
        designed = {place for _, place in ordered}
        for point, place in ordered + [
            (None, place) for place in range(len(self.cells)) if place not in designed
        ]:
            yield self.cells[place], self.values(self.cells[place], point)

    def values(self, cell: StoredCell, point: int | None = None) -> list[Any]:
        """The values of ``cell_columns``. A user's parameter is blank where its variation is absent."""
        ours = our_columns()
        row = {
            name: cell.setting.get(name, ours[name].default if name in ours else None)
            for name in self._parameters
        }
        if OPINIONS in row and (digest := self._networks[cell.network][OPINIONS]):
            row[OPINIONS] = f"values@{digest}"
        row["network"] = cell.network
        for name, value in list(row.items()):
            if isinstance(value, str) and ":" in value and name != VARIATIONS:
                row |= fields_of(name, value)
        row |= {"point": point, FRESH: FRESH in cell.setting, "baseline": cell.baseline == cell.id}
        return [row.get(name) for name in self.cell_columns]

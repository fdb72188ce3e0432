"""A sweep's runs, made ready to draw.

A parameter that has no effect in a run is blank here, as γ and δ are in the baseline. Such a run stands for
every value of that parameter, so ``spread`` copies it to each curve and panel that it belongs in.
"""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from experiments.figures.labels import Labels, in_order, is_number, text_of
from experiments.storage import frames
from experiments.storage.columns import LOG_TIME, setting_columns
from experiments.storage.paired import counted, measure_of, pair_with_baseline
from model.catalogue import catalogue
from model.errors import InputError
from model.networks import parse_network_name

# What each loader gives a row for within a run, and the columns by which its table is known.
_KEPT = {"opinions": {"node", "opinion"}, "density": {"opinion", "share"}, "history": {"interactions"}}


class Table:
    """``source`` is a sweep's folder, or a table that one of the ``load_`` functions gave."""

    def __init__(self, source: pd.DataFrame | str | os.PathLike[str]) -> None:
        self.source = source
        results = source if isinstance(source, pd.DataFrame) else frames.load_results(source)
        if missing := [name for name in ("run_id", "network", "baseline", "repeat") if name not in results]:
            raise InputError(
                f"This table has no column {missing[0]!r}. Give what run_sweep or load_results returns."
            )
        if results.empty:
            raise InputError("There are no runs to plot. Run the sweep first.")
        self.labels = Labels(results)
        self.settings = setting_columns(results)
        self.results = _one_row_a_run(results)
        self.runs = self._blanked()

    @property
    def adaptive(self) -> pd.DataFrame:
        """The runs that are no other's baseline."""
        return self.runs[~self.runs["beside"]]

    def where(self, choices: Mapping[str, Any]) -> "Table":
        """Only the runs that have one of these values in each of these columns."""
        runs = self.runs
        for given, wanted in choices.items():
            name = self.labels.resolve(given)
            if name not in runs:
                raise InputError(f"Runs cannot be picked by {name}. Name a parameter or the network.")
            present = in_order(runs[name])
            values = [wanted] if isinstance(wanted, str) or not np.iterable(wanted) else wanted
            kept = runs[name].isin([_match(name, value, present) for value in values])
            runs = runs[kept | (runs[name].isna() & (name in self.settings))]
        chosen = copy(self)
        chosen.runs = runs.assign(beside=False) if runs["beside"].all() else runs
        return chosen

    def values(self, measure: str, paired: bool = False) -> pd.Series:
        """A measure of each run, or of each pair. It is NaN where a run does not count."""
        if measure != LOG_TIME and measure not in self.results:
            raise InputError(f"{measure} is drawn only by the kinds bifurcation and history.")
        if measure != LOG_TIME and pd.api.types.infer_dtype(self.results[measure]) in (
            "string",
            "categorical",
        ):
            raise InputError(f"{measure} is no number, so it has no mean. Draw a curve for each with 'by'.")
        results = self.results
        if measure == LOG_TIME and "duration" in results:  # a run of fixed length has no convergence time
            results = results[results["duration"].isna()]
        if not paired:
            return measure_of(results, measure)
        pairs = pair_with_baseline(results.assign(position=results.index), measure)
        return pd.Series(pairs["difference"].to_numpy(), index=pairs["position"].to_numpy())

    def is_share(self, measure: str) -> bool:
        """Whether a measure is true or false, so that its mean is a share of the runs."""
        if measure not in self.results:
            return False
        is_flag = self.labels.columns[measure].kind == "flag"
        return is_flag or pd.api.types.infer_dtype(self.results[measure], skipna=True) == "boolean"

    def kept(self, what: str, run_ids: Sequence[str]) -> pd.DataFrame:
        """These runs' rows of ``load_opinions``, ``load_density`` or ``load_history``."""
        if not isinstance(self.source, pd.DataFrame):
            return getattr(frames, f"load_{what}")(self.source, runs=list(run_ids))
        if "status" in self.source or not _KEPT[what] <= set(self.source):
            raise InputError(f"This figure needs the sweep's folder, or the table that load_{what} gives.")
        return self.source[self.source["run_id"].isin(run_ids)]

    def _blanked(self) -> pd.DataFrame:
        runs = self.results.copy()
        runs["cell"] = runs.groupby(self.settings, dropna=False, sort=False).ngroup()
        runs["counted"] = counted(runs) if "status" in runs else True
        runs["beside"] = runs["baseline"] & ~runs["baseline"].all()
        for name in self.labels.having("size"):  # each random graph has its own
            runs[name] = runs.groupby("network")[name].transform("mean")
        cells = runs.drop_duplicates("cell").set_index("cell")[self.settings]
        idle = _idle(cells)
        for name in self.settings:
            if runs[name].isna().any():
                runs[name] = runs[name].astype(object).where(runs[name].notna(), "none")
            if name in idle:
                runs[name] = runs[name].mask(runs["cell"].map(idle[name])).infer_objects()
        switches = [name for name in self.settings if self.labels.columns[name].adaptive]
        baselines, others = runs[runs["beside"]], runs[~runs["beside"]]
        # A grid that takes in γ = 0 and δ = 1 has the baseline for one of its own points.
        corner = baselines[baselines[switches].isin(others[switches].to_dict("list")).all(axis=1)]
        runs[switches] = runs[switches].mask(runs["beside"], axis=0)
        return pd.concat([runs, corner.assign(beside=False)]) if len(corner) else runs


def spread(runs: pd.DataFrame, column: str, values: Sequence[Any]) -> pd.DataFrame:
    """Copy each run that is blank in ``column`` once for each of the values."""
    blank = runs[column].isna()
    if not blank.any():
        return runs
    return pd.concat([runs[~blank], *(runs[blank].assign(**{column: value}) for value in values)])


def _one_row_a_run(table: pd.DataFrame) -> pd.DataFrame:
    last = table.drop_duplicates("run_id", keep="last").reset_index(drop=True)
    return last.astype(dict.fromkeys(last.select_dtypes("category"), object))


def _idle(cells: pd.DataFrame) -> pd.DataFrame:
    """For each parameter set, whether each parameter has no effect."""
    declared = catalogue().parameters
    ours = cells[[name for name in cells if name in declared]]
    rows = ours.astype(object).where(ours.notna(), None).to_dict("records")
    idle = pd.DataFrame([catalogue().idle(row) for row in rows], index=cells.index).notna()
    for name in idle.columns.intersection(cells.columns):
        # A user's variation may read it after all, and then the sweep has kept its values apart.
        alone = ~cells.drop(columns=name).duplicated(keep=False)
        idle[name] &= alone & (cells[name] == declared[name].neutral)
    return idle


def _match(name: str, wanted: Any, present: list[Any]) -> Any:
    """The value in a column that a user means, who may have typed it."""
    text = str(wanted)
    if name == "network" and wanted not in present and (parsed := parse_network_name(text)):
        text = parsed.canonical
    number = pd.to_numeric(text, errors="coerce")
    for same in (
        lambda value: value == number if is_number(value) else str(value) == text,
        lambda value: text.lower() == text_of(value).lower(),
    ):
        if found := [value for value in present if same(value)]:
            return found[0]
    there = ", ".join(map(text_of, present[:60])) or "none that has an effect"
    if name == "network":
        raise InputError(f"The sweep has no runs on {text!r}. Its networks are {there}.")
    raise InputError(f"No run has {name} = {text}. The values are {there}.")

"""Fits beside the values that made their data."""

from collections.abc import Mapping, Sequence

import pandas as pd

from adaptive_dw import Fit


def against_truth(result: Fit, truth: Mapping[str, float]) -> pd.DataFrame:
    """The error is that of the best value, whether or not the data determine it."""
    rows = {
        name: (
            one.low <= truth[name] <= one.high,
            one.identified,
            abs(one.best - truth[name]),
            one.high - one.low,
        )
        for name, one in result.estimates.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["covered", "identified", "error", "width"])


def report(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(tables)
    groups = rows.groupby(level=0, sort=False)
    return pd.DataFrame(
        {
            "covered": groups["covered"].mean(),
            "identified": groups["identified"].mean(),
            "covered if identified": rows[rows["identified"]].groupby(level=0)["covered"].mean(),
            "median error": groups["error"].median(),
            "median width": groups["width"].median(),
        },
        index=rows.index.unique(),
    )


def show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(title, table.round(4).to_string(), "", sep="\n", flush=True)

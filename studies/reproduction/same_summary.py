"""Is a finished paper folder's summary the published one? The exit status is 0 if so, and 1 if not.

python -m studies.reproduction.same_summary PAPER_DIR
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from adaptive_dw import load_summary

PUBLISHED = Path(__file__).parent / "summary.csv.gz"
KEYS = ["network", "confidence_bound", "compromise", "initial_weight", "reinforcement", "decay"]


def differences(summary: pd.DataFrame, published: pd.DataFrame) -> list[str]:
    """What differs in the published columns, to their six digits."""
    both = published.merge(summary, "outer", KEYS, suffixes=("", "_now"), indicator=True)
    found = [
        f"Parameter sets that are {words}: {count:,}."
        for side, words in (("left_only", "missing"), ("right_only", "not published"))
        if (count := (both["_merge"] == side).sum())
    ]
    both = both[both["_merge"] == "both"]
    for name in published.columns.difference(KEYS):
        if name not in summary:
            found.append(f"The column {name} is missing.")
            continue
        old, new = both[name], both[f"{name}_now"]
        if pd.api.types.is_float_dtype(published[name]):
            same = np.isclose(new.astype(float), old, rtol=6e-6, atol=1e-12, equal_nan=True)
        else:
            same = old == new
        if not same.all():
            first = both[~same].iloc[0]
            found.append(
                f"{name} differs in {(~same).sum():,} sets. At {first[KEYS].tolist()} "
                f"it is {first[f'{name}_now']}, not {first[name]}."
            )
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paper", type=Path, help="the results of the paper preset")
    published = pd.read_csv(PUBLISHED)
    found = differences(load_summary(parser.parse_args().paper), published)
    print(
        *found or [f"All {len(published):,} parameter sets agree in all {published.shape[1]} columns."],
        sep="\n",
    )
    sys.exit(bool(found))

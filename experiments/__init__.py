"""Plan a sweep of the model, run it, store it and plot it.

Names load on first use, so that a command line can print its help without importing pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from model.moved import keep_old_names

if TYPE_CHECKING:
    from experiments.api import (
        SweepError,
        load_density,
        load_history,
        load_meetings,
        load_opinions,
        load_paired,
        load_results,
        load_snapshots,
        load_summary,
        merge_results,
        remove_runs,
        restore_runs,
        run_sweep,
    )

__all__ = [
    "SweepError",
    "load_density",
    "load_history",
    "load_meetings",
    "load_opinions",
    "load_paired",
    "load_results",
    "load_snapshots",
    "load_summary",
    "merge_results",
    "remove_runs",
    "restore_runs",
    "run_sweep",
]

keep_old_names()


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module("experiments.api"), name)

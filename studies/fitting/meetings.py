"""How accurate and how honest the fit to meetings is: ``python -m studies.fitting.meetings``."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from adaptive_dw import fit, load_network
from studies.fitting.literal import literal_run
from studies.fitting.scoring import against_truth, report, show

DEFAULTS = {
    "confidence_bound": 0.2,
    "compromise": 0.3,
    "initial_weight": 0.1,
    "reinforcement": 0.1,
    "decay": 0.5,
}
RANGES = {
    "confidence_bound": (0.1, 0.4),
    "compromise": (0.05, 0.45),
    "softness": (0.01, 0.1),
    "initial_weight": (0.05, 0.5),
    "reinforcement": (0.05, 0.5),
    "decay": (0.1, 0.9),
}
FIXED_TIES = {"reinforcement": 0, "decay": 1}


def starts(name: str, count: int, seed: int) -> Iterator[tuple[Any, np.ndarray, np.random.Generator]]:
    """A graph and opinions of its own for each data set."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        network = load_network(name, seed=1000 * seed + number)
        yield network, rng.random(network.node_count), rng


def coverage(name: str, meetings: int, count: int, seed: int, **held: float) -> pd.DataFrame:
    """Every parameter that is not ``held`` is drawn from ``RANGES``, and fitted."""
    tables = []
    for network, opinions, rng in starts(name, count, seed):
        truth = {name: rng.uniform(*ends) for name, ends in RANGES.items()} | held
        log, _ = literal_run(network.edges, opinions, meetings, rng, **truth)
        tables.append(against_truth(fit(network, meetings=log, initial_opinions=opinions, **held), truth))
    return report(tables)


def without_opinions(count: int) -> tuple[pd.DataFrame, float]:
    """At the model's defaults; and the median processor seconds of a fit."""
    tables, seconds = [], []
    for network, opinions, rng in starts("er:100:0.1", count, 2):
        log, _ = literal_run(network.edges, opinions, 10_000, rng, **DEFAULTS)
        started = time.process_time()
        tables.append(against_truth(fit(network, meetings=log), DEFAULTS))
        seconds.append(time.process_time() - started)
    return report(tables), float(np.median(seconds))


def false_claims(name: str, meetings: int, count: int) -> pd.Series:
    """How many logs yield adaptive ties, or a bound, that they were made without."""
    claims = []
    for network, opinions, rng in starts(name, count, 3):
        gaps = np.ptp(opinions[network.edges], axis=1)
        weights = {"equal": 1.0, "unequal": rng.lognormal(size=len(gaps)), "like-minded": np.exp(-5 * gaps)}
        logs = {
            kind: literal_run(
                network.edges,
                opinions,
                meetings,
                rng,
                confidence_bound=0.25,
                compromise=0.3,
                initial_weight=z,
            )[0]
            for kind, z in weights.items()
        }
        row = {
            f"adaptive, from fixed {kind} ties": fit(network, meetings=log).adaptive
            for kind, log in logs.items()
        }
        row["adaptive, from equal ties with no network given"] = fit(meetings=logs["equal"]).adaptive
        for chance in (1.0, 0.6):
            log = logs["equal"].assign(compromised=rng.random(meetings) < chance)
            table = fit(network, meetings=log, initial_opinions=opinions, **FIXED_TIES).table
            row[f"a bound, when {chance:.0%} compromise at any gap"] = table.identified["confidence_bound"]
        claims.append(row)
    return pd.DataFrame(claims).sum()


def published_design(count: int) -> pd.DataFrame:
    """The error in c for each log, at the design of Lenti, Monti and De Francisci Morales (2024)."""
    network, rng, rows = load_network("complete:100"), np.random.default_rng(4), []
    known = {"compromise": 0.1, "softness": 1 / 16, **FIXED_TIES}
    for steps in (16, 32, 64, 128, 256, 512):
        for at_a_step in (1, 4, 16, 64):
            for _ in range(count):
                bound, opinions = rng.uniform(0, 0.5), rng.random(100)
                length = (steps - 1) * at_a_step
                log, _ = literal_run(network.edges, opinions, length, rng, confidence_bound=bound, **known)
                found = fit(network, meetings=log, initial_opinions=opinions, **known).estimates[
                    "confidence_bound"
                ]
                rows.append(
                    (
                        steps,
                        at_a_step,
                        abs(found.best - bound),
                        found.low <= bound <= found.high,
                        found.identified,
                    )
                )
    return pd.DataFrame(rows, columns=["T", "k", "error", "covered", "identified"])


def main() -> None:
    table, seconds = without_opinions(200)
    show(f"200 logs of 10,000 meetings at the defaults, without opinions ({seconds:.3f} s a fit)", table)
    show("200 logs of 10,000 meetings with a soft bound", coverage("er:100:0.1", 10_000, 200, 1))
    show(
        "100 logs of 2,000 meetings with a hard bound, held so",
        coverage("er:100:0.1", 2000, 100, 5, softness=0),
    )
    show("False claims among 100 logs of 2,000 meetings", false_claims("er:100:0.1", 2000, 100))
    errors = published_design(40)
    show("Mean error in c at the published design, 40 logs a cell", errors.pivot_table("error", "T", "k"))
    show(f"Over all {len(errors)} logs", errors[["error", "covered", "identified"]].agg(["mean", "sem"]))
    print(f"{time.process_time():.0f} processor seconds")


if __name__ == "__main__":
    main()

"""Sweeps end to end through batch.py: a sample of the paper's table, scaling, fixed costs and start-up."""

import gc
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.yardsticks import bare_seconds, print_row
from experiments import load_results
from model import AdaptiveDWModel

BATCH = Path(__file__).resolve().parent.parent / "batch.py"
PAPER_RUNS = 370_440
SAMPLE = 6000
SEEDS = ("network_seed", "opinion_seed", "interaction_seed")


def seconds(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, BATCH, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def bare_total(results: pd.DataFrame) -> float:
    """The bare loop doing each run's interactions, on that run's graph, opinions, c and μ."""
    total = 0.0
    for number, run in enumerate(results.to_dict("records")):
        settings = {name: run[name] for name in ("network", "confidence_bound", "compromise", *SEEDS)}
        total += bare_seconds(AdaptiveDWModel(**settings), run["interactions"])
        if number % 50 == 0:
            gc.collect()
    return total


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch, str(number)) for number in itertools.count())

        def run(*arguments: object) -> float:
            return seconds("run", *arguments, "--out", next(folders))

        def fixed_cost(network: str) -> float:
            """Runs of one interaction each. The difference between two sweeps leaves start-up out."""
            flags = "--network", network, "--c", 0.5, "--max-interactions", 1, "--no-baseline", "--workers", 1
            few, many = (run(*flags, "--repeats", repeats) for repeats in (200, 4200))
            return (many - few) / 4000

        small = "--network", "karate", "--repeats", 1
        run(*small)
        print_row(["Measure", "Result"], header=True)
        print_row(["batch.py --help", f"{statistics.median(seconds('--help') for _ in range(5)):.2f} s"])
        print_row(["A first small run", f"{statistics.median(run(*small) for _ in range(5)):.1f} s"])
        print_row(["The quick preset", f"{run():.1f} s"])
        for network in ("complete:100", "er:100:0.1", "cycle:1000:10", "er:1000:0.1", "complete:1000"):
            print_row([f"Fixed cost of a run on {network}", f"{fixed_cost(network) * 1e3:.2f} ms"])

        sample, kept = ("paper", "--sample", SAMPLE), next(folders)
        one, two = seconds("run", *sample, "--workers", 1, "--out", kept), run(*sample, "--workers", 2)
        results = load_results(kept)
        bare = bare_total(results)
        size = f"{SAMPLE:,} runs of the paper's table, {results['interactions'].sum():.1e} interactions"
        print_row([size, f"{one:.1f} s on one worker, {two:.1f} s on two, {bare:.1f} s for the bare loop"])
        print_row(["One worker ÷ the bare loop", f"{one / bare:.2f}"])
        print_row(["Two workers against one", f"{one / two:.2f}×"])
        print_row(["The whole table on two workers, scaled up", f"{two * PAPER_RUNS / SAMPLE / 60:.0f} min"])


if __name__ == "__main__":
    main()

"""Sweeps end to end through batch.py: a sample of the paper's table, scaling, fixed costs and start-up."""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.yardsticks import ROOT, print_row

SAMPLE = 2000


def seconds(*arguments: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, ROOT / "batch.py", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch, str(number)) for number in itertools.count())

        def run(*arguments: object) -> float:
            return seconds("run", *arguments, "--out", next(folders))

        def fixed_cost(network: str) -> float:
            """Runs of one interaction each. The difference between two sweeps leaves start-up out."""
            flags = "--network", network, "--c", 0.5, "--max-interactions", 1, "--no-baseline", "--workers", 1
            few, many = (run(*flags, "--repeats", repeats) for repeats in (100, 1600))
            return (many - few) / 1500

        small = "--network", "karate", "--repeats", 1
        run(*small)
        print_row(["Measure", "Result"], header=True)
        print_row(["batch.py --help", f"{statistics.median(seconds('--help') for _ in range(3)):.2f} s"])
        print_row(["A first small run", f"{statistics.median(run(*small) for _ in range(3)):.1f} s"])
        print_row(["The quick preset", f"{run():.1f} s"])
        for network in ("complete:100", "cycle:1000:10", "er:1000:0.1", "complete:1000"):
            print_row([f"Fixed cost of a run on {network}", f"{fixed_cost(network) * 1e3:.2f} ms"])

        one, two = (run("paper", "--sample", SAMPLE, "--workers", workers) for workers in (1, 2))
        size = f"{SAMPLE:,} runs of the paper's table"
        print_row([size, f"{one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f}×"])


if __name__ == "__main__":
    main()

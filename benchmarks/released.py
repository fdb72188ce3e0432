"""This version beside the first release, which comes from git: the same runs, and their processor time."""

import csv
import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.yardsticks import ROOT, print_row

RELEASE = "4ce12c6"
SAMPLE, SEED = 6000, 0

EASY = {"confidence_bound": 0.5}
HARD = {"confidence_bound": 0.1, "decay": 0.1, "max_interactions": 2 * 10**7}
BASELINE = {"reinforcement": 0, "decay": 1}
WHOLE_RUNS: list[tuple[str, str, dict[str, Any], int]] = [
    ("karate", "defaults", {}, 200),
    ("er:100:0.1", "defaults", {}, 200),
    ("complete:1000", "defaults", {}, 10),
    ("er:1000:0.01", "easy", EASY, 30),
    ("er:1000:0.01", "hard", HARD, 4),
    ("cycle:1000:10", "easy", EASY, 6),
    ("cycle:1000:10", "baseline", BASELINE, 6),
    ("smith", "easy", EASY, 4),
    ("smith", "hard", HARD, 2),
]

# It answers each line of its input with one run, and uses only what both versions have.
RUNNER = """
import functools, gc, hashlib, json, sys, time
from model import AdaptiveDWModel, load_network
AdaptiveDWModel().run_model()
load = functools.cache(lambda name: load_network(name, seed=0))
for line in sys.stdin:
    name, settings = json.loads(line)
    network = load(name)
    gc.collect(1)
    start = time.thread_time()
    model = AdaptiveDWModel(network, **settings, interactions_per_step=None)
    model.step()
    seconds = time.thread_time() - start
    state = hashlib.sha256(model.opinions.tobytes() + model.weights.tobytes()).hexdigest()
    print(json.dumps([seconds, model.interactions, state]), flush=True)
    del model
"""


def within(tree: Path) -> dict[str, Any]:
    """The arguments that make a subprocess use this source tree."""
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree)}}


def whole_runs(trees: tuple[Path, Path]) -> None:
    print_row(["Network", "Regime", f"{RELEASE}, ms a run", "Now, ms a run", "Speed-up"], header=True)
    with ExitStack() as stack:
        command, pipes = [sys.executable, "-c", RUNNER], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        runners = [
            stack.enter_context(subprocess.Popen(command, text=True, **pipes, **within(tree)))
            for tree in trees
        ]
        for network, regime, settings, runs in WHOLE_RUNS:
            then = now = 0.0
            for seed in range(runs):
                old, new = (ask(runner, network, settings | {"rng": seed}) for runner in runners)
                if old[1:] != new[1:]:
                    sys.exit(f"The run on {network} ({regime}, rng={seed}) differs from {RELEASE}'s.")
                then, now = then + old[0] / runs, now + new[0] / runs
            print_row([network, regime, f"{then * 1e3:.2f}", f"{now * 1e3:.2f}", f"{then / now:.2f}×"])


def ask(runner: Any, *case: Any) -> list[Any]:
    print(json.dumps(case), file=runner.stdin, flush=True)
    return json.loads(runner.stdout.readline())


def sweep(tree: Path, sample: int, seed: int) -> tuple[float, dict[str, dict[str, str]]]:
    """The processor time of ``batch.py run`` and its worker, and its rows by run id."""
    with tempfile.TemporaryDirectory() as folder:
        flags = f"run paper --sample {sample} --seed {seed} --workers 1 --out".split()
        before = children_seconds()
        subprocess.run(
            [sys.executable, "batch.py", *flags, folder], check=True, capture_output=True, **within(tree)
        )
        with Path(folder, "results.csv").open(encoding="utf-8-sig", newline="") as table:
            return children_seconds() - before, {row["run_id"]: row for row in csv.DictReader(table)}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def paper_sample(trees: tuple[Path, Path]) -> None:
    """The two versions run at the same time, so that the machine's changes of pace reach both."""
    with ProcessPoolExecutor(2) as pool:
        start_up = [seconds for seconds, _ in pool.map(sweep, trees, (1, 1), (SEED, SEED))]
        (then, old), (now, new) = pool.map(sweep, trees, (SAMPLE, SAMPLE), (SEED, SEED))
    if old.keys() != new.keys() or not all(row.items() <= new[run].items() for run, row in old.items()):
        sys.exit(f"The rows of the sample differ from {RELEASE}'s.")
    title = f"{SAMPLE:,} runs of the paper's table, with identical rows"
    print_row([title, f"{RELEASE}, s", "Now, s", "Speed-up"], header=True)
    for name, one, other in (("All", then, now), ("Less start-up", then - start_up[0], now - start_up[1])):
        print_row([name, f"{one:.1f}", f"{other:.1f}", f"{one / other:.2f}×"])


def main() -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"This benchmark needs a git clone that has commit {RELEASE}.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        whole_runs((Path(folder), ROOT))  # first, as it leaves both versions compiled
        print()
        paper_sample((Path(folder), ROOT))


if __name__ == "__main__":
    main()

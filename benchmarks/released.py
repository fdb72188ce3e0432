"""This version beside the releases, which come from git: the same runs, and their processor time."""

import csv
import io
import json
import math
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from benchmarks.variations import INTERACTIONS, NETWORKS, RESTLESS, SETTLING
from benchmarks.yardsticks import ROOT, print_row

FIRST, SECOND = "4ce12c6", "4fd38fe"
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

# It answers each line of its input with one run, and uses only what all the versions have.
RUNNER = """
import functools, gc, hashlib, json, os, sys, time
os.environ["ADAPTIVE_DW_COMPILE"] = "always"
import networkx as nx
from model import AdaptiveDWModel, load_network

@functools.cache
def load(name, directed):
    network = load_network(name, seed=0)
    if not directed:
        return network
    graph = nx.empty_graph(network.node_count, nx.DiGraph)
    graph.add_edges_from(edge[:: (-1) ** row] for row, edge in enumerate(network.edges.tolist()))
    return load_network(graph, directed=True)

for line in sys.stdin:
    name, settings = json.loads(line)
    network = load(name, "directed" in settings)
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


@contextmanager
def runners_in(trees: list[Path]) -> Iterator[list[Any]]:
    command, pipes = [sys.executable, "-c", RUNNER], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        yield [
            stack.enter_context(subprocess.Popen(command, text=True, **pipes, **within(tree)))
            for tree in trees
        ]


def in_turn(runners: list[Any], network: str, settings: dict[str, Any], runs: int) -> list[float]:
    """Each version's mean seconds for the same runs, which must end alike. A first run loads the code."""
    seconds = [0.0] * len(runners)
    for seed in (runs, *range(runs)):
        answers = [ask(runner, network, settings | {"rng": seed}) for runner in runners]
        if any(answer[1:] != answers[0][1:] for answer in answers):
            sys.exit(f"The run on {network} with {settings} and rng={seed} differs between the versions.")
        if seed < runs:
            seconds = [total + answer[0] / runs for total, answer in zip(seconds, answers, strict=True)]
    return seconds


def whole_runs(trees: list[Path]) -> None:
    print_row(["Network", "Regime", "Now, ms a run", f"Against {FIRST}", f"Against {SECOND}"], header=True)
    with runners_in(trees) as runners:
        for network, regime, settings, runs in WHOLE_RUNS:
            first, second, now = in_turn(runners, network, settings, runs)
            print_row([network, regime, f"{now * 1e3:.2f}", f"{first / now:.2f}×", f"{second / now:.2f}×"])


def variations(trees: list[Path]) -> None:
    """Each alone, for a fixed number of interactions. The first release had few of them."""
    print_row(["Variation", *(f"{name}, against {SECOND}" for name in NETWORKS)], header=True)
    ours: list[float] = []
    with runners_in(trees) as runners:
        for name, settings in (SETTLING | RESTLESS).items():
            times = [in_turn(runners, each, settings | {"duration": INTERACTIONS}, 5) for each in NETWORKS]
            print_row([name, *(f"{then / now:.2f}×" for then, now in times)])
            if not name.startswith(("A user's", "The paper's")):
                ours += [math.log(then / now) for then, now in times]
    print_row(["Geometric mean of the built-in ones", f"{math.exp(sum(ours) / len(ours)):.2f}×"])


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
        sys.exit(f"The rows of the sample differ from {FIRST}'s.")
    title = f"{SAMPLE:,} runs of the paper's table, with identical rows"
    print_row([title, f"{FIRST}, s", "Now, s", "Speed-up"], header=True)
    for name, one, other in (("All", then, now), ("Less start-up", then - start_up[0], now - start_up[1])):
        print_row([name, f"{one:.1f}", f"{other:.1f}", f"{one / other:.2f}×"])


def unpack(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"This benchmark needs a git clone that has commit {commit}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first, second = (unpack(commit, Path(folder)) for commit in (FIRST, SECOND))
        whole_runs([first, second, ROOT])  # first, as it leaves the versions compiled
        print()
        variations([second, ROOT])
        print()
        paper_sample((first, ROOT))


if __name__ == "__main__":
    main()

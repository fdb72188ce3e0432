"""Cost per interaction and peak memory, from a thousand edges to ten million, at mean degree 20."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.yardsticks import bare_seconds, clock, print_row
from model import AdaptiveDWModel

# Every size gets this many interactions for each edge or converges first, so all see the same stage of a run.
PER_EDGE = 10
LEAST_INTERACTIONS = 5 * 10**6


def measure(nodes: int) -> list[str]:
    AdaptiveDWModel().run_model()
    name = f"er:{nodes}:{20 / (nodes - 1):.6g}"
    runs, done, built, ours, bare = 0, 0, 0.0, 0.0, 0.0
    while done < LEAST_INTERACTIONS:
        start = clock()
        model = AdaptiveDWModel(name, confidence_bound=0.5, network_seed=0, rng=runs)
        built = built or clock() - start
        limit = PER_EDGE * len(model.edges)
        bare += bare_seconds(model, limit) / limit
        start = clock()
        done += model.advance(limit)
        ours += clock() - start
        model.measures()
        runs += 1
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    costs = f"{ours / done * 1e9:.0f}", f"{bare / runs * 1e9:.1f}", f"{ours / done / (bare / runs):.1f}"
    return [f"{nodes:,}", f"{len(model.edges):,}", f"{built:.3f}", *costs, f"{peak / 1e6:,.0f}"]


def main() -> None:
    print_row(
        ["Nodes", "Edges", "Set-up, s", "Ours, ns", "Bare, ns", "Ours ÷ bare", "Peak memory, MB"], header=True
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for row in pool.map(measure, [10**power for power in range(2, 7)]):
            print_row(row)


if __name__ == "__main__":
    main()

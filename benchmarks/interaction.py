"""The cost of one interaction over whole runs, beside the bare loop, plain NumPy and NDlib."""

import gc
from typing import Any, NamedTuple

from benchmarks.yardsticks import bare_seconds, clock, ndlib_cost, print_row, sum_and_search_cost
from model import AdaptiveDWModel, Network, load_network

NETWORKS = ("complete:1000", "er:1000:0.01", "cycle:1000:10", "netscience", "smith")
REGIMES: dict[str, dict[str, Any]] = {
    "easy": {"confidence_bound": 0.5},
    "hard": {"confidence_bound": 0.1, "initial_weight": 0.1, "reinforcement": 0.1, "decay": 0.1},
    "baseline": {"confidence_bound": 0.2, "reinforcement": 0, "decay": 1},
}
TINY = {"confidence_bound": 0.1, "initial_weight": 1e-6, "reinforcement": 0, "decay": 0.001}
RUNS = 10


class Cost(NamedTuple):
    """Seconds per interaction, over all the runs."""

    loop: float  # from the first interaction to the end of the run
    whole: float  # with building the model and measuring its final state
    bare: float
    mean_interactions: float


def measure(network: Network, settings: dict[str, Any], runs: int = RUNS) -> Cost:
    AdaptiveDWModel(**settings).advance(1)
    loop = whole = bare = interactions = 0.0
    for seed in range(runs):
        gc.collect(1)
        start = clock()
        model = AdaptiveDWModel(network, **settings, rng=seed)
        built = clock()
        done = model.advance(model.max_interactions)
        loop += clock() - built
        model.measures()
        whole += clock() - start
        del model
        gc.collect(1)
        bare += bare_seconds(AdaptiveDWModel(network, **settings, rng=seed), done)
        interactions += done
    return Cost(loop / interactions, whole / interactions, bare / interactions, interactions / runs)


def main() -> None:
    AdaptiveDWModel().run_model()
    header = (
        "Network|Regime|Interactions|Ours, ns|With set-up, ns|Bare, ns|Ours ÷ bare|NumPy ÷ ours|NDlib ÷ ours"
    )
    print_row(header.split("|"), header=True)
    tiny_over_hard = {}
    for name in NETWORKS:
        network = load_network(name, seed=0)
        costs = {regime: measure(network, settings) for regime, settings in REGIMES.items()}
        tiny_over_hard[name] = measure(network, TINY, runs=2).loop / costs["hard"].loop
        for regime, cost in costs.items():
            fresh = AdaptiveDWModel(network, **REGIMES[regime], rng=0)
            nanoseconds = [f"{seconds * 1e9:.1f}" for seconds in cost[:3]]
            slower = [
                f"{yardstick(fresh) / cost.loop:,.0f}" for yardstick in (sum_and_search_cost, ndlib_cost)
            ]
            ratio = f"{cost.loop / cost.bare:.1f}"
            print_row([name, regime, f"{cost.mean_interactions:.1e}", *nanoseconds, ratio, *slower])
    print("\nTiny weights ÷ hard regime:", ", ".join(f"{name} {x:.2f}" for name, x in tiny_over_hard.items()))


if __name__ == "__main__":
    main()

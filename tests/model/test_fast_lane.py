"""The paper's own loop takes shortcuts, and none of them changes a run."""

import itertools

import numpy as np
import pytest

from agents.rules import paper_weight
from model import AdaptiveDWModel
from model.engine import scouts
from tests.conftest import needs_the_compiler
from tests.model.literal import state

GROWING = {"initial_weight": 0.6, "reinforcement": 0.01}
SETTLED = {"initial_weight": 0.9, "reinforcement": 0.9}
BASELINE = {"reinforcement": 0, "decay": 1}
FORGIVING = {"reinforcement": 0.5, "decay": 1}
REGIMES = [GROWING, SETTLED, BASELINE, FORGIVING, {}]


def same_weight(weight, gap, p):
    """As a user's rule it goes through the general loop, which takes no shortcut."""
    return paper_weight(weight, gap, p)


def assert_same_as_the_general_loop(**settings):
    quick, general = AdaptiveDWModel(**settings), AdaptiveDWModel(**settings, weight_rule=same_weight)
    quick.advance(10**9)
    general.advance(10**9)
    assert state(quick) == state(general), settings
    return quick


@needs_the_compiler
@pytest.mark.parametrize("regime", REGIMES)
def test_runs_stop_at_the_same_interaction(regime):
    """With a tolerance near c, on sparse graphs, convergence comes and goes: a late look would miss it."""
    networks = "cycle:12:2", "cycle:60:4", "scale-free:30:1", "er:40:0.1"
    bounds = (0.1, 0.06), (0.3, 0.2), (0.2, 0.01), (0.5, 1e-14), (0, 0)
    cases = itertools.product(networks, bounds, (0.1, 0.5), range(3))
    endings = [
        assert_same_as_the_general_loop(
            network=network,
            confidence_bound=bound,
            tolerance=tolerance,
            compromise=compromise,
            max_interactions=50_000,
            rng=seed,
            **regime,
        ).status
        for network, (bound, tolerance), compromise, seed in cases
    ]
    assert endings.count("converged") > len(endings) / 2


@needs_the_compiler
@pytest.mark.parametrize("regime", [SETTLED, BASELINE, {}])
def test_scouts_change_nothing(regime):
    network = f"cycle:{scouts.TOO_MANY_TO_CACHE + 1}:2"
    model = assert_same_as_the_general_loop(network=network, max_interactions=10**6, rng=1, **regime)
    assert model.interactions == 10**6


@pytest.mark.parametrize("regime", [SETTLED, BASELINE])
def test_the_lane_agrees_with_python(regime):
    quick, slow = (AdaptiveDWModel("cycle:16:2", 0.6, rng=3, **regime) for _ in range(2))
    quick.advance(10**9)
    while slow.interact():
        pass
    assert state(quick) == state(slow)
    assert slow.interactions > 30 * len(slow.edges), "the weights must have had time to settle"


def test_a_dart_can_miss_even_a_settled_tie():
    quick, slow = (AdaptiveDWModel("complete:2", 1, tolerance=0, rng=1) for _ in range(2))
    for model in (quick, slow):
        model.advance(1000)
        assert 1 - 1e-15 < model.weights[0] < 1
        model.scheduler.stream[:] = np.array([2**64 - 1, 0, 1, 0], np.uint64)  # next: the deepest dart
    quick.advance(1)
    slow.interact()
    assert state(quick) == state(slow)
    assert quick.scheduler.stream[3] == 2

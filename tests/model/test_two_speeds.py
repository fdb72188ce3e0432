"""The readable path and the compiled one are the same model."""

import copy
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from agents import OpinionAgent
from model import AdaptiveDWModel
from tests.model.literal import model_converged, state

ROOT = Path(__file__).resolve().parents[2]

CASES = [
    {},
    {"network": "er:40:0.15", "confidence_bound": 0.3, "decay": 0.1},
    {"reinforcement": 0, "decay": 1},
    {"initial_weight": 1e-9, "reinforcement": 0, "decay": 0.001},
    {"initial_weight": 1e-300, "decay": 1e-30},
    {"decay": 0, "reinforcement": 1},
    # These two spend most of their time in the fast lane.
    {"network": "cycle:16:2", "confidence_bound": 0.6, "initial_weight": 0.6, "reinforcement": 0.01},
    {"confidence_bound": 0.45, "initial_weight": 1, "reinforcement": 0, "decay": 0.9, "tolerance": 1e-4},
    {"weight_distribution": "exponential"},
    {"weight_rule": "engagement", "engagement": 0.4},
    {"selection": "node", "decay": 0.9},
    {"selection": "node", "decay": 0, "weight_distribution": "pareto"},
]


def make(case, **more):
    return AdaptiveDWModel(**{"rng": 7, "max_interactions": 2000, **case, **more})


@pytest.mark.parametrize("case", CASES)
def test_the_paths_agree_bit_for_bit_however_the_run_is_cut(case):
    slow, whole, mixed, recorded = (make(case) for _ in range(4))
    while slow.interact():
        pass
    whole.advance(10**9)
    recorded.run_model()
    rng = np.random.default_rng(1)
    while mixed.running:
        mixed.advance(rng.integers(40))
        mixed.step()
    assert state(slow) == state(whole) == state(mixed) == state(recorded)
    assert slow.interactions > 0


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
@pytest.mark.parametrize("case", [CASES[0], CASES[7], CASES[8]])
def test_a_copy_continues_identically_and_on_its_own(duplicate, case):
    model = make(case)
    model.step()
    model.advance(100)
    before, twin = state(model), duplicate(model)
    twin.step()
    twin.run_model()
    assert state(model) == before
    model.step()
    model.run_model()
    assert state(model) == state(twin)
    assert twin.datacollector.get_model_vars_dataframe().equals(
        model.datacollector.get_model_vars_dataframe()
    )
    assert [agent.opinion for agent in twin.agents] == twin.opinions.tolist()


class Stubborn(OpinionAgent):
    def interact(self, other):
        before = self.opinion, other.opinion
        super().interact(other)
        for agent, opinion in zip((self, other), before, strict=True):
            if agent.index == 0:
                agent.opinion = opinion


class WithStubborn(AdaptiveDWModel):
    agent_class = Stubborn


class Pinned(AdaptiveDWModel):
    def interact(self):
        kept = self.opinions[0]
        interaction = super().interact()
        self.opinions[0] = kept
        return interaction


def patched(**settings):
    model = AdaptiveDWModel(**settings)
    for agent in model.agents:  # node 0 is always the first of its pair
        if agent.index == 0:
            agent.interact = lambda other: None
    return model


@pytest.mark.parametrize("drive", ["advance", "run_model", "step"])
@pytest.mark.parametrize(
    "build",
    [WithStubborn, Pinned, patched, lambda **settings: AdaptiveDWModel(agent_class=Stubborn, **settings)],
)
def test_an_override_is_honoured_on_every_path(build, drive):
    settings = {"confidence_bound": 1, "max_interactions": 300, "interactions_per_step": None, "rng": 3}
    model, plain = build(**settings), AdaptiveDWModel(**settings)
    start = model.opinions[0]
    for each in (model, plain):
        getattr(each, drive)(*([300] if drive == "advance" else []))
    assert (model.interactions, model.opinions[0]) == (300, start)
    assert plain.opinions[0] != start


def test_an_override_still_stops_exactly():
    model = WithStubborn("complete:6", confidence_bound=1, rng=1)
    model.run_model()
    earlier = WithStubborn("complete:6", confidence_bound=1, rng=1)
    earlier.advance(model.interactions - 1)
    assert model_converged(model)
    assert not model_converged(earlier)


def test_run_model_calls_a_subclasss_step():
    class Counting(AdaptiveDWModel):
        calls = 0

        def step(self):
            self.calls += 1
            super().step()

    model = Counting(max_interactions=50, interactions_per_step=10, rng=1)
    model.run_model()
    assert (model.calls, model.interactions) == (5, 50)


def test_a_replaced_pick_is_honoured():
    model = AdaptiveDWModel(rng=1)
    meetings, pick = [], model.scheduler.pick
    model.scheduler.pick = lambda: meetings.append(pick()) or meetings[-1]
    assert model.advance(20) == len(meetings) == 20


ENDLESS = """
from model import AdaptiveDWModel
settings = dict(network="cycle:1000:10", tolerance=0, max_interactions=1e15, rng=1)
model = AdaptiveDWModel(**settings)
model.advance(10)
try:
    print("started", flush=True)
    model.advance(1e15)
except KeyboardInterrupt:
    twin = AdaptiveDWModel(**settings)
    twin.advance(model.interactions)
    print(model.interactions > 10 and (twin.opinions == model.opinions).all())
"""


def test_ctrl_c_stops_an_endless_run_and_leaves_it_consistent():
    AdaptiveDWModel().advance(1)
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS], cwd=ROOT, stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "True\n"
        finally:
            child.kill()


SECOND_START = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    from model import AdaptiveDWModel
    model = AdaptiveDWModel(rng=1)
    model.step()
    model.run_model()
print(len(compiled.buffer), [name for name in ("solara", "matplotlib") if name in sys.modules])
"""


def test_a_second_start_compiles_nothing_and_loads_no_page():
    command = [sys.executable, "-c", SECOND_START]
    outputs = [
        subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True) for _ in range(2)
    ]
    assert outputs[1].stdout == "0 []\n"

"""A user's variation: declared once, compiled or not, and as exact as ours."""

import copy
import inspect
import math
import pickle
import pydoc
import random
import subprocess
import sys
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from adaptive_dw import (
    AdaptiveDWModel,
    AgentValue,
    EndValue,
    InputError,
    Parameter,
    RuleError,
    TieValue,
    Variation,
    catalogue,
    measure,
)
from model.user_code.rules import SlowRuleWarning
from tests.conftest import ROOT, needs_the_compiler
from tests.model import literal
from tests.model.test_family import whole_state

FATIGUE = f"{ROOT / 'docs' / 'examples' / 'fatigue.py'}:Fatigue"


class Everything(Variation):
    """Every hook, service and kind of value. At the default of ``fault`` none of them goes wrong."""

    settles = True
    SPREAD = 0.01
    pull = Parameter(0.5, -1, 1, help="a second rule")
    fault = Parameter(0, 0, 10)
    mood = AgentValue("uniform:0.5:1", 0, 1)
    meetings = TieValue(0)
    grudge = EndValue("mood")

    def start(self, model, rng):
        model.values["mood"][0] = rng.random()

    def soften(self, value, share=0.5):
        return value * share

    def instead(self):
        if self.time() > 200 or self.random() > 0.1:
            return False
        agent = self.anyone()
        agent.opinion = min(max(agent.opinion + self.SPREAD * self.normal(), 0), 1) + (self.fault == 1)
        return True

    def bound(self, agent, tie, bound):
        return bound * agent.mood + 0.1 / (1 + tie.meetings) - (self.fault == 2)

    def weigh(self, meeting, weight):
        return max(weight, 0.05) + (self.fault == 3)

    def move(self, end, opinion):
        return opinion + self.soften(self.pull) * (end.agent.opinion - opinion) / (self.fault - 4) * -4

    def after(self, meeting):
        meeting.tie.meetings += 1
        for end in meeting.ends:
            end.tie.grudge += not end.receptive
            end.agent.mood = 0.5 + 0.5 * self.random() if meeting.tie.meetings < 9 else end.agent.mood
            if end.tie.grudge > 3:
                self.reconnect(end, self.anyone())

    @measure
    def most_meetings(model):
        return model.values["meetings"].max()


class InPython(Everything):
    """The same, with one line that Numba does not know."""

    def soften(self, value, share=0.5):
        return value * float(Fraction(share))


def test_the_manuals_variation_has_keywords_values_and_a_measure():
    model = AdaptiveDWModel("karate", variations=[FATIGUE], tiring=0.5, agent_reporters="energy", rng=1)
    with warnings.catch_warnings(action="error"):
        model.advance(200)
    assert (model.tiring, model.recovery) == (0.5, 0.05)
    assert model.mean_energy == pytest.approx(np.mean(model.agents.get("energy"))) != 1
    model.node_agents[3].energy = 0
    assert model.values["energy"][3] == model.end_bounds()[model.edges == 3].max() == 0
    model.step()
    assert model.datacollector.get_model_vars_dataframe()["mean_energy"].tolist() == [model.mean_energy]
    for wrong, message in [
        ({"tirng": 0.5}, "Did you mean 'tiring'"),
        ({"tiring": 2}, r"tiring must be a number in \[0, 1\]"),
    ]:
        with pytest.raises(InputError, match=message):
            AdaptiveDWModel(variations=FATIGUE, **wrong)
    with pytest.raises(InputError, match="energy"):
        model.node_agents[0].energy = 2
    with pytest.raises(ValueError, match="read-only"):
        model.values["energy"][0] = 1


@pytest.mark.parametrize("seed", range(12))
def test_a_run_whose_bounds_come_and_go_stops_at_the_literal_first_time(seed):
    def make():
        network = ["cycle:12:2", "er:12:0.3"][seed % 2]
        return AdaptiveDWModel(
            network, 0.4, decay=1, tolerance=0.05, variations=FATIGUE, recovery=0.2 * (seed % 3), rng=seed
        )

    def converged(x, energy):
        ties = [(i, j, abs(x[i] - x[j])) for i, j in model.edges.tolist()]
        open_ties = [(i, j) for i, j, gap in ties if gap < 0.4 * max(energy[i], energy[j])]
        if model.recovery and len(open_ties) < sum(gap < 0.4 for _, _, gap in ties):
            return False
        return literal.converged(len(x), open_ties, x, 2, 0.05)

    model, fast = make(), make()
    model.max_interactions = fast.max_interactions = (
        3000  # two who are tired for good can keep a third moving
    )
    while (
        not (done := converged(model.opinions.tolist(), model.values["energy"].tolist())) and model.interact()
    ):
        pass
    fast.run_model()
    assert model.status == ("converged" if done else "bailed_out")
    assert done or seed % 3 == 0
    assert whole_state(fast) == whole_state(model)


@pytest.mark.parametrize("seed", range(6))
def test_compiled_and_python_hooks_give_the_same_run(seed):
    settings = [{}, {"zealots": 0.2, "bound_decay": 0.9}, {"rewiring": 0.3}][seed % 3]
    models = []
    for variation in (Everything, Everything, InPython):
        with warnings.catch_warnings(action="ignore", category=SlowRuleWarning):
            models.append(
                AdaptiveDWModel(
                    "er:9:0.4", 0.5, variations=variation, max_interactions=400, rng=seed, **settings
                )
            )
    fast, stepped, python = models
    python.values["mood"] = fast.values["mood"]  # start draws from a branch that is named after the class
    fast.advance(37)
    fast = pickle.loads(pickle.dumps(copy.deepcopy(fast)))
    fast.run_model()
    python.run_model()
    while stepped.interact():
        pass
    assert whole_state(fast) == whole_state(stepped) == whole_state(python)
    assert fast.measures() == python.measures()
    assert fast.most_meetings > 0
    assert np.all(fast.opinions[fast.values["is_zealot"] > 0] == 1)


@needs_the_compiler
def test_what_numba_cannot_compile_runs_in_python_with_the_reason():
    class Slow(Variation):
        def weigh(self, meeting, weight):
            return float(Fraction(1, 4))

    with pytest.warns(SlowRuleWarning, match=r"in Slow\.weigh: .*Fraction"):
        model = AdaptiveDWModel(variations=Slow, rng=1)
    model.advance(20)
    assert set(model.weights) == {0.1, 0.25}


@pytest.mark.parametrize("variation", [Everything, InPython])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (1, r"instead failed after \d+ interactions: agent.opinion must stay a number from 0 to 1"),
        (2, "bound failed .* at least 0"),
        (3, r"weigh failed .* a number in \[0, 1\]"),
        (4, "move failed .* ZeroDivisionError"),
    ],
)
def test_a_bad_value_from_a_hook_stops_the_run_for_good(variation, fault, message):
    with warnings.catch_warnings(action="ignore", category=SlowRuleWarning):
        model = AdaptiveDWModel(variations=variation, rng=1)
    model.fault = fault
    for _ in range(2):
        with pytest.raises(RuleError, match=message):
            model.advance(1000)
    assert np.all((model.opinions >= 0) & (model.opinions <= 1) & (model.weights.max() <= 1))


def draws(self, meeting, weight):
    return random.random()


def draws_with_numpy(self, meeting, weight):
    return np.random.rand()


def changes(self, agent, tie, bound):
    agent.opinion = 0


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"noise": Parameter(0.1)}, "'noise' is taken by Noise"),
        ({"speed": Parameter(0.1, alias="mu")}, "'mu' is taken"),
        ({"opinion": AgentValue()}, "'opinion' is taken"),
        ({"decay": 0.9}, "Give decay= to the model"),
        ({"speed": Parameter(5)}, "Give the range too"),
        ({"energy": AgentValue(2, 0, 1)}, "cannot start as 2"),
        ({"afetr": lambda self, meeting: None}, "Did you mean 'after'"),
        ({"after": lambda self: None}, r"def after\(self, meeting\)"),
        ({"weigh": draws}, "outside the run's seed"),
        ({"weigh": draws_with_numpy}, "outside the run's seed"),
        ({"bound": changes}, "must not change anything"),
        ({"bound": lambda self, agent, tie, bound: self.random()}, "may be asked at any time"),
        ({"move": lambda self, end, opinion: opinion}, "needs a duration.*settles = True"),
        ({"excludes": {"Zealots": "all must tire"}}, "Mine cannot be combined with Zealots: all must tire"),
        ({"objection": lambda self: "No zealots, please." if self.zealots else None}, "No zealots, please"),
    ],
)
def test_a_variation_that_would_mislead_is_refused(body, message):
    with pytest.raises(InputError, match=message):
        AdaptiveDWModel(variations=[type("Mine", (Variation,), body)], zealots=0.1)


def test_help_and_the_signature_show_every_keyword():
    shown, text = inspect.signature(AdaptiveDWModel).parameters, pydoc.render_doc(AdaptiveDWModel)
    for name, parameter in catalogue().parameters.items():
        assert shown[name].default == parameter.default
        assert f"{name}: {parameter.help}" in text
        assert parameter.check(parameter.plain(parameter.check(parameter.default))) == parameter.default


def test_a_second_process_loads_a_users_variation_from_the_cache():
    AdaptiveDWModel(variations=FATIGUE, rng=1).compile()
    model = AdaptiveDWModel(variations=FATIGUE, rng=1)
    model.run_model()
    script = f"""
from numba.core import event
from adaptive_dw import AdaptiveDWModel
with event.install_recorder("numba:compile") as compiled:
    model = AdaptiveDWModel(variations={FATIGUE!r}, rng=1)
    model.step()
    model.run_model()
print(len(compiled.buffer), model.interactions)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["0", str(model.interactions)]


def test_a_users_rule_sees_each_agents_own_values_and_leaves_zealots_alone():
    def recoil(own, other, p):
        return own + p.compromise * (other - own) if abs(own - other) < p.confidence_bound else own * 0.5

    def make():
        graph = nx.path_graph(3)
        bounds, opinions = [1, 0.1, 1], [0.2, 0.6, 0.9]
        return AdaptiveDWModel(
            graph,
            opinion_rule=recoil,
            bound_distribution=bounds,
            zealots=[2],
            zealot_opinion=None,
            initial_opinions=opinions,
            duration=40,
            rng=2,
        )

    fast, slow = make(), make()
    first = slow.interact()
    assert slow.opinions.tolist() == (
        [0.2 + 0.3 * (0.6 - 0.2), 0.3, 0.9] if first.edge == 0 else [0.2, 0.3, 0.9]
    )
    fast.run_model()
    while slow.interact():
        pass
    assert whole_state(fast) == whole_state(slow)
    assert fast.opinions[2] == 0.9 and not fast.final and math.isfinite(fast.edge_gap)


def test_a_variation_sent_to_another_process_keeps_the_order_of_its_declarations(tmp_path):
    (tmp_path / "moods.py").write_text(
        "from adaptive_dw import AgentValue, Parameter, Variation\n"
        "class Moods(Variation):\n"
        "    zest = Parameter(0.9)\n"
        "    apathy = Parameter(0.1)\n"
        "    warmth = AgentValue('uniform:0.5:1')\n"
        "    anger = AgentValue('uniform:0:0.5')\n"
        "    def bound(self, agent, tie, bound):\n"
        "        return self.zest * agent.warmth + self.apathy * agent.anger\n"
    )
    found = catalogue(f"{tmp_path / 'moods.py'}:Moods")
    model = AdaptiveDWModel(variations=found, rng=1)
    model.run_model()
    program = (
        "import pickle, sys; from adaptive_dw import AdaptiveDWModel\n"
        "found = pickle.load(sys.stdin.buffer)\n"
        "model = AdaptiveDWModel(variations=found, rng=1); model.run_model()\n"
        "pickle.dump((list(found.parameters), list(found.values), model.opinions), sys.stdout.buffer)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], input=pickle.dumps(found))
    parameters, values, opinions = pickle.loads(output)
    assert (parameters, values) == (list(found.parameters), list(found.values))
    assert np.array_equal(opinions, model.opinions)

"""What a variation may ask and say about a meeting, and the names that older variations have taken."""

import itertools
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from adaptive_dw import (
    AgentValue,
    Count,
    EndValue,
    Parameter,
    TieValue,
    Variation,
    catalogue,
    explain,
    run_sweep,
)
from model import AdaptiveDWModel
from model.errors import InputError, NoEffectWarning, RuleError
from tests.model.literal_family import Literal
from tests.model.test_examples import are_narrow, check_weight, clusters, compromise, meetings_of
from tests.model.test_family import BASELINE, whole_state


def stepped(model):
    """Its meetings one by one. In the end the loop must have come to the same state, compiled or not."""
    twin = model.fork()
    while event := model.interact():
        assert model.interactions < 5000
        yield event
    twin.advance(10**6)
    assert whole_state(twin) == whole_state(model)


class Listening(Variation):
    """Agents listen less often the further apart they are, up to twice their bound."""

    settles = True

    def bound(self, agent, tie, bound):
        return 2 * bound

    def is_compromise(self, meeting, compromised):
        return self.random() < 1 - meeting.gap / (2 * self.confidence_bound)


@pytest.mark.parametrize("seed", range(3))
def test_weights_counts_and_the_stopping_time_follow_a_chance_of_listening(seed):
    model = AdaptiveDWModel("er:12:0.4", variations=[Listening], decay=0.5, rng=seed)
    x, chances, outcomes = model.opinions.tolist(), [], []
    for event, i, j in meetings_of(model):
        chances.append(max(1 - abs(x[i] - x[j]) / 0.4, 0))
        outcomes.append(event.compromised)
        check_weight(event, event.compromised and compromise(x, i, j, 0.4))
        groups = clusters(model, lambda i, j: abs(x[i] - x[j]) < 0.4)
        assert are_narrow(groups, lambda i, j: abs(x[i] - x[j])) == (model.status == "converged")
    assert (model.status, model.opinions.tolist(), model.compromises) == ("converged", x, sum(outcomes))
    assert abs(sum(outcomes) - sum(chances)) < 3.5 * np.sqrt(sum(p * (1 - p) for p in chances))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("more", [{"bound_decay": 0.3}, {"rewiring": 0.5}])
def test_a_refused_compromise_may_shut_or_move_a_receptive_tie(more, seed):
    class Moody(Variation):
        settles = True

        def is_compromise(self, meeting, compromised):
            return compromised and self.random() < 0.6

    model = AdaptiveDWModel("er:8:0.4", 0.5, variations=[Moody], max_interactions=400, rng=seed, **more)
    assert list(stepped(model))


class Eager(Variation):
    def is_compromise(self, meeting, compromised):
        return True


def test_a_compromise_beyond_the_bounds_moves_all_who_listen_and_needs_a_duration():
    start = {"initial_opinions": [0, 1, 0.5], "zealots": [2], "zealot_opinion": None, "confidence_bound": 0}
    model = AdaptiveDWModel("complete:3", variations=[Eager], duration=9, **start)
    check_weight(model.meet(0, 1), True)
    check_weight(model.meet(2, 0), True)
    assert model.opinions.tolist() == pytest.approx([0.36, 0.7, 0.5])
    with pytest.raises(InputError, match="With Eager a run never settles"):
        AdaptiveDWModel(variations=[Eager])
    with pytest.raises(RuleError, match="beyond both bounds"):
        AdaptiveDWModel(variations=[type("Hasty", (Eager,), {"settles": True})], rng=1).advance(100)


class Lopsided(Variation):
    """No metric: only 1 and 2 see their whole gap, so looking from any other agent finds them close."""

    def distance(self, agent, other, gap):
        return gap if (agent.index, other.index) == (1, 2) else 0.01 * gap


def test_a_cluster_is_narrow_only_if_every_pair_is():
    start = {"initial_opinions": [0.5, 0.45, 0.55, 0, 1], "variations": [Lopsided], "tolerance": 0.02}
    model = AdaptiveDWModel(nx.star_graph(4), rng=1, **start)
    assert model.status == "running"
    for _ in stepped(model):
        assert (abs(model.opinions[1] - model.opinions[2]) < 0.02) == (model.status == "converged")
    assert model.cluster_sizes().tolist() == [5] and not model.final


class Picky(Variation):
    def accepts(self, meeting):
        return self.random() < 1 - meeting.gap


@pytest.mark.parametrize("more", [{}, {"selection": "node"}, {"selection": "similar"}])
def test_a_tie_that_is_turned_down_takes_no_time(more):
    start = {"initial_opinions": [0, 0.1, 0.9], "confidence_bound": 0, "duration": 400, "log_meetings": True}
    model = AdaptiveDWModel("complete:3", variations=[Picky], rng=1, **start, **BASELINE, **more)
    counts = np.bincount([event.edge for event in stepped(model)])
    assert stats.chisquare(counts, 400 * np.array([0.9, 0.1, 0.2]) / 1.2).pvalue > 0.001
    assert model.meetings()["interactions"].tolist() == list(range(1, 401))


def test_turning_ties_down_does_not_give_noise_another_chance():
    start = {"initial_opinions": [0, 0.9], "zealots": [0, 1], "zealot_opinion": None}
    model = AdaptiveDWModel(
        "complete:2", variations=[Picky], noise=0.2, duration=300, rng=1, **start, **BASELINE
    )
    assert stats.binomtest(sum(hasattr(event, "cause") for event in stepped(model)), 300, 0.2).pvalue > 0.001


def test_turning_down_the_last_tie_stalls_the_run_or_is_blamed(monkeypatch):
    class Cutting(Variation):
        def accepts(self, meeting):
            self.set_weight_of(meeting.tie, 0.0)
            return False

    class Never(Variation):
        def accepts(self, meeting):
            return False

    model = AdaptiveDWModel(variations=[Cutting], rng=1)
    assert (len(list(stepped(model))), model.status) == (1, "stalled")
    for module in ("model.interaction", "model.engine.loop"):
        monkeypatch.setattr(f"{module}.most_tries", lambda nodes: 20)
    for drive in (AdaptiveDWModel.interact, AdaptiveDWModel.advance):
        with pytest.raises(RuleError, match=r"Never\.accepts failed .* turned down"):
            drive(AdaptiveDWModel(variations=[Never], rng=1))


class Swapping(Variation):
    """Each end takes the other's old values, whichever moves first."""

    badge, mark, uses = AgentValue("uniform", 0, 1), EndValue("uniform", 0, 1), TieValue(0.0)

    def move(self, end, opinion):
        end.agent.badge = self.agent_before(end.other).badge
        end.tie.uses = self.tie_before(end.tie).uses + 1
        return opinion

    def after(self, meeting):
        one, other = meeting.ends
        one.tie.mark, other.tie.mark = self.agent_before(one.agent).opinion, 0.0
        other.tie.mark = self.tie_before(one.tie).mark


def test_values_from_before_the_meeting():
    model = AdaptiveDWModel(variations=[Swapping], duration=60, confidence_bound=1, rng=1)
    badges, marks, uses = (model.values[name].copy() for name in ("badge", "mark", "uses"))
    for event, i, j in meetings_of(model):
        badges[[i, j]] = badges[[j, i]]
        marks[event.edge] = event.opinions_before[0], marks[event.edge, 0]
        uses[event.edge] += 1
    assert all(
        (model.values[name] == kept).all()
        for name, kept in [("badge", badges), ("mark", marks), ("uses", uses)]
    )


def test_the_past_is_only_that_of_the_meeting_and_cannot_be_set():
    class Nosy(Variation):
        def after(self, meeting):
            self.agent_before(self.agent_at(self.agent_count() - 1))

    class Revising(Variation):
        def after(self, meeting):
            self.agent_before(meeting.agents[0]).opinion = 0.5

    with pytest.raises(RuleError, match="only the two agents"):
        AdaptiveDWModel(variations=[Nosy]).meet(0, 1)
    with pytest.raises(RuleError, match="before the meeting, so it cannot be set"):
        AdaptiveDWModel(variations=[Revising]).meet(0, 1)


class InTurn(Variation):
    """Agents take turns, and use their heaviest tie. Their other ties then lose a tenth."""

    def starting_weights(self, weights, network, rng):
        return rng.uniform(0.1, 1, len(weights))

    def choose_tie(self):
        ties = self.ties_of(self.agent_at(self.time() % self.agent_count()))
        best = ties[0]
        for tie in ties:
            best = tie if self.weight_of(tie) > self.weight_of(best) else best
        return best

    def chances_of_ties(self, edges, opinions, weights):
        return weights / weights.sum()

    def after(self, meeting):
        first, second = meeting.agents
        for tie, neighbour in zip(self.ties_of(first), self.neighbours_of(first)):  # noqa: B905
            if neighbour.index != second.index:
                self.set_weight_of(tie, 0.9 * self.weight_of(tie))


def test_a_variation_chooses_who_meets_and_reads_and_sets_any_weight():
    model = AdaptiveDWModel("cycle:10:4", 0.4, variations=[InTurn], max_interactions=200, rng=1)
    assert len(set(model.weights)) == 20
    assert (
        AdaptiveDWModel("cycle:10:4", variations=[InTurn], rng=1, **BASELINE).weights == model.weights
    ).all()
    assert model.scheduler.probabilities() == pytest.approx(model.weights / model.weights.sum())
    twin = Literal.like(model)
    for turn, (_, i, j) in enumerate(meetings_of(model)):
        assert not twin.converged()
        best = max(ties := twin.ties_of(turn % 10), key=lambda tie: tie.weight)
        assert (i, {i, j}) == (turn % 10, set(best.nodes))
        twin.meet(best)
        for tie in ties:
            tie.weight *= 1 if tie is best else 0.9
    assert model.interactions == 200 and model.weights.tolist() == [tie.weight for tie in twin.ties]


@pytest.mark.parametrize("seed", range(4))
def test_setting_other_weights_keeps_the_draw_by_weight_in_step(seed):
    class Jealous(Variation):
        def weigh(self, meeting, weight):
            for tie in self.ties_of(meeting.agents[0]):
                self.set_weight_of(tie, self.weight_of(tie) * 0.3)
            return weight

    model = AdaptiveDWModel("complete:6", 0.5, variations=[Jealous], duration=60, rng=seed)
    z = model.weights.copy()
    for event in stepped(model):
        z[(model.edges == event.first).any(axis=1)] *= 0.3
        z[event.edge] = event.weights_after[0]
        assert model.weights.tolist() == z.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_the_stopping_time_is_exact_when_a_hook_moves_the_neighbours(seed):
    class Overheard(Variation):
        def after(self, meeting):
            for agent in self.neighbours_of(meeting.agents[0]):
                agent.opinion += 0.2 * (meeting.agents[0].opinion - agent.opinion)

    model = AdaptiveDWModel("cycle:12:4", variations=[Overheard], tolerance=0.1, rng=seed)
    for _ in stepped(model):
        assert Literal(model.edges.tolist(), model.opinions, tolerance=0.1).converged() != model.running


def test_the_promises_change_no_run():
    class Counting(Variation):
        met = AgentValue(0.0)

        def after(self, meeting):
            meeting.agents[0].met += 2.0**2

    promises = {"keeps_reach": True, "keeps_clusters": True, "same_in_python": True}
    plain = AdaptiveDWModel("complete:12", rng=1)
    careful, promised = (
        AdaptiveDWModel("complete:12", variations=[type("Counting", (Counting,), made)], rng=1)
        for made in ({"same_in_python": True}, promises)
    )
    for model in (plain, careful, promised):
        model.advance(5000)
    assert whole_state(careful) == whole_state(promised) and careful.interactions == plain.interactions
    assert (plain.final, careful.final, promised.final) == (True, False, True)
    assert [model._engine.program.may_narrow_ties for model in (careful, promised)] == [True, False]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"distance": lambda self, agent, other, gap: self.random()}, "may be asked at any time"),
        ({"distance": lambda self, agent, other: 0.0}, r"def distance\(self, agent, other, gap\)"),
        ({"distance": lambda self, agent, other, gap: -1.0}, "finite number of at least 0"),
        (
            {"bound": lambda self, agent, tie, b: self.agent_before(agent).opinion},
            "cannot use self.agent_before",
        ),
        ({"accepts": lambda self, meeting: self.rewire(meeting.ends[0])}, "cannot use self.rewire"),
        ({"accepts": lambda self, meeting: None}, "True or False"),
        ({"starting_weights": lambda self, weights, network, rng: weights[1:]}, "must return 78 numbers"),
    ],
)
def test_a_faulty_hook_is_named(body, words):
    with pytest.raises(InputError, match=f"Faulty.*{words}"):
        AdaptiveDWModel(variations=[type("Faulty", (Variation,), body)], rng=1).advance(1)


@pytest.mark.parametrize(
    ("variation", "kind"),
    [
        *itertools.product(
            [Picky, Lopsided, Eager, Swapping], [{"group_size": 3}, {"selection": "everyone"}]
        ),
        (InTurn, {"selection": "everyone"}),
        (InTurn, {"selection": "similar"}),
        (Picky, {"contacts": [(0, 1)]}),
    ],
)
def test_hooks_for_two_agents_are_refused_elsewhere(variation, kind):
    with pytest.raises(InputError, match=f"{variation.__name__}.*Leave one out"):
        AdaptiveDWModel(variations=[variation], duration=5, **kind)


@pytest.mark.parametrize("variation", [Picky, Lopsided])
def test_explain_refuses_what_weights_and_opinions_do_not_show(variation):
    with pytest.raises(InputError, match="cannot be explained: waiting is judged"):
        explain(AdaptiveDWModel(variations=[variation]))


def test_a_baseline_that_still_adapts_is_pointed_out(tmp_path, capsys):
    class Forgetful(Variation):
        def weigh(self, meeting, weight):
            return 0.9 * weight

    class Switchable(Forgetful):
        forgetting = Parameter(0.1, baseline=0.0)

    words = "Forgetful changes weights in the baseline too"
    assert words in AdaptiveDWModel(variations=[Forgetful], **BASELINE).notes[-1]
    assert not AdaptiveDWModel(variations=[Forgetful]).notes
    assert not catalogue([Switchable]).baseline_notes({})
    for baseline in (True, False):
        run_sweep(
            network="karate", variations=[Forgetful], duration=5, repeats=1, workers=1, baseline=baseline
        )
        assert (words in "".join(capsys.readouterr())) == baseline


OLDER = """
from adaptive_dw import Count, Parameter, Variation


class Older(Variation):
    softness = Parameter(0.5)
    group_size = Count(4, 1, 500)

    def distance(self, meeting):
        return meeting.gap / self.group_size

    def weigh(self, meeting, weight):
        return weight * (1 - self.softness * self.distance(meeting))
"""


@pytest.mark.filterwarnings("ignore:Older calls its own method")
def test_a_variation_that_had_our_new_names_first_keeps_its_runs(tmp_path):
    """The ids and the times are those that version 1.1 gave."""
    (tmp_path / "older.py").write_text(OLDER)
    variations = [f"{tmp_path / 'older.py'}:Older"]
    with pytest.warns(NoEffectWarning, match="Older calls its own method distance"):
        catalogue(variations)
    sweep = {"network": "complete:8", "softness": [0, 0.5], "group_size": [2, 200], "repeats": 1}
    runs = run_sweep(out=tmp_path / "out", variations=variations, baseline=False, workers=1, **sweep)
    found = runs[["softness", "group_size", "run_id", "interactions"]].itertuples(index=False, name=None)
    assert list(found) == [
        (0.0, 2, "r05b08a66015041-0", 66),
        (0.5, 2, "rfc8ab81098e14e-0", 41),
        (0.0, 200, "r89b84e375a0795-0", 50),
        (0.5, 200, "r7deff79191bac3-0", 58),
    ]


def test_our_new_parameters_at_their_defaults_change_no_id():
    class Other(Variation):
        size = Count(1)

    for more in ({}, {"variations": [Other]}):
        sweep = {"network": "karate", "duration": 5, "repeats": 1, "workers": 1, "progress": False, **more}
        runs = run_sweep(softness=[0, 0.1], group_size=[2, 3], **sweep)
        assert runs["run_id"].nunique() == 8 and set(run_sweep(**sweep)["run_id"]) < set(runs["run_id"])


def test_a_subclass_that_had_our_new_names_first_keeps_its_run():
    class Older(AdaptiveDWModel):
        group_size = 5

        def step(self):
            self.softness = 0.5
            super().step()

    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        older, plain = Older(rng=1), AdaptiveDWModel(rng=1)
    for _ in range(20):
        older.step()
        plain.step()
    assert whole_state(older) == whole_state(plain) and (older.group_size, older.softness) == (5, 0.5)
    assert len(notices) == 2

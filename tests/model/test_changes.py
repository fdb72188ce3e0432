"""Planned changes, against the same things done by hand."""

import copy
import pickle
import random
from contextlib import suppress
from itertools import groupby
from operator import itemgetter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model import AdaptiveDWModel, InputError
from model.changes import changes_text, read_changes
from model.errors import NoEffectWarning

labels = st.text(min_size=1, max_size=6)
times, shares = st.integers(0, 10**12), st.floats(0, 1)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(times, st.sampled_from(["confidence_bound", "delta", "noise"]), shares)
        | st.tuples(times, st.just("media_opinion"), st.lists(shares, min_size=1, max_size=3))
        | st.tuples(times, st.just("duration"), st.none())
        | st.tuples(times, st.just("opinion"), labels, shares)
        | st.tuples(times, st.just("zealot"), labels, st.booleans())
        | st.tuples(times, st.sampled_from(["tie", "cut"]), labels, labels).filter(lambda c: c[2] != c[3]),
        max_size=4,
    )
)
def test_the_text_is_one_line_without_commas_and_loses_nothing(changes):
    text = changes_text(changes)
    assert "," not in text
    assert len(text.splitlines()) <= 1
    assert read_changes(text) == read_changes(changes)


def test_a_links_changes_are_read_too():
    assert changes_text("9:cut:1:2,5:mu:0.1") == "5:mu:0.1;9:cut:1:2"
    assert read_changes("none") == read_changes("") == read_changes(None) == ()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([(5, "confidence_bond", 0.1)], "Did you mean 'confidence_bound'"),
        ([(5, "initial_weight", 0.1)], "decides how a run starts"),
        ([(5, "c", 1.5)], "confidence_bound must be"),
        ([(-1, "c", 0.5)], "time of a change"),
        ([(2.5, "c", 0.5)], "time of a change"),
        ([(5, "opinion", 3)], "500:opinion:Ann:0.9"),
        ([(5, "opinion", 3, float("nan"))], "from 0 to 1"),
        ([(5, "zealot", 3, 0.5)], "True or False"),
        ([(5, "tie", 3, 3)], "two different agents"),
        ([(5, "weight_rule", min)], "only to paper or engagement"),
        ((5, "c", 0.5), "must be a list"),
        ({5: ("c", 0.5)}, "must be a list"),
        ("5:c", "500:c:0.4"),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(changes, words):
    with pytest.raises(InputError, match=words):
        read_changes(changes)


def by_hand(changes, **arguments):
    """The meaning of a plan, written out with the model's ordinary calls."""
    model = AdaptiveDWModel(**arguments)
    for time, together in groupby(sorted(changes, key=itemgetter(0)), itemgetter(0)):
        model.advance(time - model.interactions)
        for _, name, *values in together:
            if name in ("tie", "cut"):
                with suppress(InputError):
                    (model.add_tie if name == "tie" else model.cut_tie)(*values)
            elif name in ("opinion", "zealot"):
                agent = model.node_agents[model.index_of(values[0])]
                setattr(agent, {"zealot": "is_zealot"}.get(name, name), values[1])
            else:
                setattr(model, name, values[0])
    model.run_model()
    return model


def state(model):
    arrays = model.opinions, model.edges, model.weights
    return model.interactions, model.status, *(array.tolist() for array in arrays)


def random_changes(chance):
    families = AdaptiveDWModel("florentine").network.labels
    changes = {}
    for _ in range(6):
        one, other = chance.sample(families, 2)
        change = chance.choice(
            [
                ("confidence_bound", chance.choice([0.1, 0.5])),
                ("decay", 0.9),
                ("rewiring", 0.3),
                ("opinion", one, chance.random()),
                ("zealot", one, True),
                ("tie", one, other),
                ("cut", "Medici", "Albizzi"),
            ]
        )
        time = chance.choice([0, 1, 40, 41, 700, 1900])
        changes[time, change[0]] = (time, *change)
    return list(changes.values())


def one_at_a_time(model):
    while model.interact():
        pass


def in_steps(model):
    model.interactions_per_step = 37
    while model.running:
        model.step()


@pytest.mark.filterwarnings("ignore::model.errors.NoEffectWarning")
@pytest.mark.parametrize("seed", range(12))
def test_every_way_of_running_makes_the_changes_as_by_hand(seed):
    changes = random_changes(random.Random(seed))
    arguments = {"network": "florentine", "confidence_bound": 0.3, "max_interactions": 2000, "rng": seed}
    expected = state(by_hand(changes, **arguments))
    for run in (one_at_a_time, in_steps, AdaptiveDWModel.run_model, lambda model: model.advance(10**6)):
        run(model := AdaptiveDWModel(changes=changes, **arguments))
        assert state(model) == expected
        assert (model.changes, len(model.changes_made)) == ((), len(changes))
    model = AdaptiveDWModel(changes=changes_text(changes), **arguments)
    model.advance(40)
    for twin in (copy.deepcopy(model), pickle.loads(pickle.dumps(model)), model.restarted(), model):
        twin.run_model()
        assert state(twin) == expected


def test_a_run_that_has_ended_gets_one_moments_changes_together_and_goes_on():
    plain = AdaptiveDWModel("complete:10", 1, rng=1)
    plain.run_model()
    campaign = [(10**6, "opinion", 0, 0.9), (10**6, "zealot", 0, True)]
    model = AdaptiveDWModel("complete:10", 1, rng=1, changes=campaign)
    model.run_model()
    assert [made.time for made in model.changes_made] == [plain.interactions] * 2
    assert model.opinions == pytest.approx([0.9] * 10, abs=0.01)


@pytest.mark.filterwarnings("error::model.errors.NoEffectWarning")
def test_a_value_that_a_later_change_brings_into_play_is_not_called_idle():
    given = AdaptiveDWModel("complete:5", 1, media_opinion=0.9, duration=300, changes="5:media:1", rng=1)
    set_later = AdaptiveDWModel("complete:5", 1, duration=300, changes="5:media:1", rng=1)
    set_later.media_opinion = 0.9
    for model in (given, set_later):
        model.run_model()
        assert model.opinions == pytest.approx([0.9] * 5, abs=0.01)
    with pytest.warns(NoEffectWarning, match="media_opinion has no effect"):
        AdaptiveDWModel(media_opinion=0.9, changes="5:c:0.4")


@pytest.mark.filterwarnings("error::model.errors.NoEffectWarning")
def test_parameters_of_one_time_act_together_in_any_order():
    changes = [(5, "media_opinion", 0.9), (5, "noise", 0.1), (5, "media", 0.2), (5, "duration", 50)]
    model = AdaptiveDWModel(rng=1, changes=changes)
    model.run_model()
    assert (model.interactions, model.status, model.noise, model.media_opinion) == (50, "finished", 0.1, 0.9)


def test_a_later_limit_is_followed():
    model = AdaptiveDWModel(rng=1, max_interactions=10, changes=[(10, "max_interactions", 30)])
    assert model.advance(100) == 30


def test_a_halted_run_gets_no_change_and_a_copy_can_have_a_plan_of_its_own():
    model = AdaptiveDWModel(rng=1, changes="100:c:0.5")
    model.advance(50)
    twin = copy.deepcopy(model)
    twin.changes += ((60, "opinion", 3, 1.0),)
    twin.advance(10)
    model.running = False
    model.run_model()
    assert (twin.opinions[3], model.confidence_bound, len(model.changes)) == (1, 0.2, 1)
    with pytest.raises(InputError, match="in the past"):
        twin.changes = [(59, "c", 0.1)]
    assert [change.flat for change in twin.changes] == [(100, "confidence_bound", 0.5)]


def test_the_loop_does_the_work_between_changes(monkeypatch):
    model = AdaptiveDWModel(rng=1, tolerance=0, changes="100:c:0.5;200:cut:0:1")
    monkeypatch.setattr("model.interaction.next_pair", lambda _: pytest.fail("went one at a time"))
    assert (model.advance(300), len(model.edges)) == (300, 77)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"changes": "900:c:0.3", "duration": 100}, "the run ends at 100"),
        ({"changes": "900:opinion:1:0", "max_interactions": 100}, "unless the run settles"),
        ({"changes": "5:media_opinion:0.2"}, "media_opinion has no effect here"),
        ({"changes": "5:c:0.1;5:c:0.3"}, "another at that time replaces it"),
        ({"changes": "5:cut:0:9"}, "no tie to cut"),
        ({"changes": "5:tie:0:1"}, "tied already"),
    ],
)
def test_a_change_that_cannot_act_gets_a_notice(arguments, words):
    with pytest.warns(NoEffectWarning, match=words):
        AdaptiveDWModel(rng=1, **arguments).advance(10)


@pytest.mark.parametrize(
    ("changes", "words"),
    [("5:zealot:Medicci:1", "Did you mean 'Medici'"), ("5:noise:0.1", "needs a duration")],
)
def test_what_would_fail_on_the_way_is_refused_at_the_start(changes, words):
    with pytest.raises(InputError, match=words):
        AdaptiveDWModel("florentine", changes=changes)


def test_a_subclass_that_has_changes_of_its_own_keeps_them():
    class Counting(AdaptiveDWModel):
        def __init__(self, **arguments):
            super().__init__(**arguments)
            self.changes = []

        def step(self):
            super().step()
            self.changes.append(self.compromises)

    model = Counting(rng=1)
    model.step()
    assert len(model.changes) == 1


def test_a_run_that_is_brought_to_an_end_by_hand_still_gets_its_changes():
    model = AdaptiveDWModel(rng=1, max_interactions=30, changes="20:c:0.5")
    model.confidence_bound = 0
    while model.running:
        model.step()
    assert (model.interactions, model.changes_made[0].time) == (30, 0)


def test_changes_come_before_snapshots_and_can_give_a_contact_its_tie():
    contacts, changes = [(0, 1), (0, 9)], "1:tie:0:9;1:opinion:5:1"
    model = AdaptiveDWModel(rng=1, contacts=contacts, changes=changes, snapshots=[1])
    model.run_model()
    assert (model.interactions, model.snapshots[1].opinions[5], len(model.snapshots[1].edges)) == (2, 1, 79)


def test_clusters_are_not_final_while_a_change_is_to_come():
    model = AdaptiveDWModel("complete:10", 1, initial_opinions=[0.5] * 10, duration=9, changes="5:c:0.1")
    assert not model.final
    model.advance(5)
    assert model.final

"""Planned changes, against the same things done by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model import InputError
from model.changes import changes_text, read_changes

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

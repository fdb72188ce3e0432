from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.links import read_link, write_link
from dashboard.settings import CHECKS, LIVE, Change, Settings
from model import InputError

VERSION_1 = (
    "?v=1&network=sbm:80:0.2:0.01&c=0.25&mu=0.4&z0=0.5&gamma=0.2&delta=0.9&eta=0.05&tol=0.001"
    "&max_interactions=50000&weight_distribution=pareto:1.5&selection=node&weight_rule=engagement"
    "&seed=7&view=compare&repeats=3&changes=100:c:0.3,250:mu:0.1"
)


def test_a_version_1_link_opens():
    expected = Settings(
        network="sbm:80:0.2:0.01",
        confidence_bound=0.25,
        compromise=0.4,
        initial_weight=0.5,
        reinforcement=0.2,
        decay=0.9,
        engagement=0.05,
        tolerance=0.001,
        max_interactions=50_000,
        weight_distribution="pareto:1.5",
        selection="node",
        weight_rule="engagement",
        seed=7,
        view="compare",
        repeats=3,
        changes=(Change(100, "confidence_bound", 0.3), Change(250, "compromise", 0.1)),
    )
    assert read_link(VERSION_1) == (expected, [])
    assert "?" + write_link(expected) == VERSION_1


def test_what_a_version_1_link_leaves_out_keeps_its_meaning():
    assert asdict(read_link("?v=1&seed=1")[0]) == {
        "network": "er:120:0.08",
        "confidence_bound": 0.2,
        "compromise": 0.3,
        "initial_weight": 0.1,
        "reinforcement": 0.1,
        "decay": 0.5,
        "engagement": 0.1,
        "tolerance": 0.01,
        "max_interactions": 10**8,
        "weight_distribution": "equal",
        "selection": "edge",
        "weight_rule": "paper",
        "opinion_rule": "paper",
        "opinions": "uniform",
        "seed": 1,
        "view": "watch",
        "repeats": 10,
        "changes": (),
    }


values = st.floats(0.0, 0.5, exclude_min=True)


@given(st.dictionaries(st.sampled_from(LIVE), values), st.lists(st.tuples(st.sampled_from(LIVE), values)))
def test_every_digit_survives_a_link(start, moves):
    changes = tuple(Change(10 * (i + 1), *move) for i, move in enumerate(moves))
    settings = Settings(**start, changes=changes)
    assert read_link(write_link(settings)) == (settings, [])


def test_a_link_without_a_seed_gives_each_student_their_own():
    assert len({read_link("?c=0.3")[0].seed for _ in range(10)}) > 1


def test_long_names_and_foreign_keys():
    settings, unknown = read_link("?confidence_bound=0.4&utm_source=mail")
    assert (settings.confidence_bound, unknown) == (0.4, ["utm_source"])


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("v=2&c=0.1", "version 2 link.*Update"),
        ("c=1.5", r"confidence_bound must be a number in \[0, 1\]"),
        ("c=nan", "confidence_bound"),
        ("mu=", "compromise"),
        ("seed=1.5", "seed must be a whole number"),
        ("repeats=1000", "repeats.*1 to 50"),
        ("network=complete:2000", "up to 10,000 and 200,000"),
        ("network=cycle:10001:2", "up to 10,000"),
        ("network=er:10", "needs N and p"),
        ("network=data/friends.csv", "not the name of a network"),
        ("weight_rule=rules.py:mine", "weight_rule must be one of"),
        ("opinion_rule=rules.py", "opinion_rule must be one of"),
        ("opinions=opinions.csv", "opinions must be one of"),
        ("changes=5:seed:2", "changes must be"),
        ("changes=soon:c:0.2", "time of a change"),
        ("changes=5:c:2", "confidence_bound"),
    ],
)
def test_a_bad_link_names_its_fault(query, words):
    with pytest.raises(InputError, match=words):
        read_link(query)


@given(
    st.sampled_from([*CHECKS, "changes", "v"]),
    st.text() | st.from_regex(r"[-+0-9e.:,c]{1,30}", fullmatch=True),
)
def test_any_text_is_read_or_refused(key, text):
    try:
        settings, _ = read_link(f"{key}={text}")
    except InputError:
        return
    assert read_link(write_link(settings))[0] == settings

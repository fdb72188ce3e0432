import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.plans.edits import Change
from dashboard.plans.settings import VERSION_1, Settings
from dashboard.sessions.session import Session
from dashboard.views.links import is_live, read_link, write_link
from model import InputError
from tests.dashboard.asking import answer, finish, opened

RELEASED = json.loads(Path(__file__).with_name("released_links.json").read_text(encoding="utf-8"))
"""Links as commit 4ce12c6 wrote them, with each run's last time and first three opinions there."""


@pytest.mark.parametrize("link", RELEASED)
def test_a_released_link_gives_the_same_run_and_is_written_the_same(link):
    session = opened(link)
    content = finish(session)
    if session.sweep:
        assert [
            [row["seed"], row["confidence_bound"], row["interactions"]] for row in session.sweep.rows
        ] == RELEASED[link]
    else:
        assert [[run.model.interactions, *run.model.opinions[:3]] for run in session.runs] == RELEASED[link]
    assert write_link(session.settings) == content["settings"]["link"] == link


def test_what_a_version_1_link_leaves_out_keeps_its_meaning():
    found = read_link("?v=1&seed=1")[0]
    assert [found[name] for name in VERSION_1] == [
        *("er:120:0.08", 0.2, 0.3, 0.1, 0.1, 0.5, 0.1, 0.01, 10**8),
        *("equal", "edge", "paper", "paper", "uniform", 1, "watch", 10),
    ]


@pytest.mark.parametrize(
    "newer", ["noise=0.1", "selection=similar", "opinions=camps:2:0.1", "changes=0:cut:1:2"]
)
def test_a_link_that_an_older_server_would_misread_says_version_2(newer):
    assert write_link(read_link(newer)[0]).startswith("v=2&")


LIVE = st.sampled_from(
    [name for name in Settings().names if is_live(Settings(), name) and name != "group_size"]
)
values = st.floats(0.0, 0.5, exclude_min=True)


@settings(max_examples=50, deadline=None)
@given(
    st.dictionaries(LIVE, values),
    st.lists(st.tuples(LIVE, values) | st.tuples(st.just("opinion"), st.tuples(st.just(3), values))),
)
def test_every_digit_survives_a_link(start, moves):
    changes = tuple(Change(10 * (i + 1), *move) for i, move in enumerate(moves))
    chosen = Settings(changes=changes).changed(start)
    assert read_link(write_link(chosen)) == (chosen, [])


def test_a_link_without_a_seed_gives_each_student_their_own():
    assert len({read_link("?c=0.3")[0].seed for _ in range(10)}) > 1


@pytest.mark.parametrize(
    "typed",
    [
        "?Network=ER:50:0.2&C=0.3&VIEW=Compare&SEED=1200&Changes=5:C:0.1,9:MU:0.25",
        "?network=er:50:0,2&c=0,3&view=compare&seed=1,200&changes=5:c:0,1,9:mu:0,25",
        "network=er%3A50%3A0.2&confidence-bound=.3&view=compare&changes=5:c:0.1,9:mu:0.25&seed=1200.",
        "/?network=er:50:0.2&amp;c=,3&amp;view=compare&amp;seed=1200&amp;changes=5:c:0.1,9:mu:0.25).",
        "?network=er:50:0.2&c= 0.3&view=compare&seed=1200&changes=5:c:0.1,9:mu:0.25?utm_source=m&fbclid=x",
    ],
)
def test_a_typed_link_is_forgiven(typed):
    assert read_link(typed) == read_link(
        "network=er:50:0.2&c=0.3&view=compare&seed=1200&changes=5:c:0.1,9:mu:0.25"
    )
    assert read_link(typed)[1] == []


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ("c=1.5", "Confidence bound must be a number in [0, 1], not 1.5. The link's c was left out."),
        ("c=nan", "Confidence bound must"),
        ("mu=", "Compromise must"),
        ("seed=1.5", "Seed must be a whole number"),
        ("repeats=1000", "1 to 50"),
        ("max_interactions=1e11", "Max interactions must be a whole number from 0 to 10000000000"),
        ("network=complete:2000", "up to 10,000 and 200,000"),
        ("network=er:10", "needs N and p"),
        ("network=data/friends.csv", "not the name of a network"),
        ("weight_rule=rules.py:mine", "Weight rule must be one of"),
        ("weight_rule=own", "--weight-rule"),
        ("opinions=opinions.csv", "Starting opinions must be"),
        ("bound_distribution=README.md", "Spread of bounds must be one of"),
        ("variations=mine.py:Mine", "--variation"),
        ("weight_distribution=network", "needs edge weights"),
        ("directed=true", "directions"),
        ('zealots=["Ann"]', "Ann"),
        ("zelots=0.1", "Did you mean 'zealots'?"),
        ("lesson=zelots", "Did you mean 'zealots'?"),
        ("changes=5:seed:2", "Seed must stay the same"),
        ("changes=soon:c:0.2", "time of a change"),
        ("changes=5:c:2", "Confidence bound must"),
        ("changes=5:opinion:500:1", "agents that this network lacks"),
        ("changes=5:bias:1", "no effect"),
    ],
)
def test_one_bad_value_is_named_in_the_pages_words_and_the_rest_is_kept(bad, words):
    content = answer(Session(), "open", link=f"?delta=0.7&{bad}&view=compare").content
    assert "error" not in content
    assert words in " ".join(content["notices"])
    assert (content["settings"]["decay"], content["settings"]["view"]) == (0.7, "compare")


def test_a_newer_link_is_refused():
    with pytest.raises(InputError, match=r"version 3 link.*Update"):
        read_link("v=3&c=0.1")


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from([*Settings().names, "changes"]),
    st.text() | st.from_regex(r"[-+0-9e.:,c]{1,30}", fullmatch=True),
)
def test_any_text_is_read_or_left_out(key, text):
    chosen, _ = read_link(f"{key}={text.replace('&', '').replace('?', '')}&seed=1")
    assert read_link(write_link(chosen))[0] == chosen

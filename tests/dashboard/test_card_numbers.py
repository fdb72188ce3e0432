"""Every number on a card, against what the screen shows. A new number fails here until it has a check."""

import re
from functools import cache

import numpy as np
import pytest

from dashboard.inputs.sources import Sources
from dashboard.lessons import CARDS, GUIDE
from dashboard.words.endings import verdict
from tests.dashboard.asking import array, ask, opened

NUMBER = re.compile(
    r"\d|\b(two|three|four|five|six|seven|eight|nine|ten|tenth|twenty|hundreds?|halved)\b", re.I
)
ABOUT_THE_RULE = (
    *("two people", "two agents", "one of the two", "two groups", "Two villages", "room in two", "those two"),
    *("from 0 to 1", "between 0 and 1", "zealots to 1", "1 / (2c)"),
)


class Screen:
    """What a browser is sent when the card opens."""

    def __init__(self, key):
        self.card, self.session = (
            CARDS[key],
            opened(f"lesson={key}" + "&seed=1" * ("seed" not in CARDS[key].settings)),
        )
        self.reply = ask(self.session, "play", count=0)
        self.controls, scene = self.reply.content["settings"], self.reply.content["scene"]
        self.agents, self.ties = len(scene["labels"]), array(self.reply, scene["drawn"]).reshape(-1, 2)

    def __getitem__(self, name):
        return array(self.reply, self.reply.content["runs"][0][name])

    def has(self, **values):
        return values.items() <= self.controls.items()

    def share_ending(self, pattern, **values):
        """How often, over many seeds, the closing sentence matches."""
        return np.mean([bool(re.search(pattern, words)) for words in endings(self.card.key, *values.items())])

    def judged(self, *opinions):
        """Whether a run that ended with these (number of agents, opinion) groups would solve the puzzle."""
        (run,) = self.session.runs
        run.model.opinions = [opinion for size, opinion in opinions for _ in range(size)]
        run.model.running = False
        return self.card.judge([run], None)["solved"]


@cache
def endings(key, *values):
    models = [Sources().build(CARDS[key].start(seed).changed(dict(values))) for seed in range(40)]
    for model in models:
        model.advance(10**6)
    return [verdict(model) or "" for model in models]


def split_at(screen, size):
    """The judge goes by clusters, so these agents are tied to one another and to nobody else."""
    (run,) = screen.session.runs
    run.model.network = "complete:24"
    return screen.judged((size, 0.0), (24 - size, 1.0))


CLAIMS = {
    "start": {"Four short steps": lambda _: len(GUIDE) == 5},
    "start-2": {
        "You say 0.45": lambda s: s["opinions"][0] == np.float32(0.45),
        "neighbour says 0.7": lambda s: s["opinions"][1] == np.float32(0.7),
    },
    "start-4": {"80 people": lambda s: s.agents == 80},
    "meeting": {
        "Eight agents": lambda s: s.agents == 8,
        "c = 0.3": lambda s: s.has(confidence_bound=0.3),
        "halved (δ = 0.5)": lambda s: s.has(decay=0.5),
    },
    "bound": {"A hundred agents": lambda s: s.agents == 100, "ten times": lambda s: s.has(repeats=10)},
    "weights": {"starts at weight 0.5": lambda s: set(s["weights"]) == {128}},
    "dense": {"c = 0.07": lambda s: s.has(confidence_bound=0.07)},
    "sparse": {
        "c = 0.07": lambda s: s.has(confidence_bound=0.07),
        "a tenth of": lambda s: s.has(decay=0.1),
        "about eight neighbours": lambda s: round(2 * len(s.ties) / s.agents) == 8,
    },
    "zealots": {
        "agree near 0.5": lambda s: s.share_ending(r"onsensus: .* near 0\.(4[5-9]|5[0-5])", zealots=0) > 0.75,
        "one in twenty": lambda s: s["zealots"].mean() == 1 / 20,
        "holds 0.75": lambda s: set(s["opinions"][s["zealots"] > 0]) == {0.75},
    },
    "broadcaster": {"says 0.7": lambda s: s.reply.content["runs"][0]["media"] == [0.7]},
    "trust": {"two or three camps": lambda s: s.share_ending(": [23] camps", bound_reinforcement=0) >= 0.9},
    "bridge": {
        "22 of the 24": lambda s: s.judged((22, 0.5), (2, 0)) and not s.judged((21, 0.5), (3, 0)),
        "at most three": lambda s: s.card.budget == 3,
    },
    "room": {
        "27 of the 30 above 0.6": lambda s: s.judged((27, 0.61), (3, 0)) and not s.judged((26, 1), (4, 0.6)),
        "at most three": lambda s: s.card.budget == 3,
    },
    "split": {
        "Five ties cross": lambda s: ((s.ties[:, 0] < 12) & (s.ties[:, 1] >= 12)).sum() == 5,
        "two camps of at least eight": lambda s: split_at(s, 8) and not split_at(s, 7),
    },
    "wait": {"One tie joins two villages": lambda s: ((s.ties[:, 0] < 12) & (s.ties[:, 1] >= 12)).sum() == 1},
}
# These are about many runs. test_lessons.py checks them, with the measures that the charts show.
OVER_MANY_RUNS = {
    "bound": (
        "five at c = 0.1",
        "two or three at 0.2",
        "From 0.35 on",
        "At 0.3",
        "hundreds of runs, about one in three",
    ),
    "weights": ("climbs to 1", "towards 0"),
    "dense": ("over 8 runs of 10",),
    "sparse": ("over 8 runs of 10", "δ to 0.9"),
    "entropy": ("more than 1%", "c = 0.05 to 0.2", "At c = 0.05"),
    "wait": ("within 30,000 interactions",),  # in test_waiting.py
}


@pytest.mark.parametrize("key", CARDS)
def test_every_number_on_a_card_is_true_of_the_screen(key):
    card, claims = CARDS[key], CLAIMS.get(key, {})
    text, screen = " ".join([card.setup, card.question, card.explanation]), claims and Screen(key)
    for phrase, holds in claims.items():
        assert holds(screen), phrase
    for phrase in (*claims, *OVER_MANY_RUNS.get(key, ())):
        assert phrase in text
        text = text.replace(phrase, "")
    assert not NUMBER.search(re.sub("|".join(map(re.escape, ABOUT_THE_RULE)), "", text, flags=re.I))

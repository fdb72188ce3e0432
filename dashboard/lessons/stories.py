"""The variations as stories, each with values that show it well. ``test_lessons.py`` checks what they say."""

from functools import partial

from dashboard.lessons.card import Lesson

_story = partial(Lesson, kind="story", plays=True, speed=2000, show={"pull": True})

STORIES = (
    _story(
        "zealots",
        "A few who never budge",
        "This town is open-minded, and would agree near 0.5. But one in twenty is a zealot, drawn as a "
        "square, who holds 0.75 whatever anyone says. They never give ground, so as a rule the others "
        "give all of it.",
        {"confidence_bound": 0.35, "zealots": 0.05, "zealot_opinion": 0.75},
        question="Move the zealots to 1. Does being more extreme win them more?",
        controls=("zealots", "zealot_opinion"),
        against="Zealots",
    ),
    _story(
        "broadcaster",
        "A broadcaster",
        "Now and then, instead of meeting a neighbour, an agent hears a broadcaster that always says 0.7. "
        "Like any voice, it moves only those who are closer than c to it.",
        {"confidence_bound": 0.3, "media": 0.05, "media_opinion": 0.7},
        question="Make it much louder. Does it win more of the town, or less?",
        controls=("media", "media_opinion"),
        against="Media",
    ),
    _story(
        "unfriending",
        "Unfriending",
        "After a disagreement, one of the two may drop the other and befriend a stranger. Watch the dashed "
        "ties disappear, until nobody knows anyone who disagrees.",
        {"rewiring": 0.5, "reinforcement": 0, "decay": 1},
        question="Without unfriending, the same town splits too. What is different?",
        controls=("rewiring",),
        against="Rewiring",
        source="After Kozma and Barrat (2008).",
    ),
    _story(
        "feed",
        "A feed that knows you",
        "These agents are open-minded enough to agree. But a feed now chooses whom each one meets, and it "
        "prefers those who think alike already. The bias is how strongly.",
        {"confidence_bound": 0.35, "selection": "similar", "bias": 1, "reinforcement": 0, "decay": 1},
        question="How much longer does the town take to settle with the feed than without?",
        controls=("bias",),
        against="Feed",
        speed=50_000,
        source="After Sîrbu, Pedreschi, Giannotti and Kertész (2019).",
    ),
    _story(
        "noise",
        "Second thoughts",
        "Once in a while an agent forgets the talk and thinks afresh, landing on any opinion at all. Such a "
        "town never comes to rest, so the run simply ends after a while.",
        {"noise": 0.03, "reinforcement": 0, "decay": 1},
        question="How much noise can the bands take before they dissolve?",
        controls=("noise",),
        against="Noise",
        source="After Pineda, Toral and Hernández-García (2009).",
    ),
    _story(
        "repulsion",
        "Arguments that backfire",
        "Here, agents who differ by more than the repulsion bound do not just ignore each other. Each "
        "digs in, and moves further away.",
        {"repulsion_bound": 0.3, "reinforcement": 0, "decay": 1},
        question="Lower the decay factor, so that those who quarrel stop meeting. Does that calm the town?",
        controls=("repulsion_bound", "decay"),
        against="Repulsion",
        source="After Jager and Amblard (2005).",
    ),
    _story(
        "trust",
        "Trust that grows",
        "Each good talk makes two agents a little more open to each other, so a friend can later be heard "
        "from further away than a stranger.",
        {"confidence_bound": 0.15, "bound_reinforcement": 0.2},
        question="Without trust this narrow-minded town ends in two or three camps. And with it?",
        controls=("bound_reinforcement", "bound_decay"),
        against="Trust",
        source="After Li, Luo and Porter (arXiv 2303.07563).",
    ),
)

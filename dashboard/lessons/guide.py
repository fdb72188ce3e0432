"""The guided start. It shows where it is going, and then builds the model up from two people."""

from functools import partial

from dashboard.lessons.card import Lesson
from dashboard.plans.edits import Change
from dashboard.words.terms import PAPER

_step = partial(Lesson, kind="start", show={"pull": True, "charts": False})
_FIXED_TIES = {"reinforcement": 0, "decay": 1}
_TOWN = {"network": "er:80:0.14", "confidence_bound": 0.2, "seed": 1}


def _pair(key: str, title: str, setup: str, yours: float, theirs: float, controls: tuple[str, ...]) -> Lesson:
    settings = {"network": "complete:2", "confidence_bound": 0.3, "initial_weight": 0.5, "duration": 10**6}
    return _step(
        key,
        title,
        setup,
        settings | _FIXED_TIES,
        changes=(Change(0, "opinion", (0, yours)), Change(0, "opinion", (1, theirs))),
        names=("You", "Your neighbour"),
        scale=("none of it", "half", "all of it"),
        action="Let them talk",
        tools=("opinion",),
        controls=controls,
    )


GUIDE = (
    _step(
        "start",
        "Why do we end up in camps?",
        "A town is asked: how much of the centre should be car-free? Each dot is a person, coloured by "
        "their answer. Each line is two people who talk.\n"
        "Nobody here is angry, and nobody is lied to. Yet watch them split. Four short steps show why.",
        _TOWN,
        plays=True,
        speed=500,
    ),
    _pair(
        "start-2",
        "Two people talk",
        "An opinion is a number from 0 to 1. You say 0.45: a little under half of the centre. Your "
        "neighbour says 0.7: most of it.\n"
        "That is close enough to listen. So each time you talk, you both give a little ground.",
        0.45,
        0.7,
        (),
    ),
    _pair(
        "start-3",
        "Unless they are too far apart",
        "People listen only to opinions near their own. How near is the confidence bound, c: the shaded "
        "range. Beyond it, talking changes nothing.\n"
        "Try it. Then raise c, or drag one of the two closer, and let them talk again.",
        0.25,
        0.8,
        ("confidence_bound",),
    ),
    _step(
        "start-4",
        "A whole town talks",
        "Now 80 people, called agents. Again and again a tie is picked at random, and its two agents talk.\n"
        "Each moves only towards people who are close already, so opinions gather into clusters that no "
        "longer hear one another. Would a larger c unite them?",
        _TOWN | _FIXED_TIES,
        plays=True,
        speed=500,
        controls=("confidence_bound",),
    ),
    _step(
        "start-5",
        "Ties learn",
        "We seek out those we agree with. So each tie has a weight: agreeing raises it, disagreeing lowers "
        "it, and heavy ties are picked more often.\n"
        "In the picture, heavy ties pull. The clusters become echo chambers that hardly meet. That is the "
        "whole model.",
        _TOWN,
        plays=True,
        speed=500,
        source=PAPER,
    ),
)

"""Four puzzles. Each has one seed, so that a solution can be shared as a link and tested."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dashboard.lessons.card import Lesson, standing_moves
from dashboard.runs.run import Run, awaited_by
from dashboard.runs.sweep import Sweep
from dashboard.words.endings import count, largest_agreement
from model import AdaptiveDWModel

Goal = Callable[[AdaptiveDWModel, int], tuple[bool, str]]
"""Whether a run that has ended met the goal with this many moves, and how it stands."""


def _judge(goal: Goal, move: str, runs: Sequence[Run], _: Sweep | None) -> dict[str, Any]:
    (run,) = runs
    moves = len(standing_moves(run.changes))
    if run.model.running:
        return {"over": False, "words": f"{count(moves, move)} so far. Press Play when you are ready."}
    solved, words = goal(run.model, moves)
    return {"over": True, "solved": solved, "words": words}


def _united(model: AdaptiveDWModel, _: int) -> tuple[bool, str]:
    agreed = largest_agreement(model.opinions).size
    hint = "Whom can the other camp still hear, and for how long?"
    return agreed >= 22, f"{agreed} of 24 agree. {hint * (agreed < 22)}".strip()


def _won(model: AdaptiveDWModel, moves: int) -> tuple[bool, str]:
    won = int((model.opinions > 0.6).sum())
    if won < 27:
        return False, f"{won} of 30 ended above 0.6. Who is close enough to the crowd to be heard?"
    best = "Nobody can do it with fewer." if moves == 1 else "It can be done with fewer."
    return True, f"{won} of 30 ended above 0.6, with {count(moves, 'zealot')}. {best}"


def _split(model: AdaptiveDWModel, _: int) -> tuple[bool, str]:
    second, first = sorted([0, *model.cluster_sizes().tolist()])[-2:]
    if second >= 8:
        return True, f"They ended in camps of {first} and {second}."
    return (
        False,
        f"{first} of 24 still ended in one cluster. Which tie between the groups joins agents closer than c?",
    )


_PATIENCE = 30_000
"""The interactions that a new tie may take to end the wait. One that works needs about half as many."""


def _wait_ended(runs: Sequence[Run], _: Sweep | None) -> dict[str, Any]:
    (run,) = runs
    model, moves = run.model, standing_moves(run.changes)
    if not moves and model.running:
        is_waiting = len(awaited_by(model, model.weights, model.receptive_edges())) > 0
        words = "Now it is waiting. Pause, and draw your tie." if is_waiting else "It is not waiting yet."
        return {"over": False, "words": words}
    if not moves:
        words = f"Left alone, it took {count(model.interactions, 'interaction')}. Start afresh, and step in."
        return {"over": True, "solved": False, "words": words}
    since = model.interactions - moves[0].time
    if model.running and since <= _PATIENCE:
        return {"over": False, "words": "Your tie is in place. Play on."}
    crosses = min(moves[0].agents) < 12 <= max(moves[0].agents)
    if crosses and model.status == "converged" and since <= _PATIENCE and len(model.cluster_sizes()) == 1:
        return {"over": True, "solved": True, "words": f"All agreed {since:,} interactions after your move."}
    why = "Could its agents hear each other when they first met?" if crosses else "Who still has to meet?"
    return {"over": True, "solved": False, "words": f"Your tie did not end the wait. {why}"}


_puzzle = partial(Lesson, kind="puzzle", speed=2000, show={"pull": False, "outlines": True})
# With small steps, chance has little say: the outcome follows from who can hear whom at the start.
_TWO_GROUPS = {"opinions": "communities:0.1", "compromise": 0.05}

PUZZLES = (
    _puzzle(
        "bridge",
        "Build a bridge",
        "Two villages have never met, and each is about to settle on a view of its own. Point at an agent, "
        "or tap it, to see its opinion. Drag from one agent to another to draw a tie, or to remove yours.",
        _TWO_GROUPS | {"network": "sbm:24:0.35:0", "confidence_bound": 0.35, "seed": 1992},
        question="Get 22 of the 24 to agree, with at most three new ties.",
        tools=("tie",),
        moves=("tie",),
        budget=3,
        judge=partial(_judge, _united, "new tie"),
        explanation="A tie helps only if its two agents are closer than c. The moderates on each side are, "
        "but only until their own village pulls them back. So a bridge joins moderates, and early.",
    ),
    _puzzle(
        "room",
        "Win the room",
        "Left alone, this room agrees near the middle. Click an agent to make it a zealot: it keeps the "
        "opinion that it has, whatever it hears. Click it again to take that back.",
        {"network": "er:30:0.25", "confidence_bound": 0.3, "duration": 6000, "seed": 5},
        question="Get 27 of the 30 above 0.6, with as few zealots as you can, and at most three.",
        tools=("zealot",),
        moves=("zealot",),
        budget=3,
        judge=partial(_judge, _won, "zealot"),
        explanation="An extremist is heard by few. Pulling hard also tears the room in two, and the far half "
        "stops listening. One moderate who never gives way brings everyone along, slowly.",
    ),
    _puzzle(
        "split",
        "Find the go-between",
        "These two groups start far apart, and yet they end up agreeing. Press Play to see it. Then start "
        "afresh, and drag one agent left or right to change its opinion. Point at an agent, or tap it, to "
        "see its opinion.",
        _TWO_GROUPS | {"network": "sbm:24:0.35:0.025", "confidence_bound": 0.38, "seed": 76},
        question="Keep them in two camps of at least eight, by changing one opinion.",
        tools=("opinion",),
        moves=("opinion",),
        budget=1,
        judge=partial(_judge, _split, "changed opinion"),
        explanation="Five ties cross between the groups, but at first only one joins agents who are closer "
        "than c. The whole consensus hangs on those two: changing anybody else makes no difference.",
    ),
    _puzzle(
        "wait",
        "End the wait",
        "One tie joins two villages, and its agents begin with a quarrel. Press Play until the run is "
        "waiting, and that tie lights up. Then drag from one agent to another to draw a tie, or to remove "
        "yours.",
        {"network": "sbm:24:0.35:0.007", "opinions": "communities:0.15", "seed": 346}
        | {"confidence_bound": 0.55, "compromise": 0.15, "decay": 0.001},
        question="With one new tie, get everyone to agree within 30,000 interactions of your move.",
        tools=("tie",),
        moves=("tie",),
        budget=1,
        judge=_wait_ended,
        explanation="The villages were ready to agree, but their only tie had faded in the quarrel, and a "
        "tie recovers only when its agents meet. Yours starts fresh, so it is soon used. In a dense network "
        "there is nearly always such a second way round, and the run seldom has to wait.",
    ),
)

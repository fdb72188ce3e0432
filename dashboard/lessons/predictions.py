"""Six lessons. Each starts from a fresh seed, so its claim holds as a rule, and a judge reads the very run.

``tests/dashboard/test_lessons.py`` checks every number quoted here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.lessons.card import Lesson
from dashboard.runs.run import Run
from dashboard.runs.sweep import Sweep
from dashboard.words.endings import quicker
from model.adaptive_dw import Interaction

Result = dict[str, Any] | None


def _disagreement(runs: Sequence[Run], _: Sweep | None) -> Result:
    step = runs[0].last_step
    if not isinstance(step, Interaction) or step.compromised:
        return None
    before, after = np.ptp(step.opinions_before), np.ptp(step.opinions_after)
    words = f"Meeting {runs[0].model.interactions:,} was between two agents {before:.2f} apart."
    return {"shown": 0 if after < before else 1 if after > before else 2, "words": words}


def _by_bound(sweep: Sweep | None, measure: str) -> dict[float, np.ndarray]:
    """The runs of a finished experiment along c, both sides together."""
    if sweep is None or len(sweep.rows) < sweep.size or sweep.settings.axis != "confidence_bound":
        return {}
    return {
        c: np.array([row[measure] for row in sweep.rows if row["confidence_bound"] == c])
        for c in sweep.values
    }


def _threshold(_: Sequence[Run], sweep: Sweep | None) -> Result:
    if not (clusters := _by_bound(sweep, "major_clusters")):
        return None
    first = next((c for c, counts in clusters.items() if (counts == 1).mean() > 0.5), None)
    if first is None:
        return {"shown": 2, "words": "Here consensus was not usual at any c."}
    shown = 0 if first <= 0.2 else 1 if first < 0.5 else 2
    share = f"{(clusters[first] == 1).sum()} of {len(clusters[first])} runs"
    return {"shown": shown, "words": f"Here consensus was first usual at c = {first:g}, with {share}."}


def _weights(runs: Sequence[Run], _: Sweep | None) -> Result:
    model = runs[0].model
    if model.running or not len(model.edges):
        return None
    low, high = (model.weights < 0.1).mean(), (model.weights > 0.9).mean()
    shown = 2 if low + high > 0.8 else 0 if (abs(model.weights - 0.5) < 0.2).mean() > 0.8 else 1
    return {"shown": shown, "words": f"Here {low:.0%} of the ties ended below 0.1, and {high:.0%} above 0.9."}


def _winner(runs: Sequence[Run], _: Sweep | None) -> Result:
    models = [run.model for run in runs]
    if any(model.running for model in models) or not runs[1].baseline:
        return None
    shown = (2, 0, 1)[quicker(models)]
    return {"shown": shown, "words": f"Here {('adaptive ties', 'the baseline', 'neither side')[shown]} won."}


def _winner_and_wait(runs: Sequence[Run], sweep: Sweep | None) -> Result:
    if (result := _winner(runs, sweep)) is None:
        return None
    tenths = round(10 * runs[0].time_spent_waiting)
    share = {0: "little or none", 10: "nearly all"}.get(tenths, f"about {10 * tenths}%")
    return result | {"words": f"{result['words']} The adaptive side spent {share} of its time waiting."}


def _count(_: Sequence[Run], sweep: Sweep | None) -> Result:
    clusters = _by_bound(sweep, "major_clusters")
    if not {0.05, 0.2} <= clusters.keys():
        return None
    first, last = clusters[0.05].mean(), clusters[0.2].mean()
    shown = 1 if abs(last - first) < 0.5 else 0 if last < first else 2
    return {"shown": shown, "words": f"Here the mean count went from {first:.1f} to {last:.1f}."}


_RACE = {"view": "compare", "confidence_bound": 0.07, "reinforcement": 0.5, "decay": 0.1}

LESSONS = (
    Lesson(
        key="meeting",
        title="Two people who disagree",
        setup="Eight agents, all tied to one another, each with an opinion between 0 and 1. "
        "Each step draws one tie, and its two agents meet.",
        question="Two agents meet whose opinions differ by more than c = 0.3. What changes?",
        choices=("They move a little closer", "They move further apart", "Only their tie: it weakens"),
        answer=2,
        explanation="Beyond the confidence bound nobody moves, but the tie's weight is halved (δ = 0.5), so "
        "that pair is less likely to be drawn again. Within the bound, each moves the share μ of the gap and "
        "the tie strengthens. Keep pressing Step until you have seen both.",
        settings={
            "network": "complete:8",
            "confidence_bound": 0.3,
            "initial_weight": 0.5,
            "reinforcement": 0.5,
        },
        judge=_disagreement,
        steps=True,
        speed=1,
        show={"pull": False, "outlines": False},
    ),
    Lesson(
        key="bound",
        title="How open must minds be?",
        setup="A hundred agents, all tied to one another. The experiment runs the model ten times at each "
        "confidence bound c, and shows where the opinions end.",
        question="From about which c do most runs end in consensus, with one major cluster?",
        choices=("0.1", "0.35", "Only from 0.5"),
        answer=1,
        explanation="About 1 / (2c) clusters fit between 0 and 1: five at c = 0.1, and two or three at 0.2. "
        "From 0.35 on, most runs leave only one. At 0.3 the very same settings can end either way: over "
        "hundreds of runs, about one in three is a consensus. So a few runs prove little.",
        settings={"network": "complete:100", "view": "experiment"},
        judge=_threshold,
    ),
    Lesson(
        key="weights",
        title="What becomes of the ties?",
        setup="Every tie starts at weight 0.5, and strong ties pull their agents together. The run goes on "
        "well after the opinions have settled. Watch the histogram of tie weights.",
        question="Where do the weights end up?",
        choices=("Close to 0.5", "Spread from 0 to 1", "Near 0 or near 1"),
        answer=2,
        explanation="Inside a cluster every meeting is a compromise, so the weight climbs to 1. Between "
        "clusters every meeting fails, so it falls towards 0, ever more slowly, because a weak tie is seldom "
        "drawn. The result is echo chambers, although no tie was ever cut.",
        settings={
            "network": "er:60:0.3",
            "initial_weight": 0.5,
            "reinforcement": 0.3,
            "duration": 30_000,
        },
        speed=2_000,
        judge=_weights,
        show={"pull": True, "charts": True},
    ),
    Lesson(
        key="dense",
        title="A race in a dense network",
        setup="A complete network of narrow-minded agents, c = 0.07. Both sides start from the same "
        "opinions. On one the ties adapt; on the other, the baseline, they never change.",
        question="Which side settles in fewer interactions?",
        choices=("Adaptive ties", "The baseline", "It is a toss-up"),
        answer=0,
        explanation="Adaptive ties win in over 8 runs of 10. The baseline spends most of its meetings on "
        "pairs who cannot agree. Adaptive ties learn to skip them, and in a dense network everyone has "
        "plenty of like-minded neighbours left. Press New seed to try again.",
        settings={"network": "complete:100", **_RACE},
        judge=_winner,
        speed=2_000,
    ),
    Lesson(
        key="sparse",
        title="A race in a sparse network",
        setup="The same rules as in the last lesson: c = 0.07, and one disagreement cuts a tie to a tenth of "
        "its weight. But now each agent has only about eight neighbours. "
        "If you tire of waiting, press “To the end”.",
        question="Which side settles in fewer interactions this time?",
        choices=("Adaptive ties", "The baseline", "It is a toss-up"),
        answer=1,
        explanation="The baseline wins in over 8 runs of 10. A tie fades while its agents disagree. If they "
        "later drift within reach, it is dormant: they would listen, but hardly ever meet. In a sparse "
        "network such a tie may be somebody's only way into a group, and then the whole run waits for it. "
        "This needs harsh decay: set δ to 0.9, and adaptive ties nearly always win.",
        settings={"network": "er:200:0.04", **_RACE},
        judge=_winner_and_wait,
        speed=50_000,
        controls=("decay",),
    ),
    Lesson(
        key="entropy",
        title="Counting the clusters",
        setup="A sparse ring of agents. A cluster is major if it holds more than 1% of them. Entropy counts "
        "every cluster, and is highest when they are many and small. The experiment raises c.",
        question="From c = 0.05 to 0.2 the entropy falls. What does the number of major clusters do?",
        choices=("It falls too", "It stays the same", "It rises"),
        answer=2,
        explanation="At c = 0.05 the network shatters into splinters, nearly all too small to be major, so a "
        "low count hides extreme fragmentation. As c grows the splinters merge into clusters that do count. "
        "Entropy falls as they merge, which makes it the safer measure here.",
        settings={"network": "cycle:300:4", "view": "experiment", "repeats": 5},
        judge=_count,
        show={"charts": True},
    ),
)

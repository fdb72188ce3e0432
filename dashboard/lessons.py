"""Six guided lessons. Each starts from a fresh seed, so each claim has to hold for nearly any seed.

``tests/dashboard/test_lessons.py`` checks every number quoted here.
"""

from dataclasses import dataclass
from typing import Any

from dashboard.settings import Settings


@dataclass(frozen=True)
class Lesson:
    title: str
    setup: str
    question: str
    choices: tuple[str, ...]
    answer: int
    """The index of the right choice."""
    explanation: str
    settings: dict[str, Any]
    speed: int = 0
    """Interactions a second once the prediction is made; 0 takes single steps."""
    layout: str = "still"

    def start(self, seed: int) -> Settings:
        return Settings(seed=seed).changed(self.settings)


_RACE = {"view": "compare", "confidence_bound": 0.07, "reinforcement": 0.5, "decay": 0.1}

LESSONS = (
    Lesson(
        title="One interaction",
        setup="Eight agents, all tied to one another, each with an opinion between 0 and 1. "
        "Each step draws one tie, and its two agents meet.",
        question="Two agents meet whose opinions differ by more than c = 0.3. What changes?",
        choices=("They move a little closer", "They move further apart", "Only their tie: it weakens"),
        answer=2,
        explanation="Beyond the confidence bound nobody moves, but the tie's weight is multiplied by δ, so "
        "that pair is less likely to be drawn again. Within the bound, each moves the share μ of the gap and "
        "the tie strengthens. Keep pressing Step until you have seen both.",
        settings={
            "network": "complete:8",
            "confidence_bound": 0.3,
            "initial_weight": 0.5,
            "reinforcement": 0.5,
        },
    ),
    Lesson(
        title="The confidence bound and consensus",
        setup="A hundred agents, all tied to one another. The experiment runs the model ten times at each "
        "confidence bound c. Each dot is one run.",
        question="From about which c do most runs end in consensus, with one major cluster?",
        choices=("0.1", "0.35", "Only from 0.5"),
        answer=1,
        explanation="About 1 / (2c) clusters fit between 0 and 1: five at c = 0.1, and two or three at 0.2. "
        "From 0.35 on, most runs leave only one. At 0.3 the very same settings give consensus in about one "
        "run of three, which is why one run proves nothing.",
        settings={"network": "complete:100", "view": "experiment"},
    ),
    Lesson(
        title="Ties go to 0 or 1",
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
            "tolerance": 0,
            "max_interactions": 30_000,
        },
        speed=2_000,
        layout="pull",
    ),
    Lesson(
        title="Dense networks settle sooner",
        setup="A complete network of narrow-minded agents, c = 0.07. Both sides start from the same "
        "opinions. On one the ties adapt; on the other, the baseline, they never change.",
        question="Which side settles in fewer interactions?",
        choices=("Adaptive ties", "The baseline", "It is a toss-up"),
        answer=0,
        explanation="Adaptive ties win in over 8 runs of 10. The baseline spends most of its meetings on "
        "pairs who cannot agree. Adaptive ties learn to skip them, and in a dense network everyone has "
        "plenty of like-minded neighbours left. Press New seed to try again.",
        settings={"network": "complete:100", **_RACE},
        speed=1_000,
    ),
    Lesson(
        title="Sparse networks settle later",
        setup="The same rules as in the last lesson: c = 0.07, and one disagreement cuts a tie to a tenth of "
        "its weight. But now each agent has only about eight neighbours. "
        "If you tire of waiting, press Run to the end.",
        question="Which side settles in fewer interactions this time?",
        choices=("Adaptive ties", "The baseline", "It is a toss-up"),
        answer=1,
        explanation="The baseline wins in over 8 runs of 10. In a sparse network a few ties may be the only "
        "bridge between two groups. If they were weakened early on, they are seldom drawn once the groups "
        "come within reach, and the whole run waits. This needs harsh decay: set δ to 0.9, and adaptive "
        "ties nearly always win.",
        settings={"network": "er:200:0.04", **_RACE},
        speed=50_000,
    ),
    Lesson(
        title="Cluster count against entropy",
        setup="A sparse ring of agents. A cluster is major if it holds more than 1% of them. Entropy counts "
        "every cluster, and is highest when they are many and small. The experiment raises c.",
        question="From c = 0.05 to 0.2 the entropy falls. What does the number of major clusters do?",
        choices=("It falls too", "It stays the same", "It rises"),
        answer=2,
        explanation="At c = 0.05 the network shatters into splinters, nearly all too small to be major, so a "
        "low count hides extreme fragmentation. As c grows the splinters merge into clusters that do count. "
        "Entropy falls as they merge, which makes it the safer measure here.",
        settings={"network": "cycle:300:4", "view": "experiment", "repeats": 5},
    ),
)

"""The paper's parameters. Its equations are in ``agents/rules.py``."""

import math
import os
from collections.abc import Iterator
from typing import Any

from agents.declarations import AgentValue, Choice, Count, EndValue, Parameter, Variation


class RuleChoice(Choice):
    """One of our rules by name, or a user's: a function or ``FILE.py:FUNCTION``."""

    kind = "rule"

    @property
    def allowed(self) -> str:
        return f"{', '.join(map(repr, self.choices))}, a function or 'file.py:function'"

    def plain(self, value: Any) -> Any:
        return getattr(value, "identity", value)

    def is_data(self, value: Any) -> bool:
        return self.plain(value) not in self.choices

    def _standard(self, value: Any) -> Any:
        # Loading it is the model's job. In a table of results a user's rule stands as name@digest.
        named = isinstance(value, str | os.PathLike) and (".py" in str(value).lower() or "@" in str(value))
        return value if named or callable(value) or hasattr(value, "identity") else super()._standard(value)


class Paper(Variation):
    """Agents compromise when their opinions are close, and ties that bring agreement are used more."""

    rank, reads = 0, ()

    confidence_bound = Parameter(0.2, symbol="c", alias="c", help="agents compromise when closer than this")
    compromise = Parameter(
        0.3, 0, 0.5, above_low=True, symbol="μ", alias="mu", help="the share of the gap that each agent moves"
    )
    initial_weight = Parameter(
        0.1,
        above_low=True,
        symbol="z₀",
        alias="z0",
        live=False,
        neutral=1.0,
        help="the weight that every tie starts with",
    )
    reinforcement = Parameter(
        0.1, symbol="γ", alias="gamma", baseline=0.0, help="how far a compromise moves a weight towards 1"
    )
    decay = Parameter(
        0.5,
        symbol="δ",
        alias="delta",
        label="Decay factor",
        baseline=1.0,
        neutral=1.0,
        help="the share of a weight that survives a disagreement",
    )
    weight_rule = RuleChoice(
        ("paper", "engagement"), live=True, baseline="paper", help="how a meeting changes the tie's weight"
    )
    opinion_rule = RuleChoice(("paper",), live=True, help="how a meeting changes an opinion")
    selection = Choice(
        ("edge", "node", "similar", "everyone"),
        help="who meets: a tie by its weight, agents by activity, the like-minded in a feed, or all at once",
    )

    def idle(self) -> Iterator[tuple[str, str]]:
        if (self.reinforcement, self.decay, str(self.weight_rule)) == (0, 1, "paper"):
            yield "initial_weight", "weights that never change all count the same"


class Stopping(Variation):
    """When a run ends."""

    rank, reads = 1, ()

    tolerance = Parameter(
        0.01,
        high=math.inf,
        symbol="tol",
        alias="tol",
        stopping=True,
        help="stop when every cluster is narrower than this",
    )
    max_interactions = Count(10**8, stopping=True, help="bail out after this many interactions")
    duration = Count(
        None, optional=True, stopping=True, help="run exactly this many interactions, converged or not"
    )

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.duration is not None:
            yield "tolerance", "a run with a duration does not stop early"
            yield "max_interactions", "a run with a duration ends then"

    def objection(self) -> str | None:
        limit = self.max_interactions
        if self.duration is not None and Stopping.max_interactions.default != limit < self.duration:
            return f"A duration of {self.duration} is past max_interactions, {limit}. Give only one of them."
        return None


# What every variation may read of an agent, besides its opinion, and of a tie's end.
TRAITS = {
    "confidence_bound": AgentValue(0.0, 0, 1, help="the agent's own c"),
    "compromise": AgentValue(0.0, 0, 1, help="the agent's own μ"),
    "is_zealot": AgentValue(0.0, 0, 1, help="1 for an agent that never moves"),
    "listens": EndValue(1.0, 0, 1, help="0 at the followed end of a one-way tie"),
}

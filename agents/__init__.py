"""The agents, the rules that two of them follow when they meet, and the variations on those rules.

``OpinionAgent`` loads on first use, so that the declarations can be read without paying for Mesa.
"""

from typing import TYPE_CHECKING, Any

from agents.rules import RuleParameters, engagement_weight, paper_opinion, paper_weight

if TYPE_CHECKING:
    from agents.opinion_agent import OpinionAgent

__all__ = ["OpinionAgent", "RuleParameters", "engagement_weight", "paper_opinion", "paper_weight"]


def __getattr__(name: str) -> Any:
    if name != "OpinionAgent":
        raise AttributeError(f"module 'agents' has no attribute {name!r}")
    from agents.opinion_agent import OpinionAgent

    return OpinionAgent

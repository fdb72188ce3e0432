"""The agents, and the rules that two of them follow when they meet."""

from agents.opinion_agent import OpinionAgent
from agents.rules import RuleParameters, engagement_weight, paper_opinion, paper_weight

__all__ = ["OpinionAgent", "RuleParameters", "engagement_weight", "paper_opinion", "paper_weight"]

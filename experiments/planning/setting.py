"""One parameter set, its baseline, and the columns of a table of results."""

from typing import NamedTuple

from model.parameters import BASELINE, PARAMETERS

PAPER_RULE = "paper"
BUILT_IN_RULES = {"weight_rule": (PAPER_RULE, "engagement"), "opinion_rule": (PAPER_RULE,)}
STOPPING = ("tolerance", "max_interactions")

SEEDS = ("network_seed", "opinion_seed", "interaction_seed")
# The store's own columns: part of its format, so they must not follow the model's list unnoticed.
MEASURES = (
    "interactions",
    "major_clusters",
    "minor_clusters",
    "entropy",
    "effective_edges",
    "mean_weight",
    "compromise_share",
)
RUN_COLUMNS = ("repeat", "graph", *SEEDS, "status", *MEASURES)


class Setting(NamedTuple):
    """The model's arguments other than the network and the seeds. Rules appear by name."""

    confidence_bound: float = PARAMETERS["confidence_bound"].default
    compromise: float = PARAMETERS["compromise"].default
    initial_weight: float = PARAMETERS["initial_weight"].default
    reinforcement: float = PARAMETERS["reinforcement"].default
    decay: float = PARAMETERS["decay"].default
    engagement: float = PARAMETERS["engagement"].default
    weight_distribution: str = "equal"
    weight_rule: str = PAPER_RULE
    opinion_rule: str = PAPER_RULE
    selection: str = "edge"
    tolerance: float = PARAMETERS["tolerance"].default
    max_interactions: int = 10**8

    @property
    def is_baseline(self) -> bool:
        """Whether weights never change."""
        return all(getattr(self, name) == value for name, value in BASELINE.items())

    def baseline(self) -> "Setting":
        """The same setting with adaptation switched off."""
        return self._replace(**BASELINE).canonical()

    def canonical(self) -> "Setting":
        """Fix each parameter that has no effect at its neutral value, so that equal runs are run once."""
        neutral: dict = {}
        if self.is_baseline or self.weight_distribution != "equal":
            neutral["initial_weight"] = 1.0
        if self.opinion_rule == PAPER_RULE:  # a user's rule may read any parameter
            if self.weight_rule == PAPER_RULE:
                neutral["engagement"] = 0.0
            elif self.weight_rule == "engagement":
                neutral["decay"] = 1.0
        return self._replace(**neutral)


CELL_COLUMNS = ("network", *Setting._fields, "baseline")
RESULT_COLUMNS = ("run_id", *CELL_COLUMNS, *RUN_COLUMNS)

"""Say where a run's time went: on disagreements, on waiting, and on compromises that moved it on."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from model.adaptive_dw import AdaptiveDWModel
from model.errors import InputError
from model.explaining.replaying import Pair, Replay, Stretch
from model.parameters import check_count
from model.stepping import Engine

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Explanation", "disagreement_share", "explain", "waiting_share"]

_ENDINGS = {
    "converged": "converged after {}",
    "bailed_out": "bailed out after {}",
    "stalled": "stalled after {}",
    "running": "has had {} so far",
}
_BRIDGE_COLUMNS = {
    "share": "float64",
    "weight": "float64",
    "faded": "Int64",
    "awaited": "int64",
    "woke": "Int64",
}


def explain(model: AdaptiveDWModel, looks: int = 500) -> "Explanation":
    """Replay the run so far, or the whole run of a model that has not begun, and say where its time went.

    Whether it is waiting is judged at ``looks`` evenly spaced times, or at every interaction of a shorter
    run. The model stays as it is. A run that cannot be replayed, or cannot wait, raises ``InputError``.

    >>> explain(AdaptiveDWModel("complete:2", initial_opinions=[0.4, 0.5], rng=1)).progress_share
    1.0
    """
    if not isinstance(model, AdaptiveDWModel):
        raise InputError(f"explain takes an AdaptiveDWModel, not a {type(model).__name__}.")
    return Explanation(Replay(model), check_count("looks", looks, 1))


def waiting_share(model: AdaptiveDWModel) -> float:
    """The share of the run so far that went on waiting, as a sweep's measure."""
    return explain(model).waiting_share if model.interactions else 0.0


def disagreement_share(model: AdaptiveDWModel) -> float:
    """The share of the run so far that went on disagreements, as a sweep's measure."""
    return (model.interactions - model.compromises) / max(model.interactions, 1)


class Explanation:
    """It prints as a few sentences. The three shares add up to 1, unless the run took no time."""

    def __init__(self, replay: Replay, looks: int) -> None:
        self._replay = replay
        self.stretches = tuple(replay.stretches(looks))
        """The run from each look to the next."""
        last = replay.last
        self.interactions, self.status, self.labels = replay.end, last.status, last.network.labels
        self._hooks_set_weights = bool(last.run_state.acting) and Engine(last.run_state).program.may_use(
            "set_weight_of"
        )
        waited = sum(stretch.compromises for stretch in self.stretches if stretch.awaited)
        self.disagreement_share = disagreement_share(last)
        """Meetings that were no compromise."""
        self.waiting_share = waited / max(replay.end, 1)
        """Compromises while the run would have converged but for dormant ties."""
        self.progress_share = (last.compromises - waited) / max(replay.end, 1)
        """All other compromises."""

    @cached_property
    def waits(self) -> dict[Pair, list[Stretch]]:
        """The stretches in which the run waited for each tie, by its nodes. The longest wait is first."""
        waits: dict[Pair, list[Stretch]] = {}
        for stretch in self.stretches:
            for pair in stretch.awaited:
                waits.setdefault(pair, []).append(stretch)
        return dict(sorted(waits.items(), key=lambda item: -sum(one.compromises for one in item[1])))

    @property
    def bridges(self) -> "pd.DataFrame":
        """A row for each tie that held the run up, the worst first. Finding the times takes another replay.

        ``share`` is the part of the run that went on waiting for it; ties that were awaited together each
        count that time. In its longest wait it had this ``weight``. It ``faded`` below its starting weight at
        one time, was first seen to be ``awaited`` at another, and ``woke`` at its next compromise.
        """
        import pandas as pd

        return pd.DataFrame(self._bridges, columns=["first", "second", *_BRIDGE_COLUMNS]).astype(
            _BRIDGE_COLUMNS
        )

    @cached_property
    def _bridges(self) -> list[dict[str, Any]]:
        meetings = self._replay.meetings_over(self.waits) if self.waits else {}
        return [self._bridge(pair, waits, meetings[pair]) for pair, waits in self.waits.items()]

    def _bridge(self, pair: Pair, waits: list[Stretch], meetings: np.ndarray) -> dict[str, Any]:
        # A tie that is awaited twice has met in between, so the number of its meetings tells waits apart.
        times = meetings["interactions"]
        met = np.searchsorted(times, [wait.start for wait in waits], side="right")
        longest = np.bincount(met, [wait.end - wait.start for wait in waits]).argmax()
        first = waits[int(np.argmax(met == longest))]
        weight, starting_weight = first.awaited[pair]
        while_heavy = times[:longest][meetings["weight"][:longest] >= starting_weight]
        compromises = times[longest:][meetings["compromised"][longest:]]
        return {
            "first": self.labels[pair[0]],
            "second": self.labels[pair[1]],
            "share": sum(wait.compromises for wait in waits) / self.interactions,
            "weight": weight,
            # The log has no row for a weight that a hook sets from outside the tie's own meetings.
            "faded": int(while_heavy[-1]) if len(while_heavy) and not self._hooks_set_weights else None,
            "awaited": first.start,
            "woke": int(compromises[0]) if len(compromises) else None,
        }

    def __repr__(self) -> str:
        time = f"{self.interactions:,} interaction{'s' * (self.interactions != 1)}"
        sentences = [f"The run {_ENDINGS[self.status].format(time)}."]
        if self.interactions:
            sentences.append(
                f"Of that time, {_percent(self.disagreement_share)} went on disagreements, "
                f"{_percent(self.waiting_share)} on waiting at dormant ties, and "
                f"{_percent(self.progress_share)} on compromises that moved it on."
            )
        if self.waits:
            sentences += _story_of(self._bridges[0], has_ended=self.status != "running")
        if others := max(len(self.waits) - 1, 0):
            sentences.append(f"The run also waited for {others:,} other tie{'s' * (others > 1)}.")
        return " ".join(sentences)


def _story_of(bridge: dict[str, Any], has_ended: bool) -> list[str]:
    faded = "had become light" if bridge["faded"] is None else f"faded at t = {bridge['faded']:,}"
    still_asleep = "did not wake before the end" if has_ended else "has not woken yet"
    woke = still_asleep if bridge["woke"] is None else f"woke at t = {bridge['woke']:,}"
    return [
        f"The tie between {bridge['first']} and {bridge['second']} held it up longest, for "
        f"{_percent(bridge['share'])} of the time.",
        f"That tie {faded}, weighed only {bridge['weight']:.2g} though its ends had come within reach, "
        f"and {woke}.",
    ]


def _percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"

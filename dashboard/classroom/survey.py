"""The class is the network: each student answers on a slider, and becomes an agent with that opinion."""

import asyncio
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.classroom.activity import OVER, Activity
from dashboard.classroom.seat import Seat
from dashboard.views.frames import Reply
from model import AdaptiveDWModel, InputError

FEWEST = 3
"""Of two people, each would know the other's answer."""
SECONDS = 20
MOMENTS = 120
MAX_INTERACTIONS = 10**6
MAX_DRAWN_TIES = 2_000
NETWORKS = {"everyone": "complete:{people}", "friends": "cycle:{people}:{friends}"}


@dataclass(frozen=True)
class Film:
    """A whole run, computed at once, which every screen then plays by itself at its own frame rate."""

    result: dict[str, Any]
    times: list[int]
    edges: np.ndarray
    opinions: np.ndarray
    weights: np.ndarray
    """At each moment, out of 255 for the heaviest: only their ratios decide who meets."""
    group_sizes: list[int]
    """For each agent, at the end."""


def film(opinions: list[float], network: str, seed: int, confidence_bound: Any, decay: Any) -> Film:
    def start() -> AdaptiveDWModel:
        return AdaptiveDWModel(
            NETWORKS[network].format(people=len(opinions), friends=4 if len(opinions) > 8 else 2),
            confidence_bound=confidence_bound,
            decay=decay,
            initial_opinions=opinions,
            max_interactions=MAX_INTERACTIONS,
            rng=seed,
        )

    # A first run finds the end, so that the second can be spread over the film: slowly at first, then faster.
    end = start().advance(MAX_INTERACTIONS)
    people, model = len(opinions), start()
    times = np.rint(np.geomspace(people, people + end, MOMENTS + 1) - people).astype(int).tolist()
    moments, weights = [], []
    for moment in times:
        model.advance(moment - model.interactions)
        moments.append(model.opinions.copy())
        weights.append((255 * model.weights / (model.weights.max() or 1) + 0.5).astype(np.uint8))
    labels = np.unique(model.cluster_labels(), return_inverse=True)[1]
    sizes = np.bincount(labels)
    result = {
        "network": network,
        "people": people,
        "confidence_bound": model.confidence_bound,
        "decay": model.decay,
        "status": str(model.status),
        "interactions": model.interactions,
        "groups": sorted(sizes.tolist(), reverse=True),
    }
    return Film(result, times, model.edges, np.array(moments), np.array(weights), sizes[labels].tolist())


class Survey(Activity):
    def __init__(self, question: str, low: str, high: str) -> None:
        super().__init__(question)
        self._ends = [low, high]
        self._answers: dict[str, float] = {}
        self._people: list[str] = []
        self._seed = secrets.randbits(32)
        self._film: Film | None = None
        self._results: list[dict[str, Any]] = []
        self._plays = 0
        self._started, self._paused_at = 0.0, 0.0

    def hear(self, seat: Seat, message: dict[str, Any]) -> None:
        opinion = message.get("opinion")
        if not self._people and isinstance(opinion, int | float) and 0 <= opinion <= 1:
            self._answers[seat.name] = float(opinion)

    async def obey(self, order: dict[str, Any]) -> None:
        if order["do"] == "pause":
            self._paused_at = self._paused_at or time.monotonic()
        elif order["do"] == "go_on":
            self._started += time.monotonic() - self._paused_at if self._paused_at else 0
            self._paused_at = 0
        elif order["do"] == "play" and order.get("network") in NETWORKS:
            await self._play(order)
        else:
            raise InputError(OVER)

    async def _play(self, order: dict[str, Any]) -> None:
        """The first play fixes who takes part: one dot added later would give its owner away."""
        answers = dict(self._answers)
        if len(answers) < FEWEST:
            raise InputError(f"Wait for at least {FEWEST} answers, so that nobody can tell whose is whose.")
        # Shuffled, so that an agent's place says nothing about who answered when.
        people = self._people or secrets.SystemRandom().sample(list(answers), len(answers))
        opinions = [answers[seat] for seat in people]
        self._film = await asyncio.to_thread(
            film, opinions, order["network"], self._seed, order.get("confidence_bound"), order.get("decay")
        )
        self._answers, self._people = answers, people
        # The same settings give the same run, which is shown again but is one result.
        self._results = [each for each in self._results if each != self._film.result] + [self._film.result]
        self._plays += 1
        self._started, self._paused_at = time.monotonic(), 0

    def _view(self, reply: Reply, agent: int | None, *, all_ties: bool) -> dict[str, Any]:
        view = {"kind": "survey", "ends": self._ends}
        if (shown := self._film) is None:
            return view
        if all_ties:
            ties = np.random.default_rng(0).permutation(len(shown.edges))[:MAX_DRAWN_TIES]
        else:
            ties = np.flatnonzero((shown.edges == agent).any(axis=1))
        return view | {
            "film": {
                "play": self._plays,
                "result": shown.result,
                "times": shown.times,
                "opinions": reply.attach(shown.opinions, "f4"),
                "edges": reply.attach(shown.edges[ties], "u2"),
                "weights": reply.attach(shown.weights[:, ties], "u1"),
                "you": agent,
                "your_group": None if agent is None else shown.group_sizes[agent],
                "seconds": SECONDS,
                "elapsed": min(SECONDS, (self._paused_at or time.monotonic()) - self._started),
                "paused": bool(self._paused_at),
            }
        }

    def for_student(self, seat: Seat, link: str, reply: Reply) -> dict[str, Any]:
        agent = self._people.index(seat.name) if seat.name in self._people else None
        return self._view(reply, agent, all_ties=False) | {"answer": self._answers.get(seat.name)}

    def for_board(self, pages: list[tuple[Seat, str]], reply: Reply) -> dict[str, Any]:
        # Only a count while answers come in: a dot that appears as somebody taps is that person's.
        counts = {"answers": len(self._answers), "fewest": FEWEST, "results": self._results[-6:]}
        return self._view(reply, None, all_ties=True) | counts

    def rows(self, numbers: Mapping[str, int]) -> list[dict[str, Any]]:
        return [{"kind": "class", **result} for result in self._results]

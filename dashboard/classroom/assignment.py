"""A lesson or a run that everyone is sent: what each is dealt, the predictions, and the finished runs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from dashboard.classroom.activity import OVER, Activity, Outcomes
from dashboard.classroom.seat import Seat, query
from dashboard.lessons import GUIDE, card_of
from dashboard.plans.settings import fresh_seed
from dashboard.views.frames import Reply
from model.errors import InputError

BOUNDS = (0.05, 0.5)
MAX_RUNS_EACH = 20
STAGES = ("hidden", "predictions", "answer")
_ON_BOARD = ("model", "side", "confidence_bound", "status", "interactions", "major_clusters", "clusters")


def own_bound(turn: int) -> float:
    """Steps of the golden ratio cover the range evenly, however many students come."""
    low, high = BOUNDS
    return round(low + (high - low) * ((0.5 + turn * 0.6180339887) % 1), 3)


@dataclass
class Part:
    """One seat's part in an assignment."""

    task: str = ""
    link: str = ""
    bound: float | None = None
    has_done_task: bool = False
    vote: int | None = None
    is_counted: bool = False
    """Whether the vote came before the count was closed."""
    runs: dict[tuple[int, float], list[dict[str, Any]]] = field(default_factory=dict)
    """The sides of each finished run, by its seed and its c."""
    settled: str = ""
    """The last link about which there is nothing more to decide, so that its frames cost nothing."""


class Assignment(Activity):
    def __init__(self, title: str, link: str, *, own_seeds: bool = True, own_bounds: bool = False) -> None:
        """``link`` is as a session writes it."""
        super().__init__(title)
        self._values = query(link)
        self._card = card = card_of(self._values.get("lesson"))
        self._choices = card.choices if card else ()
        self._poll = card if self._choices else None
        self._own_seeds = own_seeds and not (card and "seed" in card.settings)
        self._own_bounds = own_bounds
        self._view = self._values.get("view", "watch")
        # Stories, puzzles and the guided start ask for changes, so their runs cannot be set side by side.
        is_plain = card is None or (card.kind == "lesson" and not card.steps)
        self.gathers = is_plain and self._view != "experiment"
        self._stage = STAGES[0]
        self._parts: dict[str, Part] = {}
        self._deals = 0
        self._seeds: set[int] = set()
        self._dots: list[dict[str, Any]] = []

    @property
    def withheld(self) -> str | None:
        return self._poll.key if self._poll and self._stage != "answer" else None

    def _part_of(self, seat: Seat) -> Part:
        if seat.name not in self._parts:
            self._deal(self._parts.setdefault(seat.name, Part()))
        return self._parts[seat.name]

    def _deal(self, part: Part) -> None:
        values = dict(self._values)
        if self._own_seeds:
            seed = next(seed for seed in iter(fresh_seed, None) if seed not in self._seeds)
            self._seeds.add(seed)
            values["seed"] = str(seed)
        if self._own_bounds:
            part.bound = own_bound(self._deals)
            values["c"] = str(part.bound)
        self._deals += 1
        part.task, part.link = f"{self.id}-{self._deals}", f"?{urlencode(values, safe=':,')}"
        part.has_done_task = False

    def task_at(self, seat: Seat, link: str) -> str | None:
        part = self._part_of(seat)
        if link != part.link:
            return None
        part.settled = ""
        return part.task

    def _standing(self, seat: Seat, link: str) -> str:
        """Whether a page is still "loading", has left its task "unopened", or is "on" it or "off" it."""
        part = self._part_of(seat)
        if not link:
            return "loading"
        if seat.task_of(link) != part.task:
            return "unopened"
        return "on" if self._keeps_to(part, link) else "off"

    def _keeps_to(self, part: Part, link: str) -> bool:
        shown = query(link)
        if self._card and not self.gathers:
            return card_of(shown.get("lesson")) in (GUIDE if self._card in GUIDE else [self._card])
        free: tuple[str, ...] = ("v",)
        if self._own_seeds:
            free += ("seed",)
        if self._card is None:
            free += ("lesson",)
        if self._view == "watch" and shown.get("view") != "experiment":
            free += ("view", "against")  # the run is the same with another beside it
        return query(link, without=free) == query(part.link, without=free)

    def gather(self, seat: Seat, link: str, outcomes: Outcomes) -> bool:
        part = self._part_of(seat)
        if not self.gathers or link == part.settled:
            return False
        sides = outcomes()[: 1 if self._view == "watch" else None]
        if not sides or sides[0]["link"] != link:
            return False
        part.settled = link
        if self._standing(seat, link) != "on":
            return False
        part.has_done_task = True
        key = sides[0]["seed"], sides[0]["confidence_bound"]
        if key not in part.runs and len(part.runs) < MAX_RUNS_EACH:
            for side in sides:
                side["side"] = side.pop("title")  # in the CSV file, the title is the activity's
            part.runs[key], pair = sides, len(self._dots)
            self._dots += [{name: side[name] for name in _ON_BOARD} | {"pair": pair} for side in sides]
        return True

    def _may_take_another(self, part: Part) -> bool:
        return self._own_bounds and part.has_done_task and len(part.runs) < MAX_RUNS_EACH

    def hear(self, seat: Seat, message: dict[str, Any]) -> None:
        part, choice = self._part_of(seat), message.get("choice")
        if message.get("another") == part.task and self._may_take_another(part):
            self._deal(part)
        elif part.vote is None and type(choice) is int and 0 <= choice < len(self._choices):
            part.vote, part.is_counted = choice, self._stage == "hidden"

    async def obey(self, order: dict[str, Any]) -> None:
        if not self._poll or order.get("stage") not in STAGES:
            raise InputError(OVER)
        self._stage = max(self._stage, order["stage"], key=STAGES.index)

    def for_student(self, seat: Seat, link: str, reply: Reply) -> dict[str, Any]:
        part = self._part_of(seat)
        view: dict[str, Any] = {
            "kind": "assignment",
            "task": part.task,
            "link": part.link,
            "standing": self._standing(seat, link),
            "bound": part.bound,
            "another": self._may_take_another(part),
            "gathers": self.gathers,
            "landed": len(part.runs),
            "most": MAX_RUNS_EACH,
        }
        if self._poll:
            vote = {"choice": part.vote, "counted": part.is_counted}
            view["poll"] = {"lesson": self._poll.key, "stage": self._stage, **vote}
        return view

    def for_board(self, pages: list[tuple[Seat, str]], reply: Reply) -> dict[str, Any]:
        view: dict[str, Any] = {"kind": "assignment", "gathers": self.gathers, "dots": self._dots}
        view["own_bounds"] = self._own_bounds and BOUNDS
        view["question"] = self._card.question if self._card else ""
        if (lesson := self._poll) is None:
            on_it = {seat for seat, link in pages if self._standing(seat, link) == "on"}
            return view | {"on_it": len(on_it)}
        # What is hidden is not sent at all.
        tally = self._tally()
        poll = {"choices": lesson.choices, "votes": sum(tally)}
        if self._stage != "hidden":
            poll["tally"] = tally
        if self._stage == "answer":
            poll |= {"answer": lesson.answer, "explanation": lesson.explanation}
        return view | {"poll": poll}

    def _tally(self) -> list[int]:
        counts = Counter(part.vote for part in self._parts.values() if part.is_counted)
        return [counts[choice] for choice in range(len(self._choices))]

    def rows(self, numbers: Mapping[str, int]) -> list[dict[str, Any]]:
        choices = zip(self._choices, self._tally(), strict=True)
        return [{"kind": "prediction", "choice": choice, "votes": votes} for choice, votes in choices] + [
            {"kind": "run", "student": numbers[name], **side}
            for name, part in self._parts.items()
            for sides in part.runs.values()
            for side in sides
        ]

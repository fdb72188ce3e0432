"""A lesson or a run that everyone is sent: the predictions, and a dot for each finished run."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.classroom.activity import MAX_STUDENTS, Activity
from dashboard.lessons import Lesson
from dashboard.views.frames import Reply
from model.errors import InputError

BOUNDS = (0.05, 0.5)
MAX_RUNS_EACH = 20
STAGES = ("hidden", "predictions", "answer")
_ON_BOARD = ("model", "confidence_bound", "status", "interactions", "major_clusters", "clusters")
_NOT_THE_MODEL = ("v", "seed", "lesson", "view", "compact")


def own_bound(turn: int) -> float:
    """Steps of the golden ratio cover the range evenly, however many students come."""
    low, high = BOUNDS
    return round(low + (high - low) * ((0.5 + turn * 0.6180339887) % 1), 3)


def query(link: str) -> dict[str, str]:
    return dict(parse_qsl(link.removeprefix("?")))


@dataclass
class Place:
    """The run that a student has open."""

    link: str
    elsewhere: bool
    landed: bool = False


class Assignment(Activity):
    def __init__(
        self, title: str, link: str, *, gathers: bool, lesson: Lesson | None = None, own_bounds: bool = False
    ) -> None:
        """``link`` is as a session writes it. An experiment or a puzzle ``gathers`` no runs."""
        super().__init__(title)
        self._link, self._gathers, self._lesson, self._own_bounds = link, gathers, lesson, own_bounds
        self._model = self._model_of(link)
        self._stage = STAGES[0]
        self._votes: dict[str, int] = {}
        self._bounds: dict[str, float] = {}
        self._turns = 0
        self._places: dict[str, Place] = {}
        self._runs: dict[str, dict[tuple[Any, ...], dict[str, Any]]] = {}
        self._dots: list[dict[str, Any]] = []

    def _model_of(self, link: str) -> dict[str, str]:
        free = (*_NOT_THE_MODEL, "c") if self._own_bounds else _NOT_THE_MODEL
        return {key: value for key, value in query(link).items() if key not in free}

    def observe(self, seat: str, link: str, outcomes: Callable[[], list[dict[str, Any]]]) -> bool:
        """Note which run a student is on, and keep it once it has ended. Says whether anything is new."""
        if not (self._gathers and _has_room(self._places, seat)):
            return False
        place = self._places.get(seat)
        if is_new := place is None or place.link != link:
            place = self._places[seat] = Place(link, elsewhere=self._model_of(link) != self._model)
        assert place is not None
        if not (place.elsewhere or place.landed) and (ended := outcomes()):
            self._record(seat, ended)
            is_new = place.landed = True
        return is_new

    def _record(self, seat: str, outcomes: list[dict[str, Any]]) -> None:
        """Playing the same run again adds nothing."""
        runs = self._runs.setdefault(seat, {})
        if len({key[1:] for key in runs}) >= MAX_RUNS_EACH:
            return
        student = list(self._runs).index(seat) + 1
        for outcome in outcomes:
            key = (outcome["model"], outcome["seed"], outcome["confidence_bound"])
            if key not in runs:
                runs[key] = {"student": student, **outcome}
                pair = f"{student}:{key[1]}:{key[2]}"
                self._dots.append({name: outcome[name] for name in _ON_BOARD} | {"pair": pair})

    def hear(self, seat: str, message: dict[str, Any]) -> None:
        lesson, choice = self._lesson, message.get("choice")
        if message.get("another") and seat in self._bounds:
            self._deal(seat)
        elif (
            lesson
            and message.get("lesson") == lesson.key
            and self._stage == "hidden"
            and type(choice) is int
            and 0 <= choice < len(lesson.choices)
            and _has_room(self._votes, seat)
        ):
            self._votes.setdefault(seat, choice)

    def _deal(self, seat: str) -> None:
        self._bounds[seat] = own_bound(self._turns)
        self._turns += 1

    async def obey(self, order: dict[str, Any]) -> None:
        if order.get("stage") not in STAGES[1:]:
            raise InputError("That belongs to an activity which is over.")
        self._stage = order["stage"]

    def for_student(self, seat: str, reply: Reply) -> dict[str, Any]:
        link = self._link
        if self._own_bounds:
            if seat not in self._bounds and _has_room(self._bounds, seat):
                self._deal(seat)
            link = urlencode(query(link) | {"c": self._bounds.get(seat, BOUNDS[1])}, safe=":,")
        return {
            "kind": "assignment",
            "link": f"?{link}",
            "bound": self._bounds.get(seat),
            "stage": self._lesson and self._stage,
            "gathers": self._gathers,
            "elsewhere": seat in self._places and self._places[seat].elsewhere,
            "voted": seat in self._votes,
            "landed": len({key[1:] for key in self._runs.get(seat, ())}),
        }

    def for_board(self, reply: Reply) -> dict[str, Any]:
        view: dict[str, Any] = {"kind": "assignment", "gathers": self._gathers, "dots": self._dots}
        view["own_bounds"] = self._own_bounds and BOUNDS
        if (lesson := self._lesson) is None:
            return view
        # What is hidden is not sent at all.
        poll = {"question": lesson.question, "choices": lesson.choices, "votes": len(self._votes)}
        if self._stage != "hidden":
            poll["tally"] = self._tally()
        if self._stage == "answer":
            poll |= {"answer": lesson.answer, "explanation": lesson.explanation}
        return view | {"poll": poll}

    def _tally(self) -> list[int]:
        counts = Counter(self._votes.values())
        return [counts[choice] for choice in range(len(self._lesson.choices if self._lesson else ()))]

    def rows(self) -> list[dict[str, Any]]:
        choices = zip(self._lesson.choices if self._lesson else (), self._tally(), strict=True)
        rows = [{"kind": "prediction", "choice": choice, "votes": votes} for choice, votes in choices]
        return rows + [{"kind": "run", **run} for runs in self._runs.values() for run in runs.values()]


def _has_room(seats: dict[str, Any], seat: str) -> bool:
    return seat in seats or len(seats) < MAX_STUDENTS

"""Who is here, what they are doing, and whose screen is out of date."""

import asyncio
import secrets
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dashboard.classroom.activity import MAX_STUDENTS, Activity, Outcomes
from dashboard.classroom.seat import Screen, Seat
from dashboard.views.frames import Reply

_SEATS_KEPT = 2000
ABSENCE_SECONDS = 30 * 60
"""An activity ends when the board has been closed this long, so that tomorrow's visitors are not sent it."""


class Room:
    """Used from the event loop only."""

    def __init__(self) -> None:
        self.key = secrets.token_hex(16)
        self.activity: Activity | None = None
        self.history: list[Activity] = []
        self.numbers: dict[str, int] = {}
        """The number of each seat that has taken part in anything, by its name."""
        self._seats: OrderedDict[str, Seat] = OrderedDict()
        self._screens: set[Screen] = set()
        self._ending: asyncio.TimerHandle | None = None

    def is_key(self, key: Any) -> bool:
        return isinstance(key, str) and key.isascii() and secrets.compare_digest(key, self.key)

    @property
    def has_teacher(self) -> bool:
        return any(screen.seat is None for screen in self._screens)

    @property
    def is_in_use(self) -> bool:
        return self.activity is not None or self.has_teacher

    @contextmanager
    def present(self, name: str | None, link: str = "") -> Iterator[Screen]:
        """The screen of the seat with this name, which has ``link`` open, or without a name the board's."""
        screen = Screen(None if name is None else self._seat(name), link)
        self._screens.add(screen)
        self._came_or_went(screen)
        try:
            yield screen
        finally:
            self._screens.remove(screen)
            self._came_or_went(screen)

    def _seat(self, name: str) -> Seat:
        self._seats[name] = seat = self._seats.pop(name, None) or Seat(name)
        if len(self._seats) > _SEATS_KEPT:
            self._seats.popitem(last=False)
        return seat

    def _came_or_went(self, screen: Screen) -> None:
        self.changed(screen.seat)
        if screen.seat is None and self._ending is not None:
            self._ending.cancel()
        if screen.seat is None and not self.has_teacher:
            self._ending = asyncio.get_running_loop().call_later(ABSENCE_SECONDS, self.begin, None)

    def changed(self, by: Seat | None = None) -> None:
        """What a student does shows on the board and to that student. What the teacher does shows to all."""
        for screen in self._screens:
            if by is None or screen.seat in (by, None):
                screen.stale.set()

    def begin(self, activity: Activity | None) -> None:
        """Go on to a new activity, back to an earlier one, or to none."""
        self.activity = activity
        if activity is not None and activity not in self.history:
            self.history.append(activity)
        self.changed()

    def _activity_of(self, seat: Seat) -> Activity | None:
        """The present activity, unless it is too full for this seat."""
        if self.activity is None or not self.activity.admits(seat):
            return None
        self.numbers.setdefault(seat.name, len(self.numbers) + 1)
        return self.activity

    def hear(self, screen: Screen, message: Any) -> None:
        """Take a student's message. The screen's next view acknowledges it, even if it did nothing."""
        if (seat := screen.seat) is None or not isinstance(message, dict):
            return
        screen.heard = str(message.get("id"))[:64]
        activity = self._activity_of(seat)
        if seat.is_news(screen.heard) and activity and message.get("activity") == activity.id:
            activity.hear(seat, message)
        self.changed(seat)

    def observe(self, screen: Screen, link: str, outcomes: Outcomes, followed: str | None) -> None:
        """Note the run that a page has open after a request, and the link that it ``followed``, if any.

        Results come from the server's own copy of the run.
        """
        if (seat := screen.seat) is None or not link:
            return
        activity = self._activity_of(seat)
        if link != screen.link:
            seat.move(screen.link, link)
            screen.link = link
            self.changed(seat)
        if activity and followed and (task := activity.task_at(seat, followed)):
            seat.take_up(link, task)
            self.changed(seat)
        if activity and activity.gather(seat, link, outcomes):
            self.changed(seat)

    def withhold(self, reply: Reply) -> None:
        """Take out of a student's reply the answer that the teacher has yet to show."""
        solution = reply.content.get("solution")
        if solution and self.activity and solution["lesson"] == self.activity.withheld:
            del reply.content["solution"]

    def view(self, screen: Screen) -> Reply:
        reply, activity, seat = Reply({"activity": None}), self.activity, screen.seat
        if seat is None:
            pages = [(each.seat, each.link) for each in self._screens if each.seat]
            reply.content["joined"] = len({seat for seat, _ in pages})
            reply.content["history"] = [{"id": each.id, "title": each.title} for each in self.history]
        else:
            reply.content |= {"teacher": self.has_teacher, "heard": screen.heard}
            reply.content["withheld"] = activity and activity.withheld
        if activity is None:
            return reply
        if seat is None:
            shown = activity.for_board([page for page in pages if self._activity_of(page[0])], reply)
        elif self._activity_of(seat):
            shown = activity.for_student(seat, screen.link, reply)
        else:
            shown = {"kind": "full", "most": MAX_STUDENTS}
        reply.content["activity"] = {"id": activity.id, "title": activity.title, **shown}
        return reply

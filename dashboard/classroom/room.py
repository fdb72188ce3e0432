"""Who is here, what they are doing, and whose screen is out of date."""

import asyncio
import secrets
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dashboard.classroom.activity import Activity
from dashboard.classroom.assignment import Assignment
from dashboard.views.frames import Reply

_ACTIVITIES_KEPT = 50
ABSENCE_SECONDS = 30 * 60
"""An activity ends when the board has been closed this long, so that tomorrow's visitors are not sent it."""


class Room:
    """Used from the event loop only. A seat is a student's random name; the board's seat is None."""

    def __init__(self) -> None:
        self.key = secrets.token_hex(16)
        self.activity: Activity | None = None
        self.history: deque[Activity] = deque(maxlen=_ACTIVITIES_KEPT)
        self._screens: dict[asyncio.Event, str | None] = {}
        self._ending: asyncio.TimerHandle | None = None

    def is_key(self, key: Any) -> bool:
        return isinstance(key, str) and key.isascii() and secrets.compare_digest(key, self.key)

    @property
    def has_teacher(self) -> bool:
        return None in self._screens.values()

    @contextmanager
    def present(self, seat: str | None) -> Iterator[asyncio.Event]:
        """An event that is set whenever ``view(seat)`` may have changed."""
        stale = asyncio.Event()
        self._screens[stale] = seat
        self._came_or_went(seat)
        try:
            yield stale
        finally:
            del self._screens[stale]
            self._came_or_went(seat)

    def _came_or_went(self, seat: str | None) -> None:
        self.changed(seat)
        if seat is None and self._ending is not None:
            self._ending.cancel()
        if seat is None and not self.has_teacher:
            self._ending = asyncio.get_running_loop().call_later(ABSENCE_SECONDS, self.begin, None)

    def changed(self, by: str | None) -> None:
        """What a student does shows on the board and to that student. What the teacher does shows to all."""
        for stale, seat in self._screens.items():
            if by is None or seat in (by, None):
                stale.set()

    def begin(self, activity: Activity | None) -> None:
        self.activity = activity
        if activity is not None:
            self.history.append(activity)
        self.changed(None)

    def hear(self, seat: str, message: Any) -> None:
        if self.activity and isinstance(message, dict) and message.get("id") == self.activity.id:
            self.activity.hear(seat, message)
            self.changed(seat)

    def observe(self, seat: str, link: str, outcomes: Callable[[], list[dict[str, Any]]]) -> None:
        """Called after each of a student's requests. Results come from the server's own copy of the run."""
        if isinstance(self.activity, Assignment) and self.activity.observe(seat, link, outcomes):
            self.changed(seat)

    def view(self, seat: str | None) -> Reply:
        reply, activity = Reply({"activity": None}), self.activity
        if seat is None:
            reply.content["joined"] = len(set(self._screens.values()) - {None})
        else:
            reply.content["teacher"] = self.has_teacher
        if activity is not None:
            shown = activity.for_board(reply) if seat is None else activity.for_student(seat, reply)
            reply.content["activity"] = {"id": activity.id, "title": activity.title, **shown}
        return reply

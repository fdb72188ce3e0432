"""What the room asks of whatever the class is doing."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from dashboard.classroom.seat import Seat
from dashboard.views.frames import Reply

MAX_STUDENTS = 300
OVER = "That belongs to an activity which is over."

Outcomes = Callable[[], list[dict[str, Any]]]
"""Gives a row for each side of a tab's run, once all have ended."""


class Activity(ABC):
    """Where a method takes a seat and a ``link``, that is the run which the seat's page has open."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.id = secrets.token_hex(4)
        self.origin: object = None
        """The teacher's order that began it."""
        self._students: set[str] = set()

    def admits(self, seat: Seat) -> bool:
        if len(self._students) < MAX_STUDENTS:
            self._students.add(seat.name)
        return seat.name in self._students

    @property
    def withheld(self) -> str | None:
        """The lesson whose answer no student may be sent yet."""
        return None

    def task_at(self, seat: Seat, link: str) -> str | None:
        """The task that a seat takes up by opening ``link``, if that is the link which it was dealt."""
        return None

    def gather(self, seat: Seat, link: str, outcomes: Outcomes) -> bool:
        """Keep a run that has ended, if it counts. Says whether it was new."""
        return False

    @abstractmethod
    def for_board(self, pages: list[tuple[Seat, str]], reply: Reply) -> dict[str, Any]:
        """``pages`` has the seat and the link of each page that is connected."""

    @abstractmethod
    def for_student(self, seat: Seat, link: str, reply: Reply) -> dict[str, Any]: ...

    @abstractmethod
    def hear(self, seat: Seat, message: dict[str, Any]) -> None:
        """Take a student's message. Only numbers may be kept from it, so that no text reaches the board."""

    @abstractmethod
    async def obey(self, order: dict[str, Any]) -> None:
        """Do what the teacher asks, or raise InputError. An order that is given twice does no more."""

    @abstractmethod
    def rows(self, numbers: Mapping[str, int]) -> list[dict[str, Any]]:
        """The results, for the teacher's CSV file. ``numbers`` has the number of each seat, by its name."""

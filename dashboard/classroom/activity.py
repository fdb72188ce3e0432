"""What the room asks of whatever the class is doing."""

import secrets
from abc import ABC, abstractmethod
from typing import Any

from dashboard.views.frames import Reply

MAX_STUDENTS = 300


class Activity(ABC):
    def __init__(self, title: str) -> None:
        self.title = title
        self.id = secrets.token_hex(4)

    @abstractmethod
    def for_board(self, reply: Reply) -> dict[str, Any]: ...

    @abstractmethod
    def for_student(self, seat: str, reply: Reply) -> dict[str, Any]: ...

    @abstractmethod
    def hear(self, seat: str, message: dict[str, Any]) -> None:
        """Take a student's message. Only numbers may be kept from it, so that no text reaches the board."""

    @abstractmethod
    async def obey(self, order: dict[str, Any]) -> None:
        """Do what the teacher asks, or raise InputError."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The results, for the teacher's CSV file."""

"""A student's place in the room, which outlasts connections and reloads, and the screens that show it."""

import asyncio
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

_REMEMBERED = 200
_SHOWS_THE_RUN = ("v", "lesson", "view", "against")


def query(link: str, without: tuple[str, ...] = ()) -> dict[str, str]:
    return {key: value for key, value in parse_qsl(link.removeprefix("?")) if key not in without}


def _run_of(link: str) -> int:
    """The same number for all links that lead to one run, however they show it."""
    return hash(frozenset(query(link, without=_SHOWS_THE_RUN).items()))


class Seat:
    """A task is a link that an activity has dealt to a seat. A run belongs to the task that it came from."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._heard: deque[str] = deque(maxlen=_REMEMBERED)
        self._tasks: OrderedDict[int, str | None] = OrderedDict()

    def is_news(self, message_id: str) -> bool:
        """True only the first time that a message comes."""
        if message_id in self._heard:
            return False
        self._heard.append(message_id)
        return True

    def task_of(self, link: str) -> str | None:
        return self._tasks.get(_run_of(link))

    def take_up(self, link: str, task: str | None) -> None:
        """Let the run at ``link`` belong to ``task``."""
        run = _run_of(link)
        self._tasks[run] = task
        self._tasks.move_to_end(run)
        if len(self._tasks) > _REMEMBERED:
            self._tasks.popitem(last=False)

    def move(self, old: str, new: str) -> None:
        """A new run stays with the task of the run that it was made from. One seen before keeps its own."""
        self.take_up(new, self.task_of(new if _run_of(new) in self._tasks else old))


@dataclass(eq=False)
class Screen:
    """One connection of a student's page, or of the board, which has no seat."""

    seat: Seat | None
    link: str = ""
    """The run that the page has open, or nothing while it is loading."""
    heard: str | None = None
    """The id of the last message that came this way."""
    stale: asyncio.Event = field(default_factory=asyncio.Event)
    """Set whenever its view of the class may have changed."""

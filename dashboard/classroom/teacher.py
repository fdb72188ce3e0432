"""What the board offers, and what the teacher's orders do."""

import asyncio
import csv
import io
import ipaddress
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import segno

from dashboard.classroom.activity import OVER, Activity
from dashboard.classroom.assignment import Assignment
from dashboard.classroom.room import Room
from dashboard.classroom.survey import Survey
from dashboard.lessons import GUIDE, LESSONS, PUZZLES, STORIES, card_of
from dashboard.sessions.following import SET_ASIDE
from dashboard.sessions.session import Session
from model.errors import InputError

logger = logging.getLogger(__name__)

_LONGEST_TEXT = 200
_ALREADY = "The class is on this already, and nothing was lost. To begin it afresh, press Free play first."
_MENU = {"Lessons": LESSONS, "Stories": STORIES, "Puzzles": PUZZLES, "Guided start": GUIDE[:1]}


class Teacher:
    def __init__(
        self, room: Room, new_session: Callable[[], Session], addresses: Callable[[], list[str]]
    ) -> None:
        self._room, self._new_session, self._addresses = room, new_session, addresses
        self._replies: dict[str, dict[str, Any]] = {}
        self._turn = asyncio.Lock()

    def greeting(self, own: str) -> dict[str, Any]:
        """``own`` is the page's address as the board's browser sees it, which knows of any proxy."""
        addresses = (self._addresses() if _is_local(own) else []) or [own]
        return {
            "addresses": [{"text": text, "code": _qr_code(text)} for text in addresses],
            "unreachable": _is_local(addresses[0]),
            "menu": {
                heading: [{"link": f"lesson={card.key}", "title": card.title} for card in cards]
                for heading, cards in _MENU.items()
            },
        }

    async def answer(self, order: dict[str, Any]) -> dict[str, Any]:
        """Obey an order once, however often it comes. The board repeats it until a reply says ``heard``."""
        order_id = str(order.get("id"))
        async with self._turn:  # its repeat may come on a new connection, while the first is being obeyed
            if order_id not in self._replies:
                try:
                    if order.get("do") == "download":
                        return {"heard": order_id, "csv": _table(self._room)}
                    await self._obey(order)
                    self._replies[order_id] = {}
                except InputError as error:
                    self._replies[order_id] = {"error": str(error)}
                except Exception:  # were the socket to close, the board would give the order again for ever
                    logger.exception("An order from the board failed")
                    self._replies[order_id] = {"error": "That did not work. The terminal has the details."}
            return {"heard": order_id, **self._replies[order_id]}

    async def _obey(self, order: dict[str, Any]) -> None:
        room, action = self._room, order.get("do")
        if action in ("send", "ask"):
            origin = {key: value for key, value in order.items() if key not in ("id", "activity")}
            if room.activity and room.activity.origin == origin:
                raise InputError(_ALREADY)
            activity = await self._assignment(order) if action == "send" else _survey(order)
            activity.origin = origin
            room.begin(activity)
        elif action == "go_back":
            room.begin(next((each for each in room.history if each.id == order.get("to")), room.activity))
        elif action == "stop":
            room.begin(None)
        elif room.activity and room.activity.id == order.get("activity"):
            await room.activity.obey(order)
            room.changed()
        else:
            raise InputError(OVER)

    async def _assignment(self, order: dict[str, Any]) -> Activity:
        """The link is opened here first, so that a bad one is one message and not thirty in the room."""
        link = str(order.get("link")).strip().split("?", 1)[-1]
        if "=" not in link:
            raise InputError("That link has no settings. Copy one from the page, with Share.")
        session = self._new_session()
        opened = (await asyncio.to_thread(session.answer, {"type": "follow", "link": link})).content
        notices = [notice for notice in opened.get("notices", ()) if notice != SET_ASIDE]
        if problems := [opened["error"]] if "error" in opened else notices:
            raise InputError(" ".join(["Nothing was sent.", *problems]))
        own_bounds = bool(order.get("own_bounds"))
        assignment = Assignment(
            _title(session, opened["scene"]["title"], own_bounds),
            opened["settings"]["link"],
            own_seeds=bool(order.get("own_seeds", True)),
            own_bounds=own_bounds,
        )
        if own_bounds and not assignment.gathers:
            raise InputError("Nothing was sent. Only a plain run can be played at a c for each student.")
        if own_bounds and (why := opened["settings"]["about"]["idle"].get("confidence_bound")):
            raise InputError(f"Nothing was sent, since a c for each student would change nothing. {why}")
        return assignment


def _title(session: Session, network: str, own_bounds: bool) -> str:
    settings = session.settings
    if card := card_of(settings.lesson):
        return card.title
    if settings.view == "experiment":
        return f"{network}: an experiment that varies “{settings.offered.parameters[settings.axis].label}”"
    bound = "each at a c of their own" if own_bounds else f"c = {settings['confidence_bound']:g}"
    return f"{network}, {bound}, δ = {settings['decay']:g}"


def _survey(order: dict[str, Any]) -> Activity:
    return Survey(*(_text(order, name) for name in ("question", "low", "high")))


def _text(order: dict[str, Any], name: str) -> str:
    text = str(order.get(name, "")).strip()
    if not 0 < len(text) <= _LONGEST_TEXT:
        raise InputError(
            f"Give a question and both ends of its scale, in up to {_LONGEST_TEXT} characters each."
        )
    return text


def _is_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback or ipaddress.ip_address(host).is_unspecified
    return host == "localhost"


def _qr_code(text: str) -> str:
    return segno.make_qr(text, error="m").svg_data_uri(light="#fff", omitsize=True)


def _table(room: Room) -> str:
    rows = [
        {"activity": number, "title": activity.title, **row}
        for number, activity in enumerate(room.history, 1)
        for row in activity.rows(room.numbers)
    ]
    if not rows:
        raise InputError("There are no results yet.")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value

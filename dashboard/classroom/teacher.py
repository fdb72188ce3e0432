"""What the board offers, and what the teacher's orders do."""

import asyncio
import csv
import io
import ipaddress
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode, urlsplit

import segno

from dashboard.classroom.assignment import Assignment, query
from dashboard.classroom.room import Room
from dashboard.classroom.survey import Survey
from dashboard.lessons import GUIDE, LESSONS, PUZZLES, STORIES, card_of
from dashboard.sessions.session import Session
from model.errors import InputError

_LONGEST_TEXT = 200
_MENU = {"Lessons": LESSONS, "Stories": STORIES, "Puzzles": PUZZLES, "Guided start": GUIDE[:1]}


class Teacher:
    def __init__(
        self, room: Room, new_session: Callable[[], Session], addresses: Callable[[], list[str]]
    ) -> None:
        self._room, self._new_session, self._addresses = room, new_session, addresses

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

    async def obey(self, order: dict[str, Any]) -> dict[str, Any]:
        room, action = self._room, order.get("do")
        if action == "send":
            return await self._send(order)
        if action == "ask":
            room.begin(Survey(*(_text(order, name) for name in ("question", "low", "high"))))
        elif action == "stop":
            room.begin(None)
        elif action == "download":
            return {"csv": _table(room)}
        elif room.activity is not None:
            await room.activity.obey(order)
            room.changed(None)
        return {}

    async def _send(self, order: dict[str, Any]) -> dict[str, Any]:
        """The link is opened here first, so that a bad one is one message and not thirty in the room."""
        link = str(order.get("link")).strip().split("?", 1)[-1]
        if "=" not in link:
            raise InputError("That link has no settings. Copy one from the page, with Share.")
        session = self._new_session()
        opened = (await asyncio.to_thread(session.answer, {"type": "follow", "link": link})).content
        if "compiling" in opened:
            return opened
        if problems := [opened["error"]] if "error" in opened else opened.get("notices"):
            raise InputError(" ".join(["Nothing was sent.", *problems]))
        card, values = card_of(session.lesson), query(opened["settings"]["link"])
        is_puzzle, own_bounds = card in PUZZLES, bool(order.get("own_bounds"))
        gathers = not (session.sweep or is_puzzle or card in GUIDE or (card and card.steps))
        if own_bounds and not gathers:
            raise InputError("Nothing was sent. Only a plain run can be played at a c for each student.")
        if order.get("own_seeds", True) and not is_puzzle:
            del values["seed"]
        title = card.title if card else _describe(opened, own_bounds)
        lesson = card if card and card.choices else None
        link = urlencode(values, safe=":,")
        self._room.begin(Assignment(title, link, gathers=gathers, lesson=lesson, own_bounds=own_bounds))
        return {}


def _describe(opened: dict[str, Any], own_bounds: bool) -> str:
    settings = opened["settings"]
    bound = "each at a c of their own" if own_bounds else f"c = {settings['confidence_bound']:g}"
    return f"{opened['scene']['title']}, {bound}, δ = {settings['decay']:g}"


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
        for row in activity.rows()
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

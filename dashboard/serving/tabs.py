"""The open tabs: who is let in, how much each may ask for, and when one is forgotten."""

import asyncio
import ctypes
import gc
import logging
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import psutil

from dashboard.plans.limits import MAX_UPLOAD_BYTES, SMALL_NETWORK, Limits, memory_is_short
from dashboard.runs.budget import work_clock
from dashboard.serving.gate import Allowance
from dashboard.sessions.session import Session
from dashboard.views.frames import Reply

logger = logging.getLogger(__name__)

ROOM_BYTES_A_SECOND = 750_000
"""All frames together. With headers and requests that stays under the 10 Mbit/s of a phone's hotspot."""
ROOM_FRAMES_A_SECOND = 660
"""Sixty tabs get eleven each. Asking for more than one core can give would only make the controls wait."""
LONGEST_REST = 0.091
_WORKERS = 12
_QUICK_SECONDS = 0.01
_TURN_SECONDS = 0.015
_SLIDERS = {"confidence_bound", "compromise", "reinforcement", "decay"}


class Refusal(Exception):
    """Ends a connection, with words. The browser tries ``again`` "soon", on "ask" or "never"."""

    def __init__(self, words: str, again: str = "soon") -> None:
        super().__init__(words)
        self.again = again


@dataclass(eq=False)
class Tab:
    name: str
    client: str
    session: Session
    connection: object = None
    expiry: asyncio.TimerHandle | None = None
    played_at: float = float("-inf")
    frame_bytes: float = 0
    link: str = ""
    is_quick: bool = False
    """Whether the last request was routine, and took next to no time."""

    def is_routine(self, request: dict[str, Any]) -> bool:
        """Whether this keeps to the code and the small network that the tab already has."""
        kind, values, runs = request.get("type"), request.get("values"), self.session.runs
        if not runs or runs[0].first_network.node_count + runs[0].first_network.edge_count > SMALL_NETWORK:
            return False
        if kind == "play":
            return isinstance(request.get("count"), int)
        if kind == "set":
            return self.session.sweep is None and isinstance(values, dict) and values.keys() <= _SLIDERS
        return self.session.sweep is None and kind in ("step", "restart")

    def answer(self, request: dict[str, Any], buffers: list[bytes]) -> Reply:
        clock = time.perf_counter if self.is_quick else work_clock  # which costs a call to the system
        self.is_quick, started = False, clock()
        try:
            reply = self.session.answer(request, buffers)
        except Exception:  # were the socket to close, the browser would come back and ask again for ever
            logger.exception("A reply to the page could not be made")
            return Reply({"error": "That did not work. The server's terminal has the details."})
        self.is_quick = self.is_routine(request) and clock() - started < _QUICK_SECONDS
        self.link = reply.content.get("settings", {}).get("link", self.link)
        return reply


class Tabs:
    """Used from the event loop only. Whatever may take long is done on other threads."""

    def __init__(self, new_session: Callable[[], Session], limits: Limits, lifetime: float) -> None:
        self.open: dict[str, Tab] = {}
        self._new_session, self._limits, self._lifetime = new_session, limits, lifetime
        self._requests = Allowance(2 * limits.requests_a_second, 2)
        self._uploads = Allowance(limits.upload_mb_an_hour * 1e6, 3600)
        self._workers = ThreadPoolExecutor(_WORKERS, initializer=self._watch_memory)
        # Reading a file can take far more memory than the file has bytes, so files take turns.
        self._reader = ThreadPoolExecutor(1, initializer=self._watch_memory)
        self._tidying: asyncio.TimerHandle | None = None
        self._playing, self._counted_at = 1, 0.0
        self._turn_ends: float | None = None

    def enter(self, name: str, client: str, connection: object) -> tuple[Tab, bool]:
        """The tab called ``name``, which ``connection`` takes over, and whether it was here before."""
        known = name in self.open
        if not known:
            own = [tab for tab in self.open.values() if tab.client == client]
            self._make_room(
                own, self._limits.tabs_each, "Too many tabs are open from your address. Close one"
            )
            self._make_room(list(self.open.values()), self._limits.tabs, "The server is full. Please wait")
            self.open[name] = Tab(name, client, self._new_session())
        tab = self.open[name]
        if tab.expiry is not None:
            tab.expiry.cancel()
        tab.connection, tab.expiry = connection, None
        return tab, known

    def _make_room(self, tabs: list[Tab], most: int, words: str) -> None:
        if len(tabs) < most:
            return
        absent = next((tab for tab in tabs if tab.connection is None), None)
        if absent is None:
            raise Refusal(f"{words}: this page opens by itself when there is room.")
        self._forget(absent)

    def leave(self, tab: Tab, connection: object, *, for_good: bool) -> None:
        """A tab that only lost its connection is kept for a while."""
        if tab.connection is not connection:
            return
        tab.connection = None
        tab.expiry = asyncio.get_running_loop().call_later(
            0 if for_good else self._lifetime, self._forget, tab
        )

    def _forget(self, tab: Tab) -> None:
        del self.open[tab.name]
        if tab.expiry is not None:
            tab.expiry.cancel()
            tab.expiry = None
        if self._tidying is not None:
            self._tidying.cancel()
        self._tidying = asyncio.get_running_loop().call_later(1, self._workers.submit, _give_memory_back)

    def may_ask(self, tab: Tab) -> bool:
        return self._requests.take(tab.name)

    async def answer(self, tab: Tab, request: dict[str, Any], buffers: list[bytes]) -> Reply:
        if not self.may_ask(tab):
            return Reply({"error": "This tab is asking for too much at once. Wait a moment, and try again."})
        size = max(sum(map(len, buffers)), MAX_UPLOAD_BYTES // 10)
        if buffers and not self._uploads.take(tab.client, size):
            words = f"Your address has used its {self._limits.upload_mb_an_hour} MB of uploads for this hour."
            return Reply({"error": f"{words} Please try again later."})
        is_frame = request.get("type") == "play" and not buffers
        if tab.is_quick and not buffers and tab.is_routine(request):
            # On threads, which pass the interpreter to and fro, a full room takes several times the work.
            if is_frame:
                await self._frames_turn()
            reply = tab.answer(request, buffers)
        else:
            threads = self._reader if buffers else self._workers
            reply = await asyncio.get_running_loop().run_in_executor(threads, tab.answer, request, buffers)
        if is_frame:
            reply.content["rest"] = self._rest(tab)
        return reply

    async def _frames_turn(self) -> None:
        """Frames get a short turn in each round of the event loop, so that a control can pass their queue.

        A round for each frame would hand the interpreter to any busy thread far too often.
        """
        while self._turn_ends is not None and time.perf_counter() > self._turn_ends:
            await asyncio.sleep(0)
        if self._turn_ends is None:
            self._turn_ends = time.perf_counter() + _TURN_SECONDS
            asyncio.get_running_loop().call_soon(self._end_turn)

    def _end_turn(self) -> None:
        self._turn_ends = None

    def _rest(self, tab: Tab) -> int:
        """The milliseconds between this tab's frames that leave the others their share."""
        tab.played_at = now = time.monotonic()
        if now > self._counted_at + 0.25:
            self._playing = sum(other.played_at > now - 1 for other in self.open.values())
            self._counted_at = now
        share = max(1 / ROOM_FRAMES_A_SECOND, tab.frame_bytes / ROOM_BYTES_A_SECOND)
        return round(1000 * min(LONGEST_REST, self._playing * share))

    def _watch_memory(self) -> None:
        memory_is_short.set(lambda: psutil.Process().memory_info().rss > self._limits.memory_mb * 1e6)


def _give_memory_back() -> None:
    gc.collect()  # a model is a reference cycle, and an idle server would never collect it
    # glibc keeps what each thread has freed until it is asked for it.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)

"""The server's routes, and the conversation on each of its two sockets: a tab's and the board's."""

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext, suppress
from typing import Any
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route, Router, WebSocketRoute
from starlette.types import ASGIApp
from starlette.websockets import WebSocket, WebSocketDisconnect

from dashboard.classroom.room import Room
from dashboard.classroom.seat import Screen
from dashboard.classroom.teacher import Teacher
from dashboard.plans.limits import MAX_UPLOAD_BYTES, Limits
from dashboard.serving import assets, document
from dashboard.serving.gate import Allowance, Gate, client_of
from dashboard.serving.mounting import Mounting
from dashboard.serving.tabs import Refusal, Tab, Tabs
from dashboard.serving.wire import Stream, read_request
from dashboard.sessions.session import Session
from model.errors import InputError

_HELLO_SECONDS = 20
_CLASS_INTERVAL = 0.15
_PULSE_SECONDS = 10
"""A view goes out at least this often, so that a browser can tell a dead connection from a quiet class."""
_CLOSED_FOR_GOOD = (1000, 1001)
_TOO_OFTEN = "Too many pages were opened from your address in the last minute. Please wait a little."
_NO_FRAMES = {"X-Frame-Options": "DENY", "Content-Security-Policy": "frame-ancestors 'none'"}


class Site:
    def __init__(
        self,
        new_session: Callable[[], Session],
        limits: Limits,
        *,
        root_path: str,
        lifetime: float,
        addresses: Callable[[], list[str]] = list,
    ) -> None:
        self.room, self.tabs = Room(), Tabs(new_session, limits, lifetime)
        self.root_path = root_path
        self._teacher = Teacher(self.room, new_session, addresses)
        self._limits = limits
        self._visits = Allowance(limits.visits_a_minute, 60)
        self._mounting = Mounting(limits)

    def app(self) -> ASGIApp:
        routes = [
            Route("/", self._page),
            Route("/board", self._board_page),
            Route("/readyz", lambda request: JSONResponse({"status": "ok"})),
            Route("/resourcez", lambda request: JSONResponse({"kernels": {"total": len(self.tabs.open)}})),
            Route("/_solara/api/close/{kernel}", lambda request: Response(), methods=["POST"]),
            WebSocketRoute("/jupyter/api/kernels/{kernel_id}/channels", self._mounting.connect),
            WebSocketRoute("/live", self._tab),
            WebSocketRoute("/board/live", self._board),
            Route("/{path:path}", self._file),
        ]
        return Gate(Router(routes), self.root_path)

    async def _page(self, request: Request) -> Response:
        if not self._visits.take(client_of(request)):
            return HTMLResponse(document.message_document(_TOO_OFTEN), 429, {"Refresh": "20"})
        try:
            assets.table()
        except InputError as error:
            return HTMLResponse(document.message_document(str(error)), 500)
        return HTMLResponse(document.page_document(self.root_path), headers={"Cache-Control": "no-cache"})

    def _board_page(self, request: Request) -> Response:
        """An empty frame. The key follows a # in the address, so that it reaches no log."""
        return HTMLResponse(document.board_document(), headers=_NO_FRAMES)

    def _file(self, request: Request) -> Response:
        path = request.path_params["path"]
        if path.strip("/").lower() == "board":
            return RedirectResponse(f"{self.root_path}/board")
        if "=" in path and "/" not in path:  # a link that was typed without its question mark
            typed = "&".join(filter(None, [quote(path.lstrip("&"), safe="=&:,+"), request.url.query]))
            return RedirectResponse(f"{self.root_path}/?{typed}")
        return assets.serve_file(request)

    async def _tab(self, socket: WebSocket) -> None:
        await self._converse(socket, self._serve_tab)

    async def _board(self, socket: WebSocket) -> None:
        await self._converse(socket, self._serve_board)

    async def _converse(
        self, socket: WebSocket, serve: Callable[[WebSocket, dict[str, Any]], Awaitable[None]]
    ) -> None:
        await socket.accept()
        with suppress(WebSocketDisconnect, TimeoutError):
            try:
                hello, _ = await asyncio.wait_for(_receive(socket), _HELLO_SECONDS)
                if not self._visits.take(client_of(socket)):
                    raise Refusal(_TOO_OFTEN)
                await serve(socket, hello)
            except Refusal as refusal:
                await _send(socket, json.dumps({"refusal": str(refusal), "again": refusal.again}))
                await socket.close()

    async def _serve_tab(self, socket: WebSocket, hello: dict[str, Any]) -> None:
        seat = str(hello["seat"])[:64] if hello.get("seat") else None
        tab, resumed = self.tabs.enter(str(hello.get("tab"))[:64], client_of(socket), socket)
        for_good = False
        try:
            await _send(socket, json.dumps({"resumed": resumed, "largest": MAX_UPLOAD_BYTES}))
            async with self._showing_class(socket, seat, tab.link) if seat else nullcontext() as screen:
                await self._answer_tab(socket, tab, screen)
        except WebSocketDisconnect as closed:
            for_good = closed.code in _CLOSED_FOR_GOOD
        finally:
            self.tabs.leave(tab, socket, for_good=for_good)

    async def _answer_tab(self, socket: WebSocket, tab: Tab, screen: Screen | None) -> None:
        replies = Stream("reply")
        while True:
            try:
                async with asyncio.timeout(60 * self._limits.idle_minutes or None):
                    request, buffers = await _receive(socket)
            except TimeoutError:
                if screen and self.room.is_in_use:  # listening to a teacher is not idling
                    continue
                words = "This page was not used for a while, and has gone to sleep."
                raise Refusal(words, again="ask") from None
            if tab.connection is not socket:  # this was held up, and the tab has since connected anew
                return
            if "class" in request:
                if screen and self.tabs.may_ask(tab):
                    self.room.hear(screen, request["class"])
                continue
            reply = await self.tabs.answer(tab, request, buffers)
            if screen:
                is_followed = request.get("type") == "follow" and "error" not in reply.content
                self.room.observe(
                    screen, tab.link, tab.session.outcomes, request["link"] if is_followed else None
                )
                self.room.withhold(reply)
            message = replies.pack(reply.content, reply.buffers)
            if "rest" in reply.content:
                tab.frame_bytes += (len(message) - tab.frame_bytes) / 8
            await _send(socket, message)

    async def _serve_board(self, socket: WebSocket, hello: dict[str, Any]) -> None:
        if not self.room.is_key(hello.get("key")):
            words = "This board is the teacher's. Its address is printed anew each time the server starts."
            raise Refusal(words, again="never")
        await _send(socket, json.dumps(self._teacher.greeting(str(hello.get("address")))))
        replies = Stream("reply")
        async with self._showing_class(socket, None):
            while True:
                order, _ = await _receive(socket)
                await _send(socket, replies.pack(await self._teacher.answer(order)))

    @asynccontextmanager
    async def _showing_class(
        self, socket: WebSocket, seat: str | None, link: str = ""
    ) -> AsyncIterator[Screen]:
        """Keep the browser's view of the class current. A slow one skips states, and holds up nobody."""

        async def show(screen: Screen) -> None:
            views = Stream("class")
            with suppress(WebSocketDisconnect):
                while True:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_PULSE_SECONDS):
                            await screen.stale.wait()
                    screen.stale.clear()
                    view = self.room.view(screen)
                    await _send(socket, views.pack(view.content, view.buffers))
                    await asyncio.sleep(_CLASS_INTERVAL)

        with self.room.present(seat, link) as screen:
            showing = asyncio.create_task(show(screen))
            try:
                yield screen
            finally:
                showing.cancel()


async def _receive(socket: WebSocket) -> tuple[dict[str, Any], list[bytes]]:
    message = await socket.receive()
    if message["type"] == "websocket.disconnect":
        raise WebSocketDisconnect(message.get("code", 1006))
    try:
        return read_request(message.get("text") or message.get("bytes") or "")
    except ValueError:
        raise Refusal("The server did not understand this page. Reload it.", again="never") from None


async def _send(socket: WebSocket, message: str | bytes) -> None:
    try:
        await (socket.send_text(message) if isinstance(message, str) else socket.send_bytes(message))
    except RuntimeError:  # how Starlette and uvicorn say that the socket has already closed
        raise WebSocketDisconnect(1006) from None

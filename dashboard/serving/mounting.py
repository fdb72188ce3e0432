"""Solara's own websocket, which a tab needs only for the few messages that mount the view."""

import asyncio
from collections import Counter
from contextlib import suppress

from solara.server import kernel_context, server, starlette
from starlette.types import Message
from starlette.websockets import WebSocket

from dashboard.plans.limits import Limits
from dashboard.serving.gate import client_of

_SECONDS = 120
_MESSAGES = 30
_LONGEST_MESSAGE = 100_000


class Mounting:
    """Each connection holds a thread, so their number, their traffic and their time are all limited."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._open: Counter[str] = Counter()

    async def connect(self, socket: WebSocket) -> None:
        client, kernel = client_of(socket), socket.path_params["kernel_id"]
        # A visitor beyond the limit on tabs must still get far enough to be told so.
        full = self._open.total() > self._limits.tabs + 10 or self._open[client] > self._limits.tabs_each + 5
        if full or not socket.query_params.get("session_id"):
            return await socket.close()
        self._open += Counter([client])
        try:
            await starlette.kernel_connection(_limited(socket, kernel))
        finally:
            self._open -= Counter([client])
            if context := kernel_context.contexts.get(kernel):
                await asyncio.to_thread(context.close)


def _limited(socket: WebSocket, kernel: str) -> WebSocket:
    deadline, messages = asyncio.get_running_loop().time() + _SECONDS, 0

    async def receive() -> Message:
        nonlocal messages
        messages += 1
        with suppress(TimeoutError):
            async with asyncio.timeout_at(deadline):
                message = await socket.receive()
            if (
                messages <= _MESSAGES
                and len(message.get("text") or message.get("bytes") or "") < _LONGEST_MESSAGE
            ):
                return message
        return {"type": "websocket.disconnect", "code": 1008}

    # Solara wants a cookie, which a frame on another site may not keep. The kernel's name is as secret.
    cookie = f"{server.COOKIE_KEY_SESSION_ID}={kernel}".encode()
    headers = [(name, value) for name, value in socket.scope["headers"] if name != b"cookie"]
    return WebSocket({**socket.scope, "headers": [*headers, (b"cookie", cookie)]}, receive, socket.send)

"""A websocket for Solara whose sends do not wait for the event loop.

Solara's own hands each message to the loop and sleeps until it has gone. A frame is three messages, and in a
full room those hand-overs cost far more than the model. Requests come one at a time, so the queue is short.
"""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any

from solara.server import starlette
from solara.server.websocket import WebSocketDisconnect


class QueuedWebsocket(starlette.WebsocketWrapper):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._queue: deque[str | bytes] = deque()
        self._writer: asyncio.Task[None] | None = None

    def send_text(self, data: str) -> None:
        self._queue.append(data)
        self.event_loop.call_soon_threadsafe(self._start_writing)

    send_bytes = send_text  # type: ignore[assignment]

    def _start_writing(self) -> None:
        if self._queue and (self._writer is None or self._writer.done()):
            self._writer = self.event_loop.create_task(self._write())

    async def _write(self) -> None:
        while self._queue:
            data = self._queue.popleft()
            with suppress(
                WebSocketDisconnect, RuntimeError
            ):  # the tab has gone; Solara's reader sees that too
                await (self._send_text_exc(data) if isinstance(data, str) else self._send_bytes_exc(data))

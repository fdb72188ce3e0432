"""A tab, or the board, without a browser: it speaks the page's protocol on its socket, and draws nothing."""

import asyncio
import json
import re
import uuid
from contextlib import asynccontextmanager, suppress

import numpy as np
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from tests.dashboard.harness import PATIENCE, wait_for


class Refused(Exception):
    """The server ended the connection, with these words."""


class Reader:
    """Undoes ``Stream.pack``, as ``static/wire.js`` does."""

    def __init__(self):
        self.content, self.buffers = {}, {}

    def read(self, message):
        at = 4 + int.from_bytes(message[:4], "little")
        stream, patch, sizes = json.loads(message[4:at])
        old, new = self.buffers.get(stream), []
        for i, size in enumerate(sizes):
            part = np.frombuffer(message, np.uint8, abs(size or 0), at)
            at += len(part)
            new.append(old[i] if size is None else part if size >= 0 else _patched_bytes(old[i], part))
        self.content[stream], self.buffers[stream] = _patched(self.content.get(stream), patch), new
        return stream, self.content[stream]

    def array(self, stream, place):
        values = self.buffers[stream][place["buffer"]]
        return values.view("<u2") / 65535 if place["kind"] == "unit" else values.view(f"<{place['kind']}")


def _patched_bytes(old, patch):
    new, mask = old.copy(), (len(old) + 7) // 8
    new[np.unpackbits(patch[:mask], count=len(old), bitorder="little").view(bool)] = patch[mask:]
    return new


def _patched(old, patch):
    if isinstance(patch, list):
        return patch[0]
    if isinstance(old, list):
        padded = (old + [None] * patch.get("length", 0))[: patch.get("length", len(old))]
        return [_patched(each, patch[str(i)]) if str(i) in patch else each for i, each in enumerate(padded)]
    kept = {key: value for key, value in old.items() if key not in patch}
    return kept | {key: _patched(old.get(key), change) for key, change in patch.items() if change != []}


class LightClient:
    def __init__(self, socket):
        self.socket, self.reader = socket, Reader()
        self.view, self.news = {}, asyncio.Event()
        self._replies, self._seen = asyncio.Queue(), {}

    async def listen(self):
        with suppress(ConnectionClosed):
            async for message in self.socket:
                stream, content = (
                    ("text", json.loads(message)) if isinstance(message, str) else self.reader.read(message)
                )
                if stream == "class":
                    self.view = content
                    self.news.set()
                else:
                    self._replies.put_nowait(content)
        self._replies.put_nowait({"refusal": "closed"})

    async def reply(self):
        reply = await asyncio.wait_for(self._replies.get(), PATIENCE)
        if "refusal" in reply:
            raise Refused(reply["refusal"])
        return reply

    async def ask(self, file=None, **request):
        text = json.dumps({**request, "seen": self._seen} if self._seen else request)
        await self.socket.send(
            text if file is None else len(text).to_bytes(4, "little") + text.encode() + file
        )
        reply = await self.reply()
        if "version" in reply:
            rows = [each["first_row"] + len(each["rows"]) for each in reply.get("runs") or [reply["sweep"]]]
            self._seen = {"version": reply["version"], "rows": rows}
        return reply

    def addressed(self, **message):
        """A message to the class's present activity, or an order about it."""
        return {"id": uuid.uuid4().hex, "activity": (self.view.get("activity") or {}).get("id"), **message}

    async def tell(self, **message):
        """Say something as a student, and wait until it has been heard."""
        message = self.addressed(**message)
        await self.socket.send(json.dumps({"class": message}))
        await self.until(lambda view: view["heard"] == message["id"])

    async def order(self, **order):
        """Give an order as the board, and return what the reply says besides that it was heard."""
        order = self.addressed(**order)
        reply = dict(await self.ask(**order))
        assert reply.pop("heard") == order["id"]
        return reply

    async def until(self, condition):
        """Wait until ``condition`` holds for the view of the class."""
        async with asyncio.timeout(PATIENCE / 3):
            while not (self.view and condition(self.view)):
                self.news.clear()
                await self.news.wait()

    async def sees(self, condition):
        """Wait until ``condition`` holds for the class's activity, and return that."""
        await self.until(lambda view: view["activity"] and condition(view["activity"]))
        return self.view["activity"]


@asynccontextmanager
async def connected(url, hello, **options):
    async with connect(
        url.replace("http", "ws", 1), max_size=None, proxy=None, open_timeout=PATIENCE, **options
    ) as socket:
        client = LightClient(socket)
        listening = asyncio.create_task(client.listen())
        try:
            await socket.send(json.dumps(hello))
            client.greeting = await client.reply()
            yield client
        finally:
            listening.cancel()


@asynccontextmanager
async def light_client(server, link="", *, seat=None, tab=None, **options):
    hello = {"tab": tab or uuid.uuid4().hex, "seat": seat or uuid.uuid4().hex}
    async with connected(f"{server.url}/live", hello, **options) as client:
        client.opened = await client.ask(type="open", link=link)
        yield client


def board_key(server):
    return wait_for(lambda: re.search(r"/board#(\S+)", server.output), "the board's address")[1]


def light_board(server, address=None):
    return connected(f"{server.url}/board/live", {"key": board_key(server), "address": address or server.url})

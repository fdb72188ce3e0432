"""A tab without a browser: it speaks the page's protocol over Solara's websocket, and draws nothing."""

import json
import struct
import uuid
from contextlib import asynccontextmanager

from websockets.asyncio.client import connect


class LightClient:
    def __init__(self, socket):
        self._socket = socket
        self._widget = None
        self._seen = {}

    async def open(self, link):
        control = uuid.uuid4().hex
        await self._send("comm_open", {"comm_id": control, "target_name": "solara.control", "data": {}})
        run = {"method": "run", "args": {"path": "/", "dark": False, "themes": None}}
        await self._send("comm_msg", {"comm_id": control, "data": run})
        while (content := await self._receive()).get("data", {}).get("method") != "finished":
            if content.get("data", {}).get("state", {}).get("_model_name") == "AnyModel":
                self._widget = content["comm_id"]
        return await self.ask(type="open", link=link)

    async def ask(self, **request):
        data = {"method": "custom", "content": {**request, "seen": self._seen}}
        await self._send("comm_msg", {"comm_id": self._widget, "data": data})
        while (data := (await self._receive()).get("data", {})).get("method") != "custom":
            pass
        reply = data["content"]
        histories = reply.get("runs") or [reply["sweep"]]
        self._seen = {
            "version": reply["version"],
            "rows": [h["first_row"] + len(h["rows"]) for h in histories],
        }
        return reply

    async def _send(self, kind, content):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "light", "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        await self._socket.send(json.dumps({**message, "channel": "shell", "buffers": []}))

    async def _receive(self):
        message = await self._socket.recv()
        if isinstance(message, bytes):  # a count of parts, their offsets, the JSON, then the buffers
            _, start, end = struct.unpack_from("!III", message)
            message = message[start:end]
        return json.loads(message)["content"]


@asynccontextmanager
async def light_client(server, link=""):
    address = server.url.replace("http", "ws", 1)
    path = f"/jupyter/api/kernels/{uuid.uuid4()}/channels?session_id={uuid.uuid4()}"
    cookie = {"Cookie": f"solara-session-id={uuid.uuid4()}"}
    async with connect(address + path, additional_headers=cookie, max_size=None, proxy=None) as socket:
        client = LightClient(socket)
        await client.open(link)
        yield client

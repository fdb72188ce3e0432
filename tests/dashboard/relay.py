"""A relay on loopback that stands for the network: it counts bytes, and can be slow, stall or break."""

import asyncio
import math
import threading
import time
from contextlib import contextmanager, suppress

PACKET = 1448
HEADERS = 2 * 52
"""IP and TCP, for a packet and for its acknowledgement."""


class Relay:
    """``bits_a_second`` is for all connections and both directions together, as on one radio channel."""

    def __init__(self, server, bits_a_second=None):
        self.server, self.bits_a_second = server, bits_a_second
        self.bytes = 0
        self._free_at = 0
        self._writers, self._stalled = set(), set()

    def lead_to(self, server):
        """Break every connection without a goodbye. New ones go to ``server``, or nowhere."""
        self.server = server
        self._loop.call_soon_threadsafe(lambda: [writer.transport.abort() for writer in set(self._writers)])

    def stall(self):
        """Lose all that the present connections carry, while they look open. New ones work."""
        self._stalled |= self._writers

    async def _serve(self, ready):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        listener = await asyncio.start_server(self._join, "127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{listener.sockets[0].getsockname()[1]}"
        ready.set()
        await self._stop.wait()
        listener.close()

    async def _join(self, reader, writer):
        writers = {writer}
        with suppress(OSError, asyncio.CancelledError):
            if self.server is not None:
                port = int(self.server.url.rpartition(":")[2])
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
                writers.add(far_writer)
                self._writers |= writers
                await asyncio.gather(self._carry(reader, far_writer), self._carry(far_reader, writer))
        self._writers -= writers
        for each in writers:
            each.close()

    async def _carry(self, reader, writer):
        while data := await reader.read(10 * PACKET):
            if writer in self._stalled:
                continue
            size = len(data) + HEADERS * math.ceil(len(data) / PACKET)
            self.bytes += size
            if self.bits_a_second:
                now = time.perf_counter()
                self._free_at = max(self._free_at, now) + 8 * size / self.bits_a_second
                await asyncio.sleep(self._free_at - now)
            writer.write(data)
            await writer.drain()
        writer.close()


@contextmanager
def relaying(server, bits_a_second=None):
    relay, ready = Relay(server, bits_a_second), threading.Event()
    thread = threading.Thread(target=asyncio.run, args=[relay._serve(ready)], daemon=True)
    thread.start()
    ready.wait()
    try:
        yield relay
    finally:
        relay._loop.call_soon_threadsafe(relay._stop.set)
        thread.join()

"""What every request passes first: the sub-path is taken off, and another site's websocket is refused."""

import logging
import time
from collections import OrderedDict
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

logger = logging.getLogger(__name__)
_MOST_REMEMBERED = 10_000


class Allowance:
    """So much in so many seconds for each key, refilled evenly."""

    def __init__(self, amount: float, seconds: float) -> None:
        self._amount, self._rate = amount, amount / seconds
        self._left: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def take(self, key: str, cost: float = 1) -> bool:
        now = time.monotonic()
        left, then = self._left.pop(key, (self._amount, now))
        left = min(self._amount, left + (now - then) * self._rate)
        self._left[key] = (left - cost if cost <= left else left, now)
        if len(self._left) > _MOST_REMEMBERED:
            self._left.popitem(last=False)
        return cost <= left


def client_of(connection: HTTPConnection) -> str:
    """Behind a proxy on this computer, uvicorn has already put the visitor's address here."""
    return connection.client.host if connection.client else ""


def is_own_origin(headers: Headers) -> bool:
    """A browser always names the page that opens a websocket, and lets no page set these headers."""
    if "origin" not in headers:
        return True
    try:
        origin = urlsplit(headers["origin"].lower())
    except ValueError:
        return False
    own = {origin.netloc, origin.netloc + (":443" if origin.scheme == "https" else ":80")}
    hosts = (headers.get(name, "").lower() for name in ("host", "x-forwarded-host"))
    return bool(origin.netloc) and not own.isdisjoint(hosts)


@lru_cache(maxsize=100)  # said once, however often the browser tries
def _report_refusal(origin: str, host: str) -> None:
    logger.warning(
        "Refused a websocket to %r from a page of %r. If that is your proxy, make it pass the Host header.",
        host,
        origin,
    )


class Gate:
    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root_path = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, path = Headers(scope=scope), scope["path"]
        if scope["type"] == "websocket" and not is_own_origin(headers):
            _report_refusal(headers["origin"][:100], headers.get("host", "")[:100])
            await send({"type": "websocket.close"})
        elif scope["type"] == "http" and path == self._root_path:
            query = scope["query_string"].decode("latin-1")
            await RedirectResponse(f"{path}/?{query}".removesuffix("?"))(scope, receive, send)
        else:
            # Some proxies take the sub-path off, and some leave it on.
            inner = path.removeprefix(self._root_path) if path.startswith(self._root_path + "/") else path
            await self._app({**scope, "path": inner, "root_path": ""}, receive, send)

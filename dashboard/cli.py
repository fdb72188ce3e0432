"""The command line of ``server.py``."""

import argparse
import errno
import ipaddress
import re
import socket
import sys
import webbrowser
from collections.abc import Sequence
from functools import partial
from typing import Any

import psutil

from dashboard.plans.limits import Limits
from model.errors import InputError
from model.version import __version__

DEFAULT_PORT = 8765
HOSTED_IDLE_MINUTES = 30


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve the page until Ctrl-C. Bad input gives one message and status 2."""
    options = _parser().parse_args(arguments)
    try:
        limits, root_path = _limits(options), _root_path(options.root_path or "")
        with listen(options.host, options.port) as listener:
            print("Starting the server.", flush=True)
            code = _load_rules(options), _load_variations(options)
            from dashboard.serving.hosting import serve

            host, port = listener.getsockname()[:2]
            serve(
                listener,
                code,
                on_ready=partial(_announce, host, port, root_path, options.browser),
                limits=limits,
                root_path=root_path,
                addresses=lambda: [url + root_path for url in addresses(host, port)[1]],
            )
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Watch opinions cluster on a network, in a browser.")
    add = parser.add_argument
    add(
        "--host",
        default="127.0.0.1",
        help="address to listen on; 0.0.0.0 serves a room (default: %(default)s)",
    )
    add("--port", type=int, default=DEFAULT_PORT, help="0 takes any free port (default: %(default)s)")
    add("--no-browser", dest="browser", action="store_false", help="do not open a browser")
    add("--opinion-rule", metavar="FILE.py:FUNCTION", help="offer your own opinion rule on the page")
    add("--weight-rule", metavar="FILE.py:FUNCTION", help="offer your own weight rule on the page")
    add(
        "--variation",
        action="append",
        default=[],
        metavar="FILE.py:NAME",
        help="offer your own variation on the page, with its sliders; may be repeated",
    )
    add("--version", action="version", version=__version__)
    add = parser.add_argument_group("hosting").add_argument
    add("--root-path", metavar="/PATH", help="the page's path behind a reverse proxy")
    for flag, default, words in (
        ("--max-tabs", Limits.tabs, "open tabs in all"),
        ("--max-tabs-each", Limits.tabs_each, "open tabs from one IP address"),
        ("--max-memory", Limits.memory_mb, "megabytes in use, above which large networks are refused"),
    ):
        add(flag, type=int, default=default, metavar="N", help=f"{words} (default: %(default)s)")
    add(
        "--idle-minutes",
        type=float,
        metavar="N",
        help=f"put idle tabs to sleep; 0 is never (default: {HOSTED_IDLE_MINUTES} with --root-path, else 0)",
    )
    return parser


def _limits(options: argparse.Namespace) -> Limits:
    for name in ("max_tabs", "max_tabs_each", "max_memory"):
        if (value := getattr(options, name)) < 1:
            raise InputError(f"--{name.replace('_', '-')} must be at least 1, not {value}.")
    idle = options.idle_minutes
    if idle is None:
        idle = HOSTED_IDLE_MINUTES if options.root_path else 0
    if not 0 <= idle <= 10**6:
        raise InputError(f"--idle-minutes must be from 0 (never) to 1000000, not {idle:g}.")
    return Limits(options.max_tabs, options.max_tabs_each, options.max_memory, idle)


def _root_path(typed: str) -> str:
    """With a slash in front and none behind, however it was typed."""
    parts = [part for part in typed.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise InputError(
            f"--root-path must be a path such as /opinions, of letters, digits and - _ . ~, not {typed!r}."
        )
    return "".join(f"/{part}" for part in parts)


def _load_rules(options: argparse.Namespace) -> dict[str, Any]:
    from model import load_rule

    rules = {}
    if options.opinion_rule:
        rules["opinion_rule"] = load_rule(options.opinion_rule, "opinion")
    if options.weight_rule:
        rules["weight_rule"] = load_rule(options.weight_rule, "weight")
    return rules


def _load_variations(options: argparse.Namespace) -> Any:
    """Read once, so that every tab has the same code even if the file is edited later."""
    from model.catalogue import catalogue

    return catalogue(options.variation)


def listen(host: str, port: int) -> socket.socket:
    """Take the port before anything slow is imported, so that a busy one is reported at once."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = (
                "in use, perhaps by another copy of this page" if error.errno != errno.EACCES else "reserved"
            )
            raise InputError(
                f"Port {port} is {cause}. Choose another with --port, or use --port 0."
            ) from None
        raise InputError(
            f"Cannot listen on {host}: {error.strerror}. Give --host an address of this computer, or 0.0.0.0."
        ) from None
    # asyncio sets this only on sockets of its own making; without it every frame waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def addresses(host: str, port: int) -> tuple[str, list[str]]:
    """The page's address on this computer, and its addresses for students."""
    bound = ipaddress.ip_address(host)
    if not bound.is_unspecified:
        return _url(host, port), [] if bound.is_loopback else [_url(host, port)]
    family, own = (socket.AF_INET, "127.0.0.1") if bound.version == 4 else (socket.AF_INET6, "::1")
    # Read from the network cards: looking the name up, or opening a socket, would contact another host.
    cards = [
        entry.address for card in psutil.net_if_addrs().values() for entry in card if entry.family == family
    ]
    shared = [ip for ip in map(ipaddress.ip_address, cards) if not (ip.is_loopback or ip.is_link_local)]
    return _url(own, port), [_url(str(ip), port) for ip in shared]


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _announce(host: str, port: int, root_path: str, open_browser: bool, key: str) -> None:
    own, shared = addresses(host, port)
    lines = [f"The page is at {own}{root_path}", *(f"Students open {url}{root_path}" for url in shared)]
    if not shared and ipaddress.ip_address(host).is_unspecified:
        lines.append("This computer is on no network, so students cannot reach it. Join one and start again.")
    lines.append(f"The teacher's board (keep this address to yourself): {own}{root_path}/board#{key}")
    if root_path:
        lines.append(f"Through a proxy, put its address in the place of {own}.")
    print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)
    if open_browser:
        webbrowser.open(own + root_path)

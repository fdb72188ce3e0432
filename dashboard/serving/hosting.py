"""Run Solara's server so that it contacts no other host, and serves only what the page needs."""

import gc
import logging
import os
import socket
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import uvicorn
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from websockets import http11

from dashboard.plans.limits import CLOSED_TAB_LIFETIME, MAX_UPLOAD_BYTES, Limits
from dashboard.serving import assets
from dashboard.serving.document import TITLE

if TYPE_CHECKING:
    from dashboard.serving.site import Site

OPEN_FILES = 8192
HEADER_BYTES = 256_000
"""A browser sends all the cookies of a university's sign-on in one header, though the page uses none."""

Offered = tuple[dict[str, Any], Any]
"""The user's own rules and variations, as ``Session`` takes them."""


def configure_solara() -> None:
    """Change the defaults of Solara that reach the internet. Call this before its server starts."""
    import solara.settings
    from solara.server import settings, starlette

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # development mode loads a frame from solara.dev
    settings.theme.title, settings.theme.loader, settings.theme.show_banner = TITLE, "plain", False
    settings.assets.fontawesome_enabled = False

    # Solara's own route fetches a missing script from a CDN, and deletes a folder that is asked for by name.
    solara.settings.assets.proxy = True
    scripts = StaticFiles(directory=assets.shared_folder("solara-assets", "solara/cdn"), check_dir=False)
    starlette.app.router.routes.insert(0, Mount("/_solara/cdn", scripts))
    # Advice about https, repeated for a page that is served on plain http by design.
    warnings.filterwarnings("ignore", message="Cookies with samesite=none")


def install_site(
    code: Offered, limits: Limits, root_path: str, addresses: Callable[[], list[str]] = list
) -> "Site":
    """Put our routes in the place of all of Solara's. Nothing that a browser sends can add to ``code``."""
    from solara.server import server, settings, starlette
    from solara.util import parse_timedelta

    from dashboard.serving.site import Site
    from dashboard.sessions.session import Session

    configure_solara()
    allow_open_files()
    http11.MAX_LINE_LENGTH = max(http11.MAX_LINE_LENGTH, HEADER_BYTES)
    settings.main.root_path = root_path
    settings.theme.force_refresh = True  # if the connection is lost before the view is mounted
    # Not whichever extensions the user's Jupyter has.
    extensions = [f"{name}/extension" for name in assets.EXTENSIONS]
    server.get_nbextensions = lambda: (extensions, {})  # type: ignore[assignment]
    lifetime = parse_timedelta(os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", CLOSED_TAB_LIFETIME))
    site = Site(partial(Session, *code), limits, root_path=root_path, lifetime=lifetime, addresses=addresses)
    starlette.app.router.routes.clear()
    starlette.app.router.default = site.app()
    starlette.app.state.site = site
    return site


def current_site() -> "Site":
    """The site that ``serve`` installed, or under ``solara run`` one with the defaults."""
    from solara.server import settings, starlette

    if not hasattr(starlette.app.state, "site"):
        site = install_site(({}, ()), Limits(), (settings.main.root_path or "").rstrip("/"))
        print(f"For the teacher's board, add /board#{site.room.key} to the page's address.", flush=True)
    return starlette.app.state.site


def allow_open_files() -> None:
    """macOS starts a program with room for 256, and each browser that is loading the page takes a dozen."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def serve(
    listener: socket.socket,
    code: Offered,
    on_ready: Callable[[str], None],
    *,
    limits: Limits,
    root_path: str,
    addresses: Callable[[], list[str]],
) -> None:
    """Serve the page on ``listener`` until interrupted. ``on_ready`` is given the key to the board."""
    os.environ.update(SOLARA_APP="dashboard.page", SOLARA_MODE="production")
    os.environ["SOLARA_TELEMETRY_MIXPANEL_ENABLE"] = "false"
    from solara.server import starlette

    from dashboard.sessions.session import warm_up
    from model.compiling.background import compile_in_background

    assets.table()
    site = install_site(code, limits, root_path, addresses)
    compile_in_background()
    warm_up(*code)
    gc.freeze()  # the libraries never go away; leaving them out makes each later collection quick

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            threading.Thread(target=on_ready, args=[site.room.key], daemon=True).start()

    config = uvicorn.Config(
        starlette.app,
        log_level=logging.WARNING,
        h11_max_incomplete_event_size=HEADER_BYTES,
        ws="websockets-sansio",
        ws_max_size=MAX_UPLOAD_BYTES + 100_000,
        ws_ping_timeout=60,  # a hotspot can be that far behind while a whole room loads the page
        timeout_graceful_shutdown=2,
    )
    Server(config).run(sockets=[listener])

"""Run Solara's server so that it contacts no other host and forgets closed tabs."""

import gc
import logging
import os
import socket
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from dashboard.limits import CLOSED_TAB_LIFETIME, MAX_UPLOAD_BYTES

TITLE = "Adaptive opinion dynamics"


def configure_solara() -> None:
    """Change the defaults of Solara that reach the internet. Call this before its server starts."""
    import solara.settings
    from solara.server import settings, starlette

    from dashboard.sockets import QueuedWebsocket

    starlette.WebsocketWrapper = QueuedWebsocket  # type: ignore[misc, assignment]
    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # development mode loads a frame from solara.dev
    settings.kernel.cull_timeout = os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", CLOSED_TAB_LIFETIME)
    settings.theme.title, settings.theme.loader, settings.theme.show_banner = TITLE, "plain", False
    settings.assets.fontawesome_enabled = False
    settings.assets.extra_locations = [str(Path(__file__).parent / "static" / "icon")]

    # Solara's own route fetches a missing script from a CDN, and deletes a folder that is asked for by name.
    solara.settings.assets.proxy = True
    scripts = StaticFiles(directory=settings.assets.proxy_cache_dir)
    starlette.app.router.routes.insert(0, Mount("/_solara/cdn", scripts))
    # Advice about https, repeated for a page that is served on plain http by design.
    warnings.filterwarnings("ignore", message="Cookies with samesite=none")


def serve(listener: socket.socket, rules: dict[str, Any], on_ready: Callable[[], None]) -> None:
    """Serve the page on ``listener`` until interrupted, offering the user's own ``rules``."""
    os.environ.update(SOLARA_APP="dashboard.page", SOLARA_MODE="production")
    os.environ["SOLARA_TELEMETRY_MIXPANEL_ENABLE"] = "false"
    from solara.server import starlette

    from dashboard import page
    from dashboard.session import warm_up

    page.RULES.update(rules)
    warm_up(rules)
    gc.freeze()  # the libraries never go away; leaving them out makes each later collection quick

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            threading.Thread(target=on_ready, daemon=True).start()

    config = uvicorn.Config(
        starlette.app,
        log_level=logging.WARNING,
        ws_max_size=2 * MAX_UPLOAD_BYTES,
        ws_per_message_deflate=False,  # opinions do not compress, and trying costs more than a frame does
        timeout_graceful_shutdown=2,
    )
    Server(config).run(sockets=[listener])

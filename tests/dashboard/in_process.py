"""The site's own sockets on loopback, inside the test's process and without Solara: quick to start."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from types import SimpleNamespace

import uvicorn

from dashboard import cli
from dashboard.plans.limits import Limits
from dashboard.serving.site import Site
from dashboard.sessions.session import Session, warm_up


@asynccontextmanager
async def running(lifetime=60, **limits):
    warm_up({})
    site = Site(Session, Limits(**limits), root_path="", lifetime=lifetime)
    server = uvicorn.Server(
        uvicorn.Config(site.app(), lifespan="off", log_config=None, ws="websockets-sansio")
    )
    with cli.listen("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        serving = asyncio.create_task(server.serve([listener]))
        try:
            yield SimpleNamespace(url=url, site=site, output=f"/board#{site.room.key}")
        finally:
            server.should_exit = True
            await serving


def run(test):
    """In a thread, since Playwright may have an event loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, test()).result()

"""A real server and a real browser, both kept on loopback. The page's benchmark uses them too."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 180
NO_BROWSER = "needs a browser: put Chromium or Chrome on PATH, or run `python -m playwright install chromium`"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}")
        time.sleep(0.05)
    return result


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log: Path

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def get(self, path):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.url + path) as response:
            return response.read()

    @property
    def open_tabs(self):
        return json.loads(self.get("/resourcez"))["kernels"]["total"]

    def is_ready(self):
        assert self.process.poll() is None, self.output
        try:
            return self.get("/readyz")
        except OSError:
            return False


@contextmanager
def serving(*command, **variables):
    """Run ``command``, with a free --port added, under the guard of guarded.py."""
    port = free_port()
    # Left out: whatever would hide a request from the guard, or make Solara behave better than for a user.
    hidden = ("_PROXY", "PYTEST_CURRENT_TEST")
    environment = {k: v for k, v in os.environ.items() if not (k.upper().endswith(hidden) or "SOLARA" in k)}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder, "server.log")
        environment |= {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "SOLARA_HOME": folder, **variables}
        arguments = [sys.executable, Path(__file__).with_name("guarded.py"), *command, "--port", str(port)]
        with log.open("wb") as stream:
            process = subprocess.Popen(arguments, cwd=ROOT, env=environment, stdout=stream, stderr=stream)
        try:
            server = Server(process, f"http://127.0.0.1:{port}", log)
            wait_for(server.is_ready, "the server")
            yield server
        finally:
            process.kill()
            process.wait()


def launch_browser(playwright):
    """A headless Chromium that can resolve no name, or None if this computer has none."""
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
    for path in (*map(shutil.which, names), playwright.chromium.executable_path):
        if path and Path(path).is_file():
            arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
            # Each window would start a process for its address bar. This list replaces Playwright's own.
            arguments.append("--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PaintHolding")
            unlike_a_user = ["--disable-back-forward-cache"]
            return playwright.chromium.launch(
                executable_path=path, args=arguments, ignore_default_args=unlike_a_user
            )
    return None

"""Use both installed commands from an empty folder. Run it with the Python that they were installed into."""

import csv
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from importlib.metadata import files
from pathlib import Path

COMMANDS = Path(sys.executable).parent
CHECKOUT = Path(__file__).resolve().parent.parent


def check_files() -> None:
    """Scripts, styles and presets are not Python, so packaging can lose them without an import failing."""
    listing = ["git", "ls-files", "agents", "model", "experiments", "dashboard"]
    sources = subprocess.run(listing, cwd=CHECKOUT, capture_output=True, text=True, check=True).stdout.split()
    missing = set(sources) - {path.as_posix() for path in files("adaptive-dw") or ()}
    assert sources and not missing, f"not installed: {sorted(missing)}"


def check_batch(folder: Path) -> None:
    sweep = ["run", "--network", "karate", "--c", "0.2,0.4", "--repeats", "3", "--out", "results"]
    for arguments in (sweep, ["run", "paper", "--dry-run"], ["plot", "results"]):
        subprocess.run(
            [COMMANDS / "adaptive-dw", *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL
        )
    with (folder / "results" / "results.csv").open(encoding="utf-8-sig") as table:
        assert [row["status"] for row in csv.DictReader(table)] == ["converged"] * 12


def check_server(folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [str(COMMANDS / "adaptive-dw-server"), "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(180):
                assert server.poll() is None, "the server stopped"
                try:
                    with direct.open(f"http://127.0.0.1:{port}/", timeout=60) as page:
                        assert b"solara" in page.read()
                    return
                except OSError:
                    time.sleep(1)
            raise TimeoutError("the server never answered")
        finally:
            server.terminate()


if __name__ == "__main__":
    check_files()
    with tempfile.TemporaryDirectory() as name:
        check_batch(Path(name))
        check_server(Path(name))
    print("both commands work")

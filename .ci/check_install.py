"""Use an installed copy as a newcomer would: ``python .ci/check_install.py COMMANDS_FOLDER``.

The Python that runs this needs Playwright. The copy under test needs nothing but its own dependencies.
"""

import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

CHECKOUT = Path(__file__).resolve().parent.parent
PACKAGES = ("adaptive_dw", "agents", "dashboard", "experiments", "model", "network_files")
PATIENCE = 300_000  # ms
IS_DRAWN = """() => [...document.querySelectorAll(".dw canvas")].some((canvas) => {
    const blank = canvas.cloneNode();
    return canvas.width > 0 && canvas.toDataURL() !== blank.toDataURL();
})"""


def output_of(*command: str | Path, folder: Path) -> str:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def check_package(python: Path, folder: Path) -> None:
    """Scripts, styles and presets are not Python, so packaging can lose them without an import failing."""
    script = "from adaptive_dw import *; import adaptive_dw; print(adaptive_dw.__file__)"
    installed = Path(output_of(python, "-c", script, folder=folder).strip()).parent.parent
    sources = output_of("git", "ls-files", *PACKAGES, folder=CHECKOUT).split()
    missing = [name for name in sources if not (installed / name).is_file()]
    assert installed != CHECKOUT and sources and not missing, f"not installed: {missing}"


def check_batch(command: Path, folder: Path) -> None:
    sweep = ["run", "--network", "karate", "--c", "0.2,0.4", "--repeats", "3", "--out", "results"]
    for arguments in (sweep, ["run", "paper", "--dry-run"], ["plot", "results"]):
        output_of(command, *arguments, folder=folder)
    with (folder / "results" / "results.csv").open(encoding="utf-8-sig") as table:
        assert [row["status"] for row in csv.DictReader(table)] == ["converged"] * 12


def check_page(command: Path, folder: Path) -> None:
    """A page whose scripts are missing is served all the same, so only a browser can tell."""
    arguments = [str(command), "--no-browser", "--port", "0"]
    with subprocess.Popen(arguments, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://127\S+", line)))
            with sync_playwright() as playwright:
                offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
                page, refused = browser.new_page(), []
                page.on("response", lambda response: response.status >= 400 and refused.append(response.url))
                page.goto(address, timeout=PATIENCE)
                assert not refused, refused
                page.wait_for_function(IS_DRAWN, timeout=PATIENCE)
                assert not refused, refused
        finally:
            server.terminate()


def main(commands: Path) -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_package((commands / "adaptive-dw").resolve().with_name("python"), folder)
        # The rest happens in a Mesa user's folder, whose files come before ours on the path.
        for module in ("agents", "model", "server"):
            (folder / f"{module}.py").write_text("raise SystemExit('a file of the user was run')")
        os.environ["PYTHONPATH"] = "."
        check_batch(commands / "adaptive-dw", folder)
        check_page(commands / "adaptive-dw-server", folder)
    print("The import, a sweep, its figures and the page all work.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())

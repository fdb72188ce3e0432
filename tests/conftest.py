"""Fixtures for every test, and the rule that CI skips nothing."""

import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


needs_the_compiler = pytest.mark.skipif(
    os.environ.get("NUMBA_DISABLE_JIT", "0") != "0",
    reason="it is about compiled code, or would take minutes without it",
)


def run_python(script, folder, data=b"", **variables):
    """Run a script in a new process that can import the checkout, and return what it prints."""
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"} | variables
    command = [sys.executable, "-c", dedent(script)]
    child = subprocess.run(command, input=data, capture_output=True, cwd=folder, env=environment, timeout=900)
    assert child.returncode == 0, child.stderr.decode()
    return child.stdout.decode().strip()


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data that lies beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the public networks and the reference table in ../shared")
    return folder


@pytest.fixture
def real_networks(shared, monkeypatch):
    """Make the paper's five real networks available by name."""
    monkeypatch.setenv("ADAPTIVE_DW_DATA", str(shared / "networks"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI: {report.longrepr}"
    return report

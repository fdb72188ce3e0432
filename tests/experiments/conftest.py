import pytest

from experiments import run_sweep
from tests.experiments.support import SMALL


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The folder of an unbroken run of ``SMALL``. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("sweeps") / "small"
    run_sweep(SMALL, folder, workers=2, progress=False)
    return folder


@pytest.fixture
def in_process(monkeypatch):
    """Run tasks in this process. For tests that are not about workers, it saves importing Mesa each time."""
    from experiments.running import runner
    from tests.experiments.support import InlinePool

    monkeypatch.setattr(runner, "LocalPool", InlinePool)


@pytest.fixture
def command(capsys, monkeypatch):
    """Call ``batch.py`` in this process, and return (exit status, output, errors)."""
    import os
    import signal

    from batch import main

    monkeypatch.setattr(os, "environ", os.environ.copy())
    handler = signal.getsignal(signal.SIGTERM)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    yield call
    signal.signal(signal.SIGTERM, handler)

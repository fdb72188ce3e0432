"""Real processes, really killed. Every sweep must end with the rows of an unbroken one."""

import os
import signal

import psutil
import pytest

from experiments import load_results
from tests.conftest import ROOT
from tests.experiments.support import batch, contents, read_table, started, stored_runs, wait_until

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

# Each run sleeps, so the sweep lasts a few seconds on any machine, and costs little CPU.
SLOW_RULE = """
import os, time
def rule(own, other, p):
    time.sleep(float(os.environ.get("NAP", 0)))
    return own + p.compromise * (other - own)
"""
RUNS = 400


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    """The arguments of a sweep, and the results.csv that it gives when unbroken."""
    folder = tmp_path_factory.mktemp("slow")
    (folder / "slow.py").write_text(SLOW_RULE)
    arguments = [
        "run",
        "--network",
        "er:20:0.5",
        "--c",
        "0.8,1",
        "--max-interactions",
        5,
        "--repeats",
        RUNS // 4,
    ]
    arguments += ["--opinion-rule", f"{folder / 'slow.py'}:rule"]
    with batch(*arguments, "--workers", 1, "--out", folder / "out") as process:
        _, errors = process.communicate()
    assert process.returncode == 0
    assert errors.count("cannot compile") == 1
    assert "\r" not in errors
    assert "planned" in (folder / "out/sweep.log").read_text()
    return [*arguments, "--workers", 2], (folder / "out/results.csv").read_bytes()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE or not process.is_running()
    except psutil.NoSuchProcess:
        return True


def napping(seconds=0.004):
    return os.environ | {"NAP": str(seconds)}


def as_in_a_terminal():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job inherits it ignored


def test_ctrl_c_then_kill_9_then_a_full_disk_lose_nothing(slow, tmp_path, command):
    arguments, expected = slow
    arguments = [*arguments, "--out", tmp_path]

    with batch(*arguments, env=napping(), preexec_fn=as_in_a_terminal) as process:
        wait_until(lambda: stored_runs(tmp_path))
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, len(workers)) == (130, 2)
    assert "same command resumes" in errors and "Traceback" not in errors
    assert all(map(is_gone, workers))
    after_ctrl_c = len(read_table(tmp_path / "results.csv"))
    assert 0 < after_ctrl_c == stored_runs(tmp_path)

    with batch(*arguments, env=napping()) as process:
        wait_until(lambda: stored_runs(tmp_path) > after_ctrl_c)
        workers = psutil.Process(process.pid).children()
        process.kill()
        wait_until(lambda: all(map(is_gone, workers)), 20)
    after_kill = len(load_results(tmp_path))
    assert after_ctrl_c < after_kill < RUNS

    limit = (tmp_path / "sweep.sqlite").stat().st_size + 4096
    table = (tmp_path / "results.csv").read_bytes()
    with batch(
        *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    ) as process:
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "disk space" in errors and "Traceback" not in errors
    assert after_kill <= stored_runs(tmp_path) < RUNS
    assert (tmp_path / "results.csv").read_bytes() == table

    assert command(*arguments)[0] == 0
    assert (tmp_path / "results.csv").read_bytes() == expected


def test_a_killed_worker_costs_nothing_and_is_reported(slow, tmp_path):
    arguments, expected = slow
    with batch(*arguments, "--out", tmp_path, env=napping(0.002)) as process:
        wait_until(lambda: stored_runs(tmp_path))
        psutil.Process(process.pid).children()[0].kill()
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "1 worker died" in errors
    assert (tmp_path / "results.csv").read_bytes() == expected


def test_a_run_that_kills_its_worker_fails_alone(tmp_path, command):
    rule = "import os\ndef rule(own, other, p):\n    print('noise')\n"
    rule += "    return os._exit(9) if p.confidence_bound == 1 else own\n"
    (tmp_path / "fatal.py").write_text(rule)
    arguments = [
        "--c",
        "0.7,0.8,0.9,1",
        "--max-interactions",
        3,
        "--repeats",
        1,
        "--no-baseline",
        "--workers",
        1,
    ]
    status, _, errors = command("run", *arguments, "--opinion-rule", tmp_path / "fatal.py", "--out", tmp_path)
    assert status == 1 and "exit status 9" in errors
    assert read_table(tmp_path / "failures.csv")["confidence_bound"].tolist() == [1]
    assert read_table(tmp_path / "results.csv")["confidence_bound"].tolist() == [0.7, 0.8, 0.9]


def test_a_folder_in_use_is_refused_and_an_endless_run_dies_with_its_parent(tmp_path, command):
    arguments = [
        "run",
        "--tolerance",
        0,
        "--max-interactions",
        1e15,
        "--c",
        1,
        "--workers",
        1,
        "--out",
        tmp_path,
    ]
    with batch(*arguments) as process:
        (worker,) = wait_until(psutil.Process(process.pid).children)
        before = contents(tmp_path)
        status, _, errors = command(*arguments)
        assert status == 2 and "in use" in errors
        assert contents(tmp_path) == before
        wait_until(lambda: worker.cpu_times().user > 4)
        assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1"
        process.kill()
        wait_until(lambda: is_gone(worker), 20)


def test_workers_that_cannot_start_end_the_sweep(tmp_path, command, monkeypatch):
    monkeypatch.setattr("experiments.running.pool._BOOT", "raise SystemExit(3)")
    status, _, errors = command("run", "--out", tmp_path)
    assert status == 1 and "Workers die as they start" in errors


def test_the_parent_stays_light_and_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, batch\n"
        f"assert batch.main(['run', '--c', '0.3', '--workers', '1', '--out', {str(tmp_path)!r}]) == 0\n"
        "print({'mesa', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))\n"
    )
    strict = os.environ | {"PYTHONWARNINGS": "error", "PYTHONPATH": str(ROOT)}
    with started(script, env=strict) as process:
        output, errors = process.communicate(timeout=120)
    said = [line for line in errors.splitlines() if "ompiling" not in line]
    assert (output.splitlines()[-1], said) == ("set()", ["20 runs planned, 20 to do."])

"""A real Dask scheduler and two worker processes on loopback, which never see the sweep's files."""

import json
import os
import socket
from contextlib import ExitStack

import networkx as nx
import pandas as pd
import pytest
from distributed import Client

from experiments import SweepError, load_opinions, load_results, load_snapshots, run_sweep
from model import InputError
from tests.conftest import ROOT
from tests.experiments.support import SMALL, batch, started, stored_runs, wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
RULE = """
import os, time
def shy(own, other, p):
    time.sleep(float(os.environ.get("NAP", 0)))
    return own + p.compromise * (other - own) / 2
"""


class Cluster:
    def __init__(self, stack, folder):
        log = stack.enter_context((folder / "log").open("w"))
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NAP": "0.004"}
        environment["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
        self._stack, self._options = stack, {"cwd": folder, "stdout": log, "stderr": log, "env": environment}
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]
        self.workers = [self._start("worker", self.address, "--nthreads", n, "--no-nanny") for n in (1, 2)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

    def _start(self, role, *arguments):
        return self._stack.enter_context(started("-m", "dask", role, *arguments, *LOOPBACK, **self._options))


def test_a_cluster_gives_the_same_rows_as_it_loses_a_worker_and_then_its_scheduler(
    small, tmp_path, in_process
):
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path)
        with Client(cluster.address, set_as_default=False) as client:
            pd.testing.assert_frame_equal(run_sweep(SMALL, scheduler=client), load_results(small))
            own = {
                "variations": ROOT / "docs/examples/fatigue.py",
                "zealots": 0.1,
                "duration": 200,
                "burn_in": 0.5,
            }
            own |= {"network": lambda seed: nx.gnp_random_graph(20, 0.3, seed=seed), "repeats": 2}
            own |= {"measures": {"top": lambda model: model.opinions.max()}, "keep": "opinions"}
            own |= {"changes": "{50,100}:c:0.5", "snapshots": [75]}
            there, here = (
                run_sweep(own, tmp_path / "there", scheduler=client),
                run_sweep(own, tmp_path / "here"),
            )
            pd.testing.assert_frame_equal(there, here)
            for load in (load_opinions, load_snapshots):
                pd.testing.assert_frame_equal(load(tmp_path / "there"), load(tmp_path / "here"))
            assert client.status == "running"
            newer = client.get_versions()
            next(iter(newer["workers"].values()))["host"]["python"] = "3.99.0.final.0"
            with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match=r"runs Python 3\.99"):
                patch.setattr(client, "get_versions", lambda: newer)
                run_sweep(SMALL, scheduler=client)
            with pytest.MonkeyPatch.context() as patch, pytest.raises(SweepError, match="on every worker"):
                patch.setattr("experiments.running.cluster.__version__", "0.1")
                run_sweep(SMALL, scheduler=client)

        inputs = tmp_path / "inputs"
        inputs.mkdir()
        nx.write_edgelist(nx.wheel_graph(12), inputs / "wheel.txt", data=False)
        (inputs / "rule.py").write_text(RULE)
        sweep = {"network": inputs / "wheel.txt", "opinion_rule": inputs / "rule.py"}
        sweep |= {"c": 1, "max_interactions": 5, "repeats": 200}
        expected = run_sweep(sweep)
        flags = [word for key, value in sweep.items() for word in ("--" + key.replace("_", "-"), value)]
        with batch("run", *flags, "--scheduler", cluster.address, "--out", tmp_path / "out") as process:
            wait_until((tmp_path / "out/sweep.log").exists)
            inputs.rename(tmp_path / "gone")
            assert wait_until(lambda: stored_runs(tmp_path / "out")) < 400
            cluster.workers[1].kill()
            _, errors = process.communicate(timeout=120)
        assert "has gone" in errors and "cannot compile" in errors
        pd.testing.assert_frame_equal(load_results(tmp_path / "out"), expected)

        endless = ["--c", 0.3, "--repeats", 10**5, "--scheduler", cluster.address, "--out", tmp_path / "cut"]
        with batch("run", *endless) as process:
            wait_until(lambda: stored_runs(tmp_path / "cut"))
            cluster.scheduler.kill()
            _, errors = process.communicate(timeout=120)
        assert process.returncode == 1
        assert "Lost the connection" in errors and "Traceback" not in errors
        assert (tmp_path / "cut/results.csv").exists()


def test_an_unreachable_scheduler_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.running.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        with pytest.raises(InputError, match="Cannot reach"):
            run_sweep(SMALL, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert not (tmp_path / "out").exists()

"""The order and size of tasks, with runs whose costs the test chooses."""

import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.planning.plan import make_plan
from experiments.planning.setting import Setting
from experiments.planning.sweep import define_sweep
from experiments.running import worker
from experiments.running.backlog import TASK_SECONDS, Backlog
from experiments.running.tasks import Outcome, Slice, Source, Task

COSTS = {0.1: 0.001, 0.2: 3.0, 0.3: 0.05}


class Finished:
    """Stands in for a store in which every cell has finished the same repeats."""

    def __init__(self, repeats=()):
        self.repeats = repeats

    def finished(self, cell, parts):
        return sorted(self.repeats)

    def effort(self, cell):
        return 0.01 * len(self.repeats), len(self.repeats)


def backlog_of(repeats, finished=()):
    sweep = define_sweep({"c": list(COSTS), "baseline": False, "repeats": repeats})
    return Backlog(make_plan(sweep), Finished(finished))


def finish(slices):
    return [(piece.cell, k, COSTS[piece.setting.confidence_bound]) for piece in slices for k in piece.repeats]


def test_after_one_run_of_each_cell_the_longest_go_first_in_tasks_of_about_a_second():
    backlog, costs, sizes = backlog_of(200), [], []
    assert backlog.estimate() is None
    while task := backlog.next_task(2):
        rows = finish(task.slices)
        backlog.record(Outcome(rows))
        costs += [cost for *_, cost in rows]
        sizes.append(sum(cost for *_, cost in rows) if len(rows) > 3 else 0)
        if len(costs) >= 3:
            assert backlog.estimate() == pytest.approx(200 * sum(COSTS.values()) - sum(costs), abs=1e-6)
    assert sorted(costs[:3]) == sorted(COSTS.values())
    assert costs[3:] == [3.0] * 199 + [0.05] * 199 + [0.001] * 199
    assert 0.5 * TASK_SECONDS < max(sizes) < 1.1 * TASK_SECONDS


@given(st.sets(st.integers(0, 14)), st.randoms(use_true_random=False))
def test_each_missing_run_is_done_once_whatever_the_workers_hand_back(finished, random):
    backlog, out, done = backlog_of(12, finished), [], []
    while backlog.unfinished:
        while len(out) < 3 and (task := backlog.next_task(3)):
            out.append(task)
        task = out.pop(random.randrange(len(out)))
        if not task.suspect and random.random() < 0.2:
            backlog.retry(task)
            continue
        cut = random.randint(1, len(task.slices))
        done += (rows := finish(task.slices[:cut]))
        backlog.record(Outcome(rows, unstarted=task.slices[cut:]))
        backlog.estimate()
    assert len(done) == len(set(done)) == 3 * len(set(range(12)) - finished)
    assert not {k for _, k, _ in done} & finished


def test_memory_does_not_grow_with_the_number_of_runs():
    backlog_of(1)
    tracemalloc.start()
    backlog = backlog_of(10**8, finished=[0, 5])
    backlog.next_task(2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert backlog.unfinished == 3 * (10**8 - 2)
    assert peak < 10**6


def test_a_worker_that_runs_out_of_time_reports_what_it_has(monkeypatch):
    piece = Slice("cell", 0, Source("karate", 1), Setting(), {}, range(4))
    whole = worker.run_task(Task([piece]), {})
    monkeypatch.setattr(worker, "HAND_BACK_SECONDS", -1)
    part = worker.run_task(Task([piece, piece]), {})
    assert [row[:-1] for row in part.rows] == [whole.rows[0][:-1]]
    assert [list(rest.repeats) for rest in part.unstarted] == [[1, 2, 3], [0, 1, 2, 3]]

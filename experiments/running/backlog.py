"""The runs still to do: which come next, how many make a task, and how long they should take.

Runs differ in cost by a factor of a million, and only running one tells which kind it is. So one repeat of
every cell goes first, as a scout. The rest follow, longest first, so that no core idles at the end. This also
means that an unfinished sweep already covers the whole table.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from experiments.planning.inputs import MEASURE, input_key
from experiments.planning.plan import Cell, Plan
from experiments.planning.repeats import missing
from experiments.planning.seeds import cell_id
from experiments.planning.setting import DURATION
from experiments.running.tasks import MEASURES, Outcome, Slice, Task
from experiments.storage.store import Store

TASK_SECONDS = 1.0
SLICE_SECONDS = 0.25
_SHORTEST_RUN = 3e-4  # a floor, since some clocks tick only every 16 ms
_SECONDS_PER_EFFORT = 3e-8  # until a run has been timed
_MOST_SCOUTS = 200


@dataclass(slots=True)
class _Timing:
    seconds: float = 0.0
    amount: float = 0.0

    def add(self, seconds: float, amount: float) -> None:
        self.seconds += seconds
        self.amount += amount

    def rate(self, default: float) -> float:
        return self.seconds / self.amount if self.amount else default


@dataclass(slots=True)
class _Job:
    """A cell with work left. ``waiting`` holds its repeats that no worker has, in stretches."""

    id: str
    cell: Cell
    waiting: list[Sequence[int]]
    unfinished: int
    timing: _Timing = field(default_factory=_Timing)

    @property
    def effort(self) -> float:
        setting = self.cell.setting
        return setting.get(DURATION, min(self.cell.network.effort, setting.max_interactions)) + 1


class Backlog:
    """Hands out the plan's runs that the store lacks, or holds without all of ``parts``."""

    def __init__(self, plan: Plan, store: Store, parts: int = 0) -> None:
        self._plan = plan
        self._jobs: dict[str, _Job] = {}
        self._by_network = {label: _Timing() for label in plan.inputs.networks}
        self._overall = _Timing()
        for cell in plan.cells:
            name = cell_id(cell.network.label, cell.setting)
            seconds, runs = store.effort(name)
            waiting = list(missing(cell.repeats, store.finished(name, parts) if runs else ()))
            job = _Job(name, cell, waiting[::-1], sum(map(len, waiting)))
            self._time(job, seconds, runs)
            if waiting:
                self._jobs[name] = job
        self.unfinished = sum(job.unfinished for job in self._jobs.values())
        # Ids are hashes, so each network's scouts run in random order and soon give a fair mean.
        untimed = (job for job in self._jobs.values() if not job.timing.amount)
        self._scouts = sorted(untimed, key=lambda job: (job.cell.network.effort, job.id))
        self._queue: list[_Job] = []
        self._suspects: deque[Slice] = deque()
        self._unsorted = True
        self._seconds_left: float | None = None

    def next_task(self, workers: int) -> Task | None:
        """About a second of work, and less near the end; None if everything has been handed out."""
        if self._suspects:
            return Task([self._suspects.popleft()], suspect=True)
        budget = min(TASK_SECONDS, max((self._seconds_left or 0) / (4 * workers), 0.02))
        slices: list[Slice] = []
        while self._scouts and budget > 0 and len(slices) < _MOST_SCOUTS:
            job = self._scouts.pop()
            slices.append(self._take(job, 1))
            budget -= self._cost(job)
        if slices:
            self._unsorted = True
            return Task(slices)
        if self._unsorted:
            self._queue = sorted((job for job in self._jobs.values() if job.waiting), key=self._cost)
            self._unsorted = False
        while self._queue and budget > 0:
            job = self._queue[-1]
            cost = self._cost(job)
            # A cell's mean is trusted for a few times as many runs as it rests on.
            most = min(min(budget, SLICE_SECONDS) / cost, 8 * job.timing.amount + 1)
            slices.append(self._take(job, max(int(most), 1)))
            budget -= cost * len(slices[-1].repeats)
            if not job.waiting:
                self._queue.pop()
        return Task(slices) if slices else None

    def record(self, outcome: Outcome) -> None:
        """Learn from finished runs, and take back those that were not started."""
        for cell, *_, seconds in outcome.rows:
            self._time(self._jobs[cell], seconds, 1)
        for cell, *_ in (*outcome.rows, *outcome.failures):
            self._jobs[cell].unfinished -= 1
            self.unfinished -= 1
        for piece in reversed(outcome.unstarted):
            job = self._jobs[piece.cell]
            job.waiting.append(piece.repeats)
            self._unsorted = True
            if self._scouts and not job.timing.amount:
                self._scouts.append(job)

    def retry(self, task: Task) -> None:
        """Run a dead worker's runs again one at a time, so that one that kills workers harms no other."""
        self._suspects += [piece._replace(repeats=[k]) for piece in task.slices for k in piece.repeats]

    def estimate(self) -> float | None:
        """The CPU seconds that the unfinished runs should take, or None before any has been timed."""
        if self._overall.amount:
            self._jobs = {name: job for name, job in self._jobs.items() if job.unfinished}
            self._seconds_left = sum(self._cost(job) * job.unfinished for job in self._jobs.values())
        return self._seconds_left

    def _time(self, job: _Job, seconds: float, runs: int) -> None:
        job.timing.add(seconds, runs)
        self._by_network[job.cell.network.label].add(seconds, runs)
        self._overall.add(seconds, runs * job.effort)

    def _cost(self, job: _Job) -> float:
        """The expected seconds of one run: the cell's mean, or else its network's, or else a guess."""
        if job.timing.amount:
            return max(job.timing.rate(0), _SHORTEST_RUN)
        guess = job.effort * self._overall.rate(_SECONDS_PER_EFFORT)
        return max(self._by_network[job.cell.network.label].rate(guess), _SHORTEST_RUN)

    def _take(self, job: _Job, most: int) -> Slice:
        repeats = job.waiting.pop()
        if len(repeats) > most:
            job.waiting.append(repeats[most:])
        plan, cell = self._plan, job.cell
        inputs = plan.inputs.parcels_of(cell.network.label, cell.setting)
        inputs[MEASURES] = [input_key(MEASURE, name) for name in plan.extras.measures]
        return Slice(
            job.id, plan.seed, cell.network.source, cell.setting, inputs, repeats[:most], plan.extras
        )

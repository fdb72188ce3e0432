"""The messages between the planner and its workers, and what any pool of workers must do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from experiments.planning.setting import Setting

THREAD_LIMITS = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Source(NamedTuple):
    """How a worker gets a network. ``parcel`` and ``opinions`` name parcels that the planner sends."""

    identity: str  # what the seeds depend on: the name of one of our networks, or a file's fingerprint
    graphs: int | None  # how many graphs the repeats share; None gives each repeat its own
    parcel: str | None = None
    largest_component: bool = False
    opinions: str | None = None

    def graph(self, repeat: int) -> int:
        """Which graph a repeat runs on."""
        return repeat % self.graphs if self.graphs else repeat


class Slice(NamedTuple):
    """Some repeats of one parameter set on one network: the work of one call to ``mesa.batch_run``."""

    cell: str
    seed: int
    source: Source
    setting: Setting
    rules: dict[str, str]  # the parcel of each rule that is a user's own, by argument
    repeats: Sequence[int]

    @property
    def parcels(self) -> set[str]:
        """The parcels that a worker needs for this slice."""
        return {key for key in (self.source.parcel, self.source.opinions, *self.rules.values()) if key}


class Task(NamedTuple):
    """What a worker is given at a time: about a second of work."""

    slices: list[Slice]
    suspect: bool = False  # a worker has already died holding this run

    @property
    def parcels(self) -> set[str]:
        """The parcels that a worker needs for this task."""
        return set().union(*(piece.parcels for piece in self.slices))


@dataclass
class Outcome:
    """What came of a task."""

    rows: list[tuple] = field(default_factory=list)  # (cell id, *RUN_COLUMNS, CPU seconds)
    failures: list[tuple[str, int, str]] = field(default_factory=list)  # (cell id, repeat, message)
    unstarted: list[Slice] = field(default_factory=list)  # handed back when time ran out
    notices: set[str] = field(default_factory=set)

    @property
    def cpu_seconds(self) -> float:
        return sum(row[-1] for row in self.rows)


class Death(NamedTuple):
    """A worker died, holding ``task`` unless it was idle."""

    task: Task | None
    cause: str


class PoolError(RuntimeError):
    """The workers as a whole cannot go on. The message is written for the user."""


class Pool(Protocol):
    """Processes on this machine, or a Dask cluster."""

    @property
    def size(self) -> int:
        """How many tasks can run at once."""

    @property
    def has_room(self) -> bool:
        """Whether to submit another task now."""

    def submit(self, task: Task) -> None:
        """Start a task."""

    def wait(self, seconds: float) -> Outcome | Death | None:
        """The next thing that happens, or None if nothing does in time."""

    def close(self) -> None:
        """Abandon the tasks that are out, and let go of the workers."""

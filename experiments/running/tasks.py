"""The messages between the planner and its workers, and what any pool of workers must do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from experiments.planning.extras import Extras
from experiments.planning.setting import Setting
from experiments.planning.source import Source
from model.errors import InputError

THREAD_LIMITS = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


MEASURES = "measures"
"""Among a slice's inputs, the user's measures, in the order of ``extras.measures``."""

COMPILING = "Compiling the model for these settings. That takes some seconds, once on each machine."


class Slice(NamedTuple):
    """Some repeats of one parameter set on one network: the work of one call to ``mesa.batch_run``."""

    cell: str
    seed: int
    source: Source
    setting: Setting
    inputs: dict[str, list[str]]  # the parcels that stand for some of the model's arguments
    repeats: Sequence[int]
    extras: Extras = Extras()

    @property
    def parcels(self) -> set[str]:
        """The parcels that a worker needs for this slice."""
        keys = [key for keys in self.inputs.values() for key in keys]
        return {key for key in (self.source.parcel, self.source.opinions, *keys) if key}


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

    rows: list[Any] = field(default_factory=list)  # each a storage.runs.Row
    failures: list[tuple[str, int, str]] = field(default_factory=list)  # (cell id, repeat, message)
    unstarted: list[Slice] = field(default_factory=list)  # handed back when time ran out
    notices: set[str] = field(default_factory=set)
    labels: dict[str, bytes] = field(default_factory=dict)  # of the nodes whose opinions were kept, by digest

    @property
    def cpu_seconds(self) -> float:
        return sum(row[-1] for row in self.rows)


class Death(NamedTuple):
    """A worker died, holding ``task`` unless it was idle."""

    task: Task | None
    cause: str


class PoolError(RuntimeError):
    """The workers as a whole cannot go on. The message is written for the user."""


def check_mesa() -> None:
    """The requirements exclude this release, but an environment may have been changed since."""
    from importlib.metadata import version

    if (found := version("mesa")).startswith("3.4."):
        raise InputError(
            f"The batch_run of Mesa {found} can report the state before a run's last. Install another "
            "release: pip install 'mesa>=3.3,!=3.4.*,<4'."
        )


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

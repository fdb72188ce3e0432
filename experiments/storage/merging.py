"""Join shards, or any result folders that agree, into one folder."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from experiments.planning.repeats import missing
from experiments.planning.shards import Shard
from experiments.planning.wording import count, listing
from experiments.storage.conflicts import disagreement
from experiments.storage.copying import copy_description, copy_runs
from experiments.storage.folder import LOCK_NAME, check_place, locked, stored
from experiments.storage.runs import parts_mask
from experiments.storage.share import Share
from experiments.storage.store import STORE_NAME, Store
from experiments.storage.tables import write_tables
from model.errors import InputError


class Merged(NamedTuple):
    """How many runs were added, what the folder still lacks (empty if nothing), and what else to say."""

    added: int
    lacking: str
    notices: list[str]


def merge(folders: Sequence[Path], out: Path) -> Merged:
    """Add the folders' runs to ``out`` in one transaction, so that a refusal or a kill changes nothing."""
    notices: list[str] = []
    sources = _sources(folders, out, notices)
    check_place(out)
    with _tidied_if_refused(out), locked(out), Store(out, create=True) as target:
        if target.shard:
            raise InputError(f"{out} is shard {target.shard}. Merge into a new folder.")
        target.begin()
        added, shards = 0, _Shards()
        for folder in sources:
            with Store(folder, untouched=True) as source:
                source.begin()  # a sweep that is still running waits, so that what is copied is of one moment
                shards.add(source)
                if conflict := disagreement(source, target):
                    raise InputError(
                        f"{folder} disagrees with the other folders: {conflict}. Nothing was changed. Leave "
                        "it out, or run it again as the others were run."
                    )
                copy_description(source, target)
                added += copy_runs(source, target)
        target.set_fact("sweep", "merged", True)
        target.commit()
        notices += write_tables(target)
        target.commit()
        return Merged(added, _lacking(target, shards.given), notices)


def _sources(folders: Sequence[Path], out: Path, notices: list[str]) -> list[Path]:
    """A pattern such as results/* also names the merged folder, and shards that died as they started."""
    sources = []
    for place, folder in {folder.resolve(): folder for folder in folders}.items():
        if not folder.is_dir():
            raise InputError(f"{folder} is no folder. Give the folders that 'run --out' wrote to.")
        with stored(folder, untouched=True) as store:
            facts = store.facts("sweep") if store else {}
        if place == out.resolve():
            if "seed" in facts and not facts.get("merged"):
                raise InputError(f"{out} is one of the folders to merge, which never change. Name a new one.")
        elif "seed" in facts:
            sources.append(folder)
        else:
            notices.append(f"{folder} holds no sweep, and is left out.")
    if not sources:
        raise InputError("None of these folders holds a sweep. Give the folders that 'run --out' wrote to.")
    return sources


@contextmanager
def _tidied_if_refused(out: Path) -> Iterator[None]:
    """Leave no empty store behind."""
    is_new = not out.exists()
    try:
        yield
    except InputError:
        with suppress(OSError, InputError):
            if is_new:
                with locked(out), stored(out) as store:
                    is_empty = not (store and store.facts("sweep"))
                if is_empty:
                    for name in (STORE_NAME, LOCK_NAME):
                        (out / name).unlink(missing_ok=True)
                    out.rmdir()
        raise


class _Shards:
    """The shards of one command must have split one table in one way."""

    def __init__(self) -> None:
        self.given: set[Shard] = set()
        self._first: tuple[Path, Shard, dict] | None = None

    def add(self, store: Store) -> None:
        if (shard := store.shard) is None:
            return
        self.given.add(shard)
        folder, first, deals = self._first = self._first or (store.folder, shard, store.deals())
        if deals != store.deals():
            reason = "another number of shards" if first.total != shard.total else "other networks or values"
            raise InputError(
                f"{store.folder} (shard {shard}) was given {reason} than {folder} (shard {first}). Nothing "
                "was changed. Give every shard the same commands. To join different sweeps, merge each in "
                "turn."
            )


def _lacking(store: Store, given: set[Shard]) -> str:
    """Which runs were asked for and are not there, by the shard that they were dealt to."""
    share, absent = Share.held_by(store), dict[str, list[Sequence[int]]]()
    for cell, repeats, extras in store.asked():
        stretches = list(missing(share.of(cell, repeats), store.finished(cell, parts_mask(store, extras))))
        absent[cell] = max(stretches, absent.get(cell, []), key=lambda some: sum(map(len, some)))
    runs, shards = 0, Counter[Shard]()
    for cell, stretches in absent.items():
        runs += sum(map(len, stretches))
        if deal := share.deals.get(cell):
            some = (repeat for stretch in stretches for repeat in stretch[: deal.shards])
            shards.update(Shard(deal.shard_of(repeat), deal.shards) for repeat in some)
    if not runs:
        return ""
    groups = (("Missing", shards.keys() - given), ("Unfinished", shards.keys() & given))
    named = [f"{word} shards: {listing(sorted(some), 100)}." for word, some in groups if some]
    return " ".join(
        [
            f"{store.folder} still lacks {count(runs, 'run')}.",
            *named,
            f"Finish them and merge again, or do them here with 'run --out {store.folder}'.",
        ]
    )

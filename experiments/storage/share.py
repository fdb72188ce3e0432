"""Which of the runs that a folder was asked for are its to do: those of its shard that were not removed."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from experiments.planning.repeats import count_missing, has, union, without
from experiments.planning.shards import Deal, Shard, deal
from experiments.storage.runs import parts_mask
from experiments.storage.store import Store


@dataclass(frozen=True)
class Share:
    """``deals`` and ``removed`` are by cell id."""

    shard: Shard | None = None
    deals: Mapping[str, Deal] = field(default_factory=dict)
    removed: Mapping[str, set[int]] = field(default_factory=dict)

    @classmethod
    def held_by(cls, store: Store | None) -> "Share":
        return cls(store.shard, store.deals(), store.removed()) if store else cls()

    def dealing(self, cells: Iterable[tuple[str, str]], shard: Shard | None) -> "Share":
        """With a deal for each of these (cell id, network) that has none. Earlier deals stand."""
        if shard is None:
            return self
        deals = self.deals if shard == self.shard else {}
        new = deal((cell for cell in cells if cell[0] not in deals), shard.total)
        return replace(self, shard=shard, deals={**deals, **new})

    def of(self, cell: str, asked: Sequence[int]) -> Sequence[int]:
        dealt = self.deals[cell].share(asked, self.shard.number) if self.shard else asked
        return without(dealt, self.removed.get(cell, ()))


def lower_repeats(store: Store, asked: Mapping[str, Sequence[int]]) -> int:
    """Stop asking for unfinished repeats beyond these, and return their number.

    A baseline keeps its repeats while a cell that is not among these pairs with it.
    """
    higher = [
        (cell, repeats, extras)
        for cell, repeats, extras in store.asked()
        if cell in asked and repeats and not has(asked[cell], repeats[-1])
    ]
    if not higher:
        return 0
    share, given_up = Share.held_by(store), dict[str, int]()
    needed = {cell.baseline for cell in store.cells() if cell.id not in asked}
    for cell, repeats, extras in higher:
        end, finished = len(asked[cell]), list(store.finished(cell, parts_mask(store, extras)))
        own = share.of(cell, repeats)
        if cell not in needed and (lacking := count_missing(own[bisect_left(own, end) :], finished)):
            given_up[cell] = max(lacking, given_up.get(cell, 0))
            store.unask(cell, extras)
            store.ask([(cell, union(repeats[: bisect_left(repeats, end)], finished))], extras)
    return sum(given_up.values())

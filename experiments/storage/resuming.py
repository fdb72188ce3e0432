"""Plan again all that a folder was asked to do: to finish it, or to do it afresh in another folder."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from experiments.planning.extras import KEYS, NEEDS_DURATION, Extras, read_extras
from experiments.planning.plan import Plan, check_extras, draw_sample
from experiments.planning.repeats import count_missing, covers, has, union
from experiments.planning.setting import DURATION
from experiments.planning.shards import Shard
from experiments.planning.sweep import MAX_REPEATS
from experiments.planning.values import whole_number
from experiments.storage.conflicts import edited_parts
from experiments.storage.folder import inputs_for
from experiments.storage.reloading import Recall
from experiments.storage.runs import parts_mask
from experiments.storage.share import Share
from experiments.storage.store import Store, StoredCell
from model.errors import InputError

ADJUSTMENTS = ("repeats", "seed", *KEYS)
"""What a command may change about all that a folder was asked to do."""

_Groups = dict[Extras, dict[str, Sequence[int]]]
"""For each choice of extras, the repeats of each cell id, in the order of the tables."""


class _Wanted(NamedTuple):
    cell: str
    repeats: Sequence[int]


def recall_plans(
    store: Store, changes: Mapping[str, Any], sample: int | None = None, moved: Sequence[str] = ()
) -> tuple[list[Plan], int]:
    """What is left of all that a folder was asked to do, and the number of its other runs.

    There is a plan for each choice of extras. ``changes`` holds some of ``ADJUSTMENTS``. Only the inputs of
    unfinished runs are loaded.
    """
    seed = whole_number("seed", changes.get("seed", store.facts("sweep")["seed"]))
    added, measures = read_extras(changes)
    repeats = whole_number("repeats", changes["repeats"], 1, MAX_REPEATS) if "repeats" in changes else None
    edited, share = edited_parts(store, added, measures), Share.held_by(store)
    cells = {cell.id: cell for cell in store.cells()}
    groups = _asked(store, cells, added, repeats)
    plans, done = [], 0
    for extras, asked in (groups if sample is None else _sampled(groups, cells, share, sample, seed)).items():
        parts, to_do = parts_mask(store, extras, edited), []
        for name, wanted in ((name, share.of(name, some)) for name, some in asked.items()):
            if count_missing(wanted, store.finished(name, parts)):
                to_do.append((cells[name], wanted))
            else:
                done += len(wanted)
        if to_do or changes or sample:
            plan = _loaded(Recall(store, {"code": moved}), seed, to_do, extras, measures)
            plan.definition.update(sample=sample, repeats=repeats)
            sets_repeats = repeats is not None and sample is None
            plans.append(replace(plan, asked=asked, sets_repeats=sets_repeats, shard=share.shard))
    nothing = Plan(seed, [], inputs_for(store), {"seed": seed, "resumed": True}, shard=share.shard)
    return plans or [nothing], done


def plans_afresh(origin: Store, sample: int | None, moved: Sequence[str], shard: Shard | None) -> list[Plan]:
    """All that a folder was asked to do, or a sample of its finished runs, for another folder."""
    seed, own = origin.facts("sweep")["seed"], Share.held_by(origin)
    cells = {cell.id: cell for cell in origin.cells()}
    groups = _asked(origin, cells, Extras(), None)
    if sample is not None:
        finished: _Groups = {  # only these can be compared
            extras: {name: [k for k in origin.finished(name) if has(some, k)] for name, some in asked.items()}
            for extras, asked in groups.items()
        }
        groups = _sampled(finished, cells, own, sample, seed)
    elif own.shard:
        groups = {
            extras: {name: own.of(name, some) for name, some in asked.items()}
            for extras, asked in groups.items()
        }
    share = Share(removed=own.removed).dealing(((cell.id, cell.network) for cell in cells.values()), shard)
    plans = []
    for extras, asked in groups.items():
        to_do = [(cells[name], wanted) for name, some in asked.items() if (wanted := share.of(name, some))]
        plan = _loaded(Recall(origin, {"code": moved}), seed, to_do, extras, {})
        plan.definition.update(sample=sample, resumed=False, afresh_from=origin.folder.resolve().name)
        plans.append(replace(plan, asked=asked, origin=origin.folder, shard=shard, deals=share.deals))
    return plans


def _loaded(
    recall: Recall,
    seed: int,
    to_do: list[tuple[StoredCell, Sequence[int]]],
    extras: Extras,
    measures: Mapping[str, Any],
) -> Plan:
    """A plan with all the inputs of its runs. ``measures`` are those that the command itself gives."""
    cells = [recall.cell(cell, repeats) for cell, repeats in to_do]
    codes = {
        name: measures.get(name) or recall.measure(name) for name in (extras.measures if cells else measures)
    }
    for name, code in codes.items():
        recall.inputs.add_measure(name, code)
    definition = {"seed": seed, "resumed": True} | extras._asdict()
    plan = Plan(seed, cells, recall.inputs, definition, extras, codes, is_recalled=True)
    if cells:
        check_extras(plan)
    return plan


def _asked(store: Store, cells: Mapping[str, StoredCell], added: Extras, repeats: int | None) -> _Groups:
    """The cells that are wanted with each choice of extras, but for those that a fuller choice covers."""
    if added.burn_in is not None and not any(DURATION in cell.setting for cell in cells.values()):
        raise InputError(NEEDS_DURATION)
    groups: _Groups = defaultdict(dict)
    for name, wanted, extras in store.asked():
        group = groups[
            extras.joined(added if DURATION in cells[name].setting else added._replace(burn_in=None))
        ]
        group[name] = range(repeats) if repeats else union(group.get(name, range(0)), wanted)
    needed: _Groups = {}
    for extras in sorted(groups, key=lambda extras: (-len(extras.parts), extras.parts)):
        own = groups[extras]
        fuller = [group for other, group in groups.items() if set(other.parts) > set(extras.parts)]
        needed[extras] = {
            name: own[name]
            for name in cells
            if own.get(name) and not any(covers(one.get(name, ()), own[name]) for one in fuller)
        }
    return {extras: asked for extras, asked in needed.items() if asked}


def _sampled(groups: _Groups, cells: Mapping[str, StoredCell], share: Share, size: int, seed: int) -> _Groups:
    """One sample of all the folder's runs, whatever their extras."""
    whole: dict[str, Sequence[int]] = dict.fromkeys(cells, ())
    for name, repeats in (item for asked in groups.values() for item in asked.items()):
        whole[name] = union(whole[name], repeats)
    table = [_Wanted(name, share.of(name, repeats)) for name, repeats in whole.items()]
    drawn = dict(draw_sample(table, size, seed))
    return {
        extras: {
            name: some
            for name, repeats in asked.items()
            if (some := [repeat for repeat in drawn.get(name, ()) if has(repeats, repeat)])
        }
        for extras, asked in groups.items()
    }

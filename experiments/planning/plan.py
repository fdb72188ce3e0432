"""Turn a sweep into its table of runs. Only parameter sets are held in memory, never runs."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from agents.declarations import Parameter
from experiments.planning.changes import CHANGES, known_changes
from experiments.planning.extras import NEEDS_DURATION, Extras
from experiments.planning.inputs import Inputs, NetworkInput
from experiments.planning.networks import (
    add_network,
    has_own_opinions,
    node_digest,
    refuse_what_a_crowd_cannot_run,
    tie_digest,
)
from experiments.planning.seeds import cell_id
from experiments.planning.setting import (
    DURATION,
    FRESH,
    OPINIONS,
    VARIATIONS,
    Setting,
    defaults_of,
    parameters_of,
)
from experiments.planning.shards import Deal, Shard
from experiments.planning.sweep import Block, Sweep
from experiments.planning.values import agents_named, is_code, is_contacts, is_values, whole_number
from model.catalogue import NEW_IN_1_2, Catalogue, catalogue
from model.changes import never_acting
from model.errors import InputError

_MOST_NOTICES = 5  # of changes that can never act
_FRESH_STARTS = "Each point of the design has its own random graphs and initial opinions."
_SHARED_STARTS = (
    "All points of the design share each repeat's graph and initial opinions, so with few repeats the "
    f"results describe those alone. For new ones at each point give --fresh-starts, or {FRESH}=True."
)


class Cell(NamedTuple):
    """One parameter set on one network, the repeats that are wanted of it, and the set that it pairs with."""

    network: NetworkInput
    setting: Setting
    repeats: Sequence[int]
    baseline: Setting | None = None


@dataclass(frozen=True)
class Plan:
    """What to run. ``definition`` is the sweep with every default filled in, as the store records it."""

    seed: int
    cells: list[Cell]
    inputs: Inputs
    definition: dict[str, Any]
    extras: Extras = field(default_factory=Extras)
    measures: dict[str, Any] = field(default_factory=dict)  # the code of ``extras.measures``
    catalogues: list[Catalogue] = field(default_factory=list)
    named: set[str] = field(default_factory=set)  # the parameters that were given, and so get a column
    design: list[str] = field(default_factory=list)  # each point, as text
    points: list[tuple[int, str, Setting]] = field(default_factory=list)  # (point, network, setting)
    placeholders: dict[Setting, list[str]] = field(default_factory=dict)  # idle under a user's variation
    asked: dict[str, Sequence[int]] = field(default_factory=dict)
    """The repeats of each cell id in the whole sweep. ``cells`` has those that this folder does."""
    sets_repeats: bool = False  # whether unfinished repeats beyond ``asked`` are given up
    is_recalled: bool = False  # whether it was read from a folder, so that removed runs stay away
    origin: Path | None = None  # the folder whose sweep is done afresh
    shard: Shard | None = None
    deals: Mapping[str, Deal] = field(default_factory=dict)

    @property
    def runs(self) -> int:
        """The number of runs in the table."""
        return sum(len(cell.repeats) for cell in self.cells)


def make_plan(
    sweep: Sweep, sample: int | None = None, fetch: bool = True, inputs: Inputs | None = None
) -> Plan:
    """Load the sweep's inputs and list its cells; with ``sample``, only that many runs drawn at random."""
    sample = None if sample is None else whole_number("sample", sample, 1)
    inputs = inputs or Inputs()
    inputs.notices += sweep.notices
    definition: dict[str, Any] = {"seed": sweep.seed, "sample": sample, "block": [], **sweep.extras._asdict()}
    plan = Plan(sweep.seed, [], inputs, definition, sweep.extras, sweep.measures, sets_repeats=sample is None)
    cells: dict[tuple[str, Setting], Cell] = {}
    effective: dict[str, bool | str] = {}
    for block in sweep.blocks:
        for cell in _Table(plan, block, fetch, effective).cells():
            key = cell.network.label, cell.setting
            if key not in cells or len(cells[key].repeats) < len(cell.repeats):
                cells[key] = cell
    ordered = sorted(cells.values(), key=lambda cell: (cell.network.label, cell.setting.order))
    plan.cells.extend(ordered if sample is None else draw_sample(ordered, sample, sweep.seed))
    plan.asked.update((cell_id(cell.network.label, cell.setting), cell.repeats) for cell in plan.cells)
    inputs.notices += [
        f"{name} has no effect here: {why}." for name, why in effective.items() if why is not True
    ]
    for name, code in sweep.measures.items():
        inputs.add_measure(name, code)
    check_extras(plan)
    return plan


def check_extras(plan: Plan) -> None:
    """Refuse a burn-in that leaves nothing to average, and note what a user's code may read of the nodes."""
    if plan.extras.burn_in is not None:
        durations = {cell.setting[DURATION] for cell in plan.cells if DURATION in cell.setting}
        if not durations:
            raise InputError(NEEDS_DURATION)
        if any(plan.extras.start_of_average(duration) >= duration for duration in durations):
            raise InputError(
                f"A burn_in of {plan.extras.burn_in:g} leaves nothing of a duration of {min(durations)} to "
                "average. Give fewer interactions, or a share of the duration such as 0.5."
            )
    code = any(
        not (one.get("data") or one["argument"].endswith("_rule")) for one in plan.inputs.records.values()
    )
    by_label = any(
        str(value).startswith("[")
        or (name == CHANGES and agents_named(parameters_of(catalogue())[name], value))
        for cell in plan.cells
        for name, value in cell.setting.items()
    )
    for (kind, label), network in plan.inputs.attachments.items():
        if kind == "network" and (code or by_label):
            plan.inputs.networks[label].facts["node_digest"] = node_digest(network)
        if kind == "network" and code and network.edge_attributes:
            plan.inputs.networks[label].facts["tie_digest"] = tie_digest(network)


class _Table:
    """The cells of one block. ``effective`` gathers, for each key given, True or why it does nothing."""

    def __init__(self, plan: Plan, block: Block, fetch: bool, effective: dict[str, bool | str]) -> None:
        self._plan, self._block, self._fetch, self._effective = plan, block, fetch, effective
        self._inputs, self._declared = plan.inputs, block.declared
        self._parameters, self._defaults = parameters_of(block.declared), defaults_of(block.declared)
        self._pinned = [name for name in (block.design or [{}])[0] if name != "network"]
        self._networks: dict[int | str, NetworkInput] = {}
        self._names: dict[tuple, Any] = {}
        self._settled: dict[tuple, tuple[Setting, Setting]] = {}
        self._about_changes: set[str] = set()
        self._unsaid = self._unsaid_values()
        self._off = {name: self._name(name, value) for name, value in block.declared.baseline.items()}

    def _unsaid_values(self) -> dict[str, Any]:
        """A rule of ours may have been edited, and a user's defaults are not known without their code."""
        ours = parameters_of(catalogue()).keys() - (NEW_IN_1_2 - self._declared.our_parameters)
        values = {
            name: self._name(name, self._defaults[name])
            for name, one in self._parameters.items()
            if one.kind == "rule" or name not in ours
        }
        if identities := [
            self._inputs.add_code(VARIATIONS, code, "variation") for code in self._declared.user_code
        ]:
            values[VARIATIONS] = " ".join(identities)
        return values

    def cells(self) -> Iterator[Cell]:
        block, plan = self._block, self._plan
        described = []
        for number, point in enumerate(block.design or [{}]):
            start = [(FRESH, number)] if block.design and block.fresh_starts else []
            for spec in [point["network"]] if "network" in point else block.networks:
                network = self._network(spec)
                values = self._values(point, network)
                for row in product(*values.values()):
                    setting, baseline = self._settle((*zip(values, row, strict=True), *start))
                    refuse_what_a_crowd_cannot_run(network, setting, self._declared)
                    for one in dict.fromkeys([setting, baseline][: 1 + block.baseline]):
                        yield Cell(network, one, range(block.repeats), baseline)
                        if block.design:
                            plan.points.append((number, network.label, one))
            if block.design:
                given = sorted((name, values.get(name, network.label)) for name in point)
                described.append(repr(given + start))
        if plan.design and described and plan.design != described:
            raise InputError("Two blocks have different designs. Run each into a folder of its own.")
        plan.design[:] = described or plan.design
        plan.catalogues.append(self._declared)
        plan.named.update(values)
        shown = {name: [self._unsaid.get(name, self._defaults[name])] for name in Setting._fields} | values
        plan.definition["block"].append(
            {"network": list(dict.fromkeys(network.label for network in self._networks.values()))}
            | {name: value for name, value in shown.items() if name not in self._pinned}
            | {name: self._unsaid[name].split() for name in self._unsaid.keys() & {VARIATIONS}}
            | (
                {"design": {"columns": list(point), "points": len(described), FRESH: bool(start)}}
                if described
                else {}
            )
            | {"repeats": block.repeats, "baseline": block.baseline, **block.opinion_reading}
        )
        self._judge_options()

    def _network(self, spec: Any) -> NetworkInput:
        key = spec if isinstance(spec, str) else id(spec)
        if key not in self._networks:
            self._networks[key] = add_network(self._inputs, spec, self._block, self._fetch)
        return self._networks[key]

    def _values(self, point: dict[str, Any], network: NetworkInput) -> dict[str, list[Any]]:
        given = self._block.values | {name: [point[name]] for name in self._pinned}
        if has_own_opinions(self._block) and network.facts["origin"] != "generator":
            del given[OPINIONS]
        for name in (name for name in given if self._parameters[name].kind in ("share", CHANGES)):
            self._check_agents(self._parameters[name], given[name], network)
        return {
            name: [self._name(name, value, network) for value in values] for name, values in given.items()
        }

    def _check_agents(self, parameter: Parameter, values: list[Any], network: NetworkInput) -> None:
        """Labels must be the network's, and a share should come to at least one agent."""
        for value in values:
            if not isinstance(value, str):
                if value and network.nodes and not round(value * network.nodes):
                    self._judge(parameter.name + f" {value:g}", f"that share of {network.label} is nobody")
            elif network.sample is not None and network.facts["origin"] != "generator":
                for label in sorted(agents_named(parameter, value) - set(map(str, network.sample.labels))):
                    raise InputError(
                        f"{parameter.name} names {label!r}, and {network.label} has no such node. "
                        "The command 'inspect' shows its first labels."
                    )

    def _name(self, name: str, value: Any, network: NetworkInput | None = None) -> Any:
        """What the tables call a value. Code and data are loaded, once."""
        parameter = self._parameters[name]
        per_agent = network is not None and (is_values(parameter, value) or is_contacts(parameter, value))
        if not (per_agent or parameter.kind == "rule" or is_code(value)):
            return value
        key = (
            name,
            value if isinstance(value, str) else id(value),
            network.label if per_agent and network else "",
        )
        if key not in self._names:
            self._names[key] = self._load(parameter, value, network if per_agent else None)
        return self._names[key]

    def _load(self, parameter: Parameter, value: Any, network: NetworkInput | None) -> Any:
        if parameter.kind == "rule":
            return self._inputs.add_rule(parameter.name, value)
        if network is None:
            return self._inputs.add_code(parameter.name, value, f"function for {parameter.name}")
        if is_contacts(parameter, value):  # where ties may come later, only the run can miss one
            given = self._block.all_values
            may_gain_ties = any(given("rewiring")) or given(CHANGES) or self._declared.user_code
            return self._inputs.add_contacts(value, network, bool(may_gain_ties))
        is_attribute = isinstance(value, str) and value.startswith("attribute:")
        if is_attribute and network.facts["origin"] == "generator" and not self._block.opinion_reading:
            return value  # each graph has its own
        return self._inputs.add_values(
            parameter, value, network, self._block.reading | self._block.opinion_reading
        )

    def _settle(self, items: tuple[tuple[str, Any], ...]) -> tuple[Setting, Setting]:
        """The canonical setting and its baseline. A design's own values stay as they were given."""
        if items not in self._settled:
            later = NEW_IN_1_2 & self._declared.our_parameters  # at its default, one is in no run's id
            said = {
                name: value for name, value in items if name not in later or value != self._defaults[name]
            }
            asked = Setting(**self._unsaid | said)
            stages = asked.stages(self._declared)
            for stage in stages:
                self._declared.check_together(stage)
            for notice in never_acting(known_changes(asked.changes, self._declared), self._declared, stages):
                if notice not in self._about_changes and len(self._about_changes) < _MOST_NOTICES:
                    self._about_changes.add(notice)
                    self._inputs.notices.append(notice)
            for notice in self._declared.baseline_notes(stages[0]) if self._block.baseline else ():
                if notice not in self._inputs.notices:
                    self._inputs.notices.append(notice)
            idle = asked.idle(self._declared)
            for name, value in items:
                if name != FRESH and value != self._defaults[name]:
                    self._judge(name, idle.get(name))
            setting = asked.canonical(self._declared, self._pinned)
            self._settled[items] = setting, setting.baseline(self._declared, self._off)
            for one in self._settled[items] if self._declared.user_code else ():
                neutral = one.canonical(self._declared)
                idle_here = one.idle(self._declared)
                self._plan.placeholders[one] = [
                    name for name in idle_here if one.get(name) == neutral.get(name)
                ]
        return self._settled[items]

    def _judge(self, key: str, why_idle: str | None) -> None:
        self._effective[key] = True if why_idle is None else self._effective.get(key, why_idle)

    def _judge_options(self) -> None:
        block, networks = self._block, self._networks.values()
        is_random = any(network.source.graphs != 1 for network in networks)
        if block.graphs not in (None, 1):
            self._judge("graphs", None if is_random else "no network is random")
        if block.design and len(block.design) > 1 and block.fresh_starts is not False:
            self._inputs.notices += [_FRESH_STARTS] * is_random if block.fresh_starts else [_SHARED_STARTS]
        elif block.fresh_starts and not block.design:
            self._judge(FRESH, "there is no design")
        for key in block.reading:
            has_file = any(network.facts["origin"] != "name" for network in networks) or key == "encoding"
            self._judge(key, None if has_file else "no network is a file")
        given = any(is_values(self._parameters[OPINIONS], value) for value in block.all_values(OPINIONS))
        for key in block.opinion_reading:
            self._judge(key, None if given else f"{OPINIONS} names no file, values or attribute")


def draw_sample(cells: list[Any], size: int, seed: int) -> list[Any]:
    """A simple random sample of the rows of cells that are in the order of the tables."""
    total = sum(len(cell.repeats) for cell in cells)
    if size >= total:
        return cells
    rows = sorted(random.Random(seed).sample(range(total), size), reverse=True)
    chosen, start = [], 0
    for cell in cells:
        repeats = []
        while rows and rows[-1] < start + len(cell.repeats):
            repeats.append(cell.repeats[rows.pop() - start])
        if repeats:
            chosen.append(cell._replace(repeats=repeats))
        start += len(cell.repeats)
    return chosen

"""A sweep's definition, from a preset, a TOML file, flags or Python, checked before anything runs."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any

from experiments.planning.setting import BUILT_IN_RULES, Setting
from model.errors import InputError
from model.parameters import (
    PARAMETERS,
    check_count,
    check_parameter,
    check_selection,
    check_weight_distribution,
)
from model.user_code.source_text import decode_source

FILE_VERSION = 1
PRESETS = Path(__file__).parents[1] / "presets"
DEFAULT_PRESET = "quick"
DEFAULT_NETWORK = "karate"
DEFAULT_REPEATS = 10
MAX_REPEATS = 10**9
MAX_PARAMETER_SETS = 2_000_000

ALIASES = {parameter.alias: name for name, parameter in PARAMETERS.items()} | {"networks": "network"}
_SWEEP_KEYS = ("version", "seed", "block")
_BLOCK_KEYS = ("network", *Setting._fields, "repeats", "graphs", "baseline", "largest_component")


def reading_options() -> tuple[Any, ...]:
    """The fields that settle an ambiguous network file."""
    from model.networks.options import ReadOptions

    return fields(ReadOptions)


@dataclass(frozen=True)
class Block:
    """Every combination of some values, on some networks."""

    networks: list[Any]
    values: dict[str, list[Any]]  # for each field of Setting
    repeats: int
    graphs: int | None
    baseline: bool
    largest_component: bool
    initial_opinions: Any
    reading: dict[str, Any]

    def settings(self, rule_names: Mapping[str, list[str]]) -> list[Setting]:
        """The distinct parameter sets, with their baselines, given what each rule is called."""
        values: dict[str, Any] = self.values | dict(rule_names)
        asked = [Setting(*row).canonical() for row in product(*(values[name] for name in Setting._fields))]
        baselines = [setting.baseline() for setting in asked] if self.baseline else []
        return list(dict.fromkeys(asked + baselines))


@dataclass(frozen=True)
class Sweep:
    """A seed and the blocks that make up a table of runs."""

    seed: int
    blocks: list[Block]


def presets() -> dict[str, Path]:
    """The sweeps that come with the program, by name."""
    return {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}


def define_sweep(source: Any = None, overrides: Mapping[str, Any] | None = None) -> Sweep:
    """Read a preset's name, a TOML file's path or a mapping; ``overrides`` win in every block."""
    changes = _standard_keys(overrides or {}, ("seed",), "")
    if source is None and not changes.keys() & {"network", *Setting._fields}:
        source = DEFAULT_PRESET
    if source is None or isinstance(source, Mapping):
        return _from_mapping(source or {}, changes, None)
    path = _find(source)
    return _from_mapping(read_toml(path), changes, path)


def _find(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A sweep is a preset's name, a TOML file's path or a dict, not {source!r}.")
    known = presets()
    if source in known:
        return known[str(source)]
    if os.path.exists(path := Path(source).expanduser()):  # noqa: PTH110  (Path.exists can raise)
        return path
    if re.fullmatch(r"[\d.,]+", str(source)):  # the rest of --c 0.1 0.2
        raise InputError(f"Unexpected {source!r}. Write a list of values without spaces, such as 0.1,0.2.")
    raise InputError(
        f"{str(source)!r} is neither a preset nor a file.{_guess(str(source), known)} "
        f"The presets are {', '.join(known)}."
    )


def read_toml(path: Path) -> dict[str, Any]:
    """Parse a TOML file as any editor saves it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the sweep file {path}: {error.strerror}.") from None
    try:
        document = tomllib.loads(decode_source(data).rstrip("\x1a"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write lines such as confidence_bound = [0.1, 0.2], "
            "with text and paths in 'single quotes'."
        ) from None
    if not document:
        raise InputError(f"{path} sets nothing. Write lines such as confidence_bound = [0.1, 0.2].")
    return document


def _from_mapping(document: Mapping[str, Any], changes: dict[str, Any], path: Path | None) -> Sweep:
    where = f" in {path}" if path else ""
    if check_count("version", document.get("version", FILE_VERSION), minimum=1) > FILE_VERSION:
        raise InputError(
            f"The sweep{where} has version {document['version']}, and this program reads up to "
            f"{FILE_VERSION}. Upgrade adaptive-dw to run it."
        )
    shared = _standard_keys(document, _SWEEP_KEYS, where)
    tables = shared.get("block", [{}])
    if not (isinstance(tables, list) and tables and all(isinstance(table, Mapping) for table in tables)):
        raise InputError(f"block{where} must be a list of tables. Start each with the line [[block]].")
    blocks = [shared | _standard_keys(table, (), f" in a [[block]]{where}") for table in tables]
    if path:
        shared, *blocks = (_beside(path.parent, block) for block in (shared, *blocks))
    if "network" in changes:
        blocks = _blocks_of(_several("network", changes.pop("network")), blocks, shared)
    seed = check_count("seed", changes.get("seed", shared.get("seed", 0)))
    return Sweep(seed, [_checked_block(block | changes) for block in blocks])


def _standard_keys(table: Mapping[str, Any], extra: tuple[str, ...], where: str) -> dict[str, Any]:
    known = (*_BLOCK_KEYS, "initial_opinions", *(option.name for option in reading_options()), *extra)
    standard: dict[str, Any] = {}
    for key, value in table.items():
        name = str(key).replace("-", "_")
        name = ALIASES.get(name, name)
        if name in _SWEEP_KEYS and "[[block]]" in where:
            raise InputError(f"{key!r}{where} belongs at the top of the file, above the first block.")
        if name not in known:
            hint = _guess(name, (*known, *ALIASES)) or f" The keys are {', '.join(known)}."
            raise InputError(f"Unknown key {key!r}{where}.{hint}")
        if name in standard:
            raise InputError(f"{name} is given twice{where}, once as {key!r}. Keep one.")
        if value is not None:
            standard[name] = value
    return standard


def _guess(word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def _beside(folder: Path, block: dict[str, Any]) -> dict[str, Any]:
    """Make the paths in a sweep file relative to that file, when something is there."""

    def locate(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [locate(key, item) for item in value]
        if not isinstance(value, str) or value in BUILT_IN_RULES.get(key, ()):
            return value
        if key == "network" and _name(value):
            return value
        file = value.rpartition(".py:")[0] + ".py" if ".py:" in value else value
        return str(folder / value) if os.path.isfile(folder / file) else value  # noqa: PTH113

    paths = ("network", "initial_opinions", *BUILT_IN_RULES)
    return {key: locate(key, value) if key in paths else value for key, value in block.items()}


def _name(network: Any) -> str | None:
    from model.networks import parse_network_name

    name = parse_network_name(network) if isinstance(network, str) else None
    return name.canonical if name else None


def _blocks_of(networks: list[Any], blocks: list[dict], shared: dict) -> list[dict]:
    """A network that the sweep lists keeps its blocks' values; another takes the top-level ones."""
    chosen = []
    for network in networks:
        name = _name(network) or network
        homes = [
            block
            for block in blocks
            if name in [_name(other) or other for other in _several("network", block.get("network", ""))]
        ]
        chosen += [
            block | {"network": [network]} for block in homes or (blocks if len(blocks) == 1 else [shared])
        ]
    return chosen


def _several(key: str, value: Any) -> list[Any]:
    """One value or a list of them, as a list. A graph can be iterated, but is one value."""
    single = isinstance(value, str | bytes | Mapping) or hasattr(value, "edges")
    if key == "network" and getattr(value, "ndim", 1) > 1:
        raise InputError(
            f"network cannot be a matrix or a table ({type(value).__name__}). Make a graph of it first, "
            "as with networkx.from_numpy_array or networkx.from_pandas_edgelist."
        )
    if single or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return [value]
    if not (values := list(value)):
        raise InputError(f"{key} is an empty list. Give at least one value, or leave it out.")
    return values


def _checked_value(name: str, value: Any) -> Any:
    if name in PARAMETERS:
        # Twelve digits make the 0.30000000000000004 of a computed range the same run as 0.3.
        return float(f"{check_parameter(name, value):.12g}")
    if name == "max_interactions":
        return check_count(name, value)
    if name == "selection":
        return check_selection(value)
    return check_weight_distribution(value) if name == "weight_distribution" else value


def _checked_switch(table: Mapping[str, Any], key: str, default: bool) -> bool:
    if not isinstance(value := table.get(key, default), bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _checked_block(table: Mapping[str, Any]) -> Block:
    from model.networks.options import ReadOptions

    values = {
        name: [_checked_value(name, value) for value in _several(name, table.get(name, default))]
        for name, default in Setting._field_defaults.items()
    }
    if "network" in values["weight_distribution"] and "node" in values["selection"]:
        raise InputError(
            "weight_distribution 'network' gives weights to edges, so it needs selection 'edge'."
        )
    networks = _several("network", table.get("network", DEFAULT_NETWORK))
    if (size := math.prod(map(len, (networks, *values.values())))) > MAX_PARAMETER_SETS:
        raise InputError(
            f"These values make {size:,} parameter sets, and the limit is {MAX_PARAMETER_SETS:,}. "
            "Give fewer values, or split the sweep."
        )
    reading = {option.name: table[option.name] for option in reading_options() if option.name in table}
    ReadOptions(**reading)
    return Block(
        networks,
        values,
        repeats=check_count("repeats", table.get("repeats", DEFAULT_REPEATS), 1, MAX_REPEATS),
        graphs=check_count("graphs", table["graphs"], 1, MAX_REPEATS) if "graphs" in table else None,
        baseline=_checked_switch(table, "baseline", True),
        largest_component=_checked_switch(table, "largest_component", False),
        initial_opinions=table.get("initial_opinions"),
        reading=reading,
    )

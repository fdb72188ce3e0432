"""A sweep's definition, from a preset, a TOML file, flags or Python, checked before anything runs."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from experiments.planning import extras
from experiments.planning.design import read_design
from experiments.planning.notation import Typed, Written, expand_fields
from experiments.planning.setting import FRESH, OPINION_OPTIONS, OPINIONS, VARIATIONS, parameters_of
from experiments.planning.values import (
    TAKES_FILES,
    is_values,
    several,
    split_code,
    swept_values,
    whole_number,
)
from model.catalogue import Catalogue, catalogue
from model.errors import InputError
from model.user_code.source_text import decode_source

FILE_VERSION = 2
PRESETS = Path(__file__).parents[1] / "presets"
DEFAULT_PRESET = "quick"
DEFAULT_NETWORK = "karate"
DEFAULT_REPEATS = 10
MAX_REPEATS = 10**9
MAX_PARAMETER_SETS = 2_000_000

_SPELLINGS = {"networks": "network", "variation": VARIATIONS, "measure": "measures"}
_SWEEP_KEYS = ("version", "seed", "block", *extras.KEYS)
_TABLE_KEYS = ("network", VARIATIONS, "design")
_BLOCK_KEYS = ("repeats", "graphs", "baseline", "largest_component", FRESH, *OPINION_OPTIONS)
_PATH_KEYS = (*_TABLE_KEYS, "measures", "nodes", "contacts")


def reading_options() -> tuple[Any, ...]:
    """The fields that settle an ambiguous network file."""
    from network_files.basics.options import ReadOptions

    return fields(ReadOptions)


@dataclass(frozen=True)
class Block:
    """Every combination of some values, on some networks, at each point of a design if there is one."""

    networks: list[Any]
    declared: Catalogue
    values: dict[str, list[Any]]  # of the parameters that were given
    design: list[dict[str, Any]] | None
    repeats: int
    graphs: int | None
    baseline: bool
    largest_component: bool
    reading: dict[str, Any]
    opinion_reading: dict[str, Any]
    fresh_starts: bool | None = None  # None if the user has not said

    def all_values(self, name: str) -> list[Any]:
        """What the block gives for one parameter, in its lists or in its design."""
        if self.design and name in self.design[0]:
            return [point[name] for point in self.design]
        return self.values.get(name, [])


@dataclass(frozen=True)
class Sweep:
    """A seed, the blocks that make up a table of runs, and what to keep of each run."""

    seed: int
    blocks: list[Block]
    extras: "extras.Extras" = field(default_factory=extras.Extras)
    measures: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def presets() -> dict[str, Path]:
    """The sweeps that come with the program, by name."""
    return {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}


def spelt_out(table: Mapping[str, Any], where: str = "") -> dict[str, Any]:
    """The keys under their full names. None means not given, except to a parameter that takes None."""
    declared, standard = catalogue(), dict[str, Any]()
    for key, value in table.items():
        name = _full_name(key, declared)
        if name in standard:
            raise InputError(f"{name} is given twice{where}, once as {key!r}. Keep one.")
        if name in (*_PATH_KEYS, OPINIONS) and _has_blank(value):
            raise InputError(f"{name} is empty{where}. Give a name or a file, or leave it out.")
        if value is not None or (name in declared.parameters and declared.parameters[name].optional):
            standard[name] = value
        elif name not in _known_keys(declared):  # perhaps a parameter of a user's
            standard[name] = None
    return standard


def _has_blank(value: Any) -> bool:
    """Empty text would be taken for the path of the current folder."""
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, str) and not item.strip() for item in items)


def defines_a_table(changes: Mapping[str, Any]) -> bool:
    """Whether keys that are spelt out name a network or a parameter, and do not just adjust a sweep."""
    adjustments = (*_SWEEP_KEYS, *_BLOCK_KEYS, OPINIONS, *(option.name for option in reading_options()))
    if OPINIONS in changes:  # one file of opinions is an input, and anything else is a parameter
        parameter = parameters_of(catalogue())[OPINIONS]
        first, *others = swept_values(parameter, changes[OPINIONS], [])
        if others or not is_values(parameter, first):
            return True
    return any(name not in adjustments for name in changes)


def define_sweep(source: Any = None, overrides: Mapping[str, Any] | None = None) -> Sweep:
    """Read a preset's name, a TOML file's path or a mapping; ``overrides`` win in every block."""
    changes = spelt_out(overrides or {})
    if misplaced := changes.keys() & {"version", "block"}:
        raise InputError(f"{misplaced.pop()!r} belongs in a sweep file, or in a dict given as the sweep.")
    if source is None and not defines_a_table(changes):
        source = DEFAULT_PRESET
    if source is None or isinstance(source, Mapping):
        return _from_mapping(source or {}, changes, None)
    path = _find(source)
    return _from_mapping(read_toml(path), changes, path)


def _find(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or _has_blank(source):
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
        document = tomllib.loads(decode_source(data).rstrip("\x1a"), parse_float=Written.read)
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
    if whole_number("version", document.get("version", FILE_VERSION), 1) > FILE_VERSION:
        raise InputError(
            f"The sweep{where} has version {document['version']}, and this program reads up to "
            f"{FILE_VERSION}. Upgrade adaptive-dw to run it."
        )
    shared = spelt_out(document, where)
    tables = shared.get("block", [{}])
    if not (isinstance(tables, list) and tables and all(isinstance(table, Mapping) for table in tables)):
        raise InputError(f"block{where} must be a list of tables. Start each with the line [[block]].")
    tables = [spelt_out(table, f" in a [[block]]{where}") for table in tables]
    for key in (key for table in tables for key in table if key in _SWEEP_KEYS):
        raise InputError(
            f"{key!r} in a [[block]]{where} belongs at the top of the file, above the first block."
        )
    if path:
        shared, *tables = (_beside(path.parent, table) for table in (shared, *tables))
    blocks, notices = [shared | table for table in tables], list[str]()
    if "network" in changes:
        blocks = _blocks_of(_networks(changes["network"], notices), blocks, shared)
    whole = shared | changes
    checked = [_checked_block(block, changes, notices, where) for block in blocks]
    return Sweep(whole_number("seed", whole.get("seed", 0)), checked, *extras.read_extras(whole), notices)


def _full_name(key: Any, declared: Catalogue) -> str:
    name = str(key).replace("-", "_")
    return _SPELLINGS.get(name) or declared.aliases.get(name, name)


def _known_keys(declared: Catalogue) -> list[str]:
    reading = (option.name for option in reading_options())
    return [*_TABLE_KEYS, *parameters_of(declared), *_BLOCK_KEYS, *reading, *_SWEEP_KEYS]


def _known_name(key: Any, declared: Catalogue, where: str) -> str:
    name, known = _full_name(key, declared), _known_keys(declared)
    if name not in known:
        hint = _guess(name, (*known, *declared.aliases)) or (
            f" A parameter of your own needs its variation. The keys are {', '.join(known)}."
        )
        raise InputError(f"Unknown key {key!r}{where}.{hint}")
    return name


def _guess(word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def _beside(folder: Path, table: dict[str, Any]) -> dict[str, Any]:
    """Make the paths in a sweep file relative to that file, when something is there."""
    parameters = parameters_of(catalogue())

    def locate(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [locate(key, item) for item in value]
        if key == "measures" and isinstance(value, dict):
            return {name: locate(key, item) for name, item in value.items()}
        if not isinstance(value, str) or value in getattr(parameters.get(key), "choices", ()):
            return value
        if key == "network" and ("{" in value or _name(value)):
            return value
        file = value.rpartition(".py:")[0] + ".py" if ".py:" in value else value
        return str(folder / value) if os.path.isfile(folder / file) else value  # noqa: PTH113

    known = _known_keys(catalogue())
    paths = (*_PATH_KEYS, *(name for name, one in parameters.items() if one.kind in TAKES_FILES))
    return {
        key: locate(key, value) if key in paths or key not in known else value for key, value in table.items()
    }


def _networks(given: Any, notices: list[str]) -> list[Any]:
    return [
        network
        for item in several("network", given)
        for network in (expand_fields("network", str(item), notices) if isinstance(item, str) else [item])
    ]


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
            if isinstance(name, str)
            and name in [_name(other) or other for other in _networks(block.get("network", ""), [])]
        ]
        chosen += [
            block | {"network": [network]} for block in homes or (blocks if len(blocks) == 1 else [shared])
        ]
    return chosen


def _checked_switch(table: Mapping[str, Any], key: str, default: bool) -> bool:
    if not isinstance(value := table.get(key, default), bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def declared_by(variations: Any) -> Catalogue:
    """The catalogue with the variations that a key or a flag gives."""
    listed = variations if isinstance(variations, list | tuple) else [variations]
    return catalogue(
        [one for item in listed for one in (split_code(item) if isinstance(item, Typed) else [item])]
    )


def variations_in(path: Path) -> list[Catalogue]:
    """The catalogue of each part of a sweep file that names variations."""
    document = read_toml(path)
    blocks = document.get("block")
    tables = [
        spelt_out(table)
        for table in (document, *(blocks if isinstance(blocks, list) else ()))
        if isinstance(table, Mapping)
    ]
    return [declared_by(_beside(path.parent, table)[VARIATIONS]) for table in tables if VARIATIONS in table]


def _checked_block(
    own: Mapping[str, Any], changes: Mapping[str, Any], notices: list[str], where: str
) -> Block:
    from network_files.basics.options import ReadOptions

    declared = declared_by(changes.get(VARIATIONS, own.get(VARIATIONS, ())))
    parameters = parameters_of(declared)
    own = {_known_name(key, declared, where): value for key, value in own.items()}
    changes = {_known_name(key, declared, ""): value for key, value in changes.items()}
    table = own | {key: value for key, value in changes.items() if key != "network"}
    design = None
    if "design" in table:
        design = read_design(
            table["design"], parameters, lambda key: _known_name(key, declared, " in the design")
        )
        for name in design[0]:
            if name in changes or (name in own and "design" not in changes):
                raise InputError(f"{name} is a column of the design, and is given besides. Leave one out.")
            table.pop(name, None)
    values = {
        name: swept_values(one, table[name], notices) for name, one in parameters.items() if name in table
    }
    networks = _networks(table.get("network", DEFAULT_NETWORK), notices)
    if (size := math.prod(map(len, (networks, design or [{}], *values.values())))) > MAX_PARAMETER_SETS:
        raise InputError(
            f"These values make {size:,} parameter sets, and the limit is {MAX_PARAMETER_SETS:,}. "
            "Give fewer values, or split the sweep."
        )
    reading = {option.name: table[option.name] for option in reading_options() if option.name in table}
    ReadOptions(**reading)
    return Block(
        networks,
        declared,
        values,
        design,
        repeats=whole_number("repeats", table.get("repeats", DEFAULT_REPEATS), 1, MAX_REPEATS),
        graphs=whole_number("graphs", table["graphs"], 1, MAX_REPEATS) if "graphs" in table else None,
        # An analysis of a design expects one row for each point and repeat.
        baseline=_checked_switch(table, "baseline", design is None),
        largest_component=_checked_switch(table, "largest_component", False),
        reading=reading,
        opinion_reading={name: table[name] for name in OPINION_OPTIONS if name in table},
        fresh_starts=_checked_switch(table, FRESH, False) if FRESH in table else None,
    )

"""What version 2 of the store left unsaid. Its tables are all still there, so only this is worked out."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator

from experiments.planning.repeats import missing, union


def read_removed(db: sqlite3.Connection) -> Iterator[tuple[str, int]]:
    """The removed runs, as (cell id, repeat). Version 2 only left gaps in what was asked.

    A sample leaves gaps too, so nothing is known of a folder that has had one.
    """
    definitions = [json.loads(text) for (text,) in db.execute("SELECT DISTINCT definition FROM invocations")]
    if any(definition.get("sample") for definition in definitions):
        return
    fewest: dict[str, int] = {}
    for block in (block for definition in definitions for block in definition.get("block", ())):
        for network in block["network"]:
            fewest[network] = min(block["repeats"], fewest.get(network, block["repeats"]))
    asked: dict = defaultdict(list)
    query = "SELECT cell, network, below, also FROM asked JOIN cells USING (cell)"
    for cell, network, below, also in db.execute(query).fetchall():
        asked[cell, network] = union(asked[cell, network], union(range(below), json.loads(also)))
    for (cell, network), repeats in asked.items():
        end = max(repeats[-1] + 1 if repeats else 0, fewest.get(network, 0))
        if len(repeats) < end:
            yield from ((cell, repeat) for gap in missing(range(end), repeats) for repeat in gap)


def read_torn(db: sqlite3.Connection) -> dict[str, set[int]]:
    """The repeats, by cell, whose row Ctrl-C let through without all that was to be kept of them."""
    facts = {(kind, name): json.loads(value) for kind, name, value in db.execute("SELECT * FROM facts")}
    lacks = "NOT EXISTS (SELECT 1 FROM kept WHERE (cell, repeat, part) = (runs.cell, runs.repeat, ?))"
    rows = db.execute(
        "SELECT cell, repeat FROM kept WHERE part = 'labels' AND CAST(content AS TEXT) NOT IN "
        "(SELECT name FROM attachments WHERE kind = 'labels')"
    ).fetchall()
    for (kind, part), bit in facts.items():
        is_history = part.startswith("history+") and facts.get(("kind", part.partition("+")[2])) != "text"
        if kind == "part" and (is_history or part in ("history", "opinions")):
            last_written = "density" if part == "history" else part
            rows += db.execute(
                f"SELECT cell, repeat FROM runs WHERE parts & ? AND {lacks}", (1 << bit, last_written)
            )
    torn = defaultdict[str, set[int]](set)
    for cell, repeat in rows:
        torn[cell].add(repeat)
    return dict(torn)

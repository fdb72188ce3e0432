"""Read what a browser uploads, and say what was understood. A file's name is only ever a label.

The browser sends the dialog's whole draft with each request, so the server keeps nothing until it is used.
"""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from dashboard.inputs.sources import Opinions, Sources, Upload
from dashboard.plans.limits import MAX_EDGES, MAX_NODES, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES, check_size
from dashboard.plans.settings import UPLOAD, Settings
from dashboard.words.files import LAYOUTS, OPTION_LABELS, file_words, layout_words
from model import InputError, Network
from model.networks import (
    Candidate,
    ChoiceNeeded,
    Preview,
    ReadOptions,
    explain_opinion_bytes,
    explain_opinions,
    opinion_attributes,
    parse_scale,
    read_network_bytes,
    scalable_attributes,
)
from model.networks.opinions import OpinionReading, bound_for_steps
from network_files.basics.graph import counted

OPINION_OPTIONS = ("opinion_scale", "opinion_column", "opinion_rows", "missing_opinions")

Request = dict[str, Any]


class Draft(NamedTuple):
    """What the dialog has chosen. Without an upload, the opinions are for the present network."""

    upload: Upload | None
    opinions: Opinions | None
    understood: dict[str, Any]
    """What the dialog shows of it."""


def read_draft(request: Request, settings: Settings, sources: Sources) -> Draft:
    """In a ``preview``, a question or a refusal is only shown, beside the file that it is about."""
    upload, opinions = None, None
    understood: dict[str, Any] = {"attributes": [], "ready": False}
    has_network = request["type"] == "upload_network"
    part, wanted = "network", request.get("opinions") if has_network else request
    try:
        if has_network:
            upload = _read_network(request)
            understood[part] = _summary(upload.network, settings["weight_distribution"] == "network")
        network = upload.network if upload else sources.whole_network(settings)
        understood["attributes"] = [
            *dict.fromkeys([*opinion_attributes(network), *scalable_attributes(network)])
        ]
        if wanted and (wanted.get("attribute") or wanted.get("filename")):
            part, name = "opinions", UPLOAD if upload else settings.network
            opinions, reading = _read_opinions(wanted, request["buffers"][-1:], network, name)
            scale = parse_scale(opinions.options.get("opinion_scale"))
            opening = (
                f"The opinions come from {opinions.title}{f', with {scale.described()}' if scale else ''}."
            )
            understood[part] = {"notices": [opening, *map(file_words, reading.notes)]}
            why, bound = bound_for_steps(
                np.delete(reading.values, list(reading.missing)), settings["confidence_bound"]
            )
            understood["steps"] = {"why": why, "bound": bound} if why else None
        understood["ready"] = bool(upload or opinions)
    except InputError as problem:
        if not request.get("preview"):
            raise
        understood[part] = question(problem)
    return Draft(upload, opinions, understood)


def read_options() -> list[dict[str, Any]]:
    """The reading options, as the dialog lists them."""
    return [
        {
            "choices": [(one, LAYOUTS.get(one, one)) for one in each.metadata["choices"] or ()] or None,
            "name": each.name,
            "label": OPTION_LABELS[each.name],
            "help": file_words(each.metadata["help"]),
        }
        for each in fields(ReadOptions)
    ]


def _read_network(request: Request) -> Upload:
    """The first buffer is the network. The second is its table of nodes, if there is a ``nodes_filename``."""
    data, filename = _file(request["filename"], request["buffers"][:1])
    options = dict(request.get("options") or {})
    ReadOptions.from_keywords(options)  # refuses any other keyword, such as a larger limit
    options |= {name: True for name in ("largest_component", "directed") if request.get(name)}
    table: dict[str, Any] = {}
    if request.get("nodes_filename"):
        options.pop("nodes", None)
        table["node_table"] = _file(request["nodes_filename"], request["buffers"][1:2])
    network = read_network_bytes(data, filename, max_bytes=MAX_UNPACKED_BYTES, **table, **options)
    if table:
        options["nodes"] = table["node_table"][1]
    if not _fits(network) and _fits(network.largest_component()):
        raise InputError(
            f"{filename} has {_size(network)}; the page takes up to {MAX_NODES:,} and {MAX_EDGES:,}. "
            "Tick “Keep only the largest component”, which fits, or run all of it with batch.py."
        )
    check_size(filename, network.node_count, network.edge_count)
    return Upload(network, filename, options)


def _read_opinions(
    wanted: Request, buffers: list[Any], network: Network, name: str
) -> tuple[Opinions, OpinionReading]:
    given = dict(wanted.get("options") or {})
    options: dict[str, Any] = {key: str(given[key]) for key in OPINION_OPTIONS if given.get(key)}
    if wanted.get("attribute"):
        source = f"attribute:{wanted['attribute']}"
        reading = explain_opinions(source, network, **options)
    else:
        data, source = _file(wanted["filename"], buffers)
        reading = explain_opinion_bytes(data, source, network, max_bytes=MAX_UNPACKED_BYTES, **options)
    return Opinions(reading.values, source, options, name), reading


def _summary(network: Network, weights_used: bool) -> dict[str, Any]:
    """How a file was understood, what was changed, and a table's first rows. Other readings are buttons."""
    notes = [
        note for note in network.notes_for(weights_used=weights_used) if not note.startswith("If that is")
    ]
    opening = f"{network.name} reads as {layout_words(network.format)}: {_size(network)}."
    others = network.preview.alternatives if network.preview else ()
    return {"notices": [opening, *map(file_words, notes)], "reading": _reading(network.preview, others)}


def question(problem: InputError) -> dict[str, Any]:
    """A file with several readings is not guessed at: each becomes a button."""
    if not isinstance(problem, ChoiceNeeded):
        return {"error": file_words(str(problem))}
    words = file_words(
        problem.question.removeprefix("Cannot read opinions from ").removeprefix("Cannot read ")
    )
    return {"error": words, "reading": _reading(problem.preview, problem.candidates)}


def _reading(preview: Preview | None, candidates: Sequence[Candidate]) -> dict[str, Any]:
    buttons = [asdict(each) | {"description": file_words(each.description)} for each in candidates]
    return {"preview": preview and preview.as_dict(), "candidates": buttons}


def _size(network: Network) -> str:
    return f"{counted(network.node_count, 'agent')} and {counted(network.edge_count, 'tie')}"


def _fits(network: Network) -> bool:
    return network.node_count <= MAX_NODES and network.edge_count <= MAX_EDGES


def _file(name: Any, buffers: list[Any]) -> tuple[bytes, str]:
    filename, data = str(name)[-200:], b"".join(buffers)
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{filename} is larger than the page's limit of {MAX_UPLOAD_BYTES // 10**6} MB. "
            "Zip it, or use it with batch.py."
        )
    return data, filename

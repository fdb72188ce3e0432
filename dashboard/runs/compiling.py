"""Compile a combination in a child process when it is first chosen, so that no other tab waits.

Numba holds the interpreter while it compiles. The child leaves its code on disk, from where this process
loads it in a moment.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

from agents.declarations import Value, Variation
from dashboard.inputs.sources import Sources
from dashboard.plans import edits
from dashboard.plans.settings import Settings, optional_variations
from dashboard.plans.switches import switched_on
from dashboard.words.steps import explain
from model import AdaptiveDWModel

logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 600
_ready: dict[Hashable, bool] = {}
_one_at_a_time = threading.Lock()


class Compiling(Exception):
    """The request can be done once a child process has finished. Nothing has changed."""


def require(runs: Iterable[Settings], sources: Sources) -> None:
    """Return if these runs need no compiling. Otherwise see that it is under way, and raise ``Compiling``."""
    waiting = False
    for settings in runs:
        for key, early in _keys(settings, sources):
            if key not in _ready:
                job = sources.arguments(settings), () if early else settings.changes
                _ready[key] = False
                threading.Thread(target=_compile_in_child, args=(key, job), daemon=True).start()
            waiting |= not _ready[key]
    if waiting:
        raise Compiling(
            "Compiling this combination. The first time on a computer, that can take a minute. "
            "Other tabs are not held up."
        )


def compile_here(runs: Iterable[Settings], sources: Sources) -> None:
    """For a server that has no tabs yet, and a notebook's first view."""
    for settings in runs:
        for key, early in _keys(settings, sources):
            if not _ready.get(key):
                _exercise(sources.arguments(settings), () if early else settings.changes)
                _ready[key] = True


def _keys(settings: Settings, sources: Sources) -> list[tuple[Hashable, bool]]:
    """What decides a run's code, at its start and after its changes. Numbers never do."""
    known = settings.known
    optional = optional_variations(known)
    choices = tuple(
        getattr(sources.rules.get(name), "identity", None) if settings[name] == "own" else settings[name]
        for name, parameter in known.parameters.items()
        if parameter.choices and known.owners[name] not in optional
    )
    users = tuple(code.identity for code in known.user_code)
    first = bool(users or sources.fixed) or any(
        _has_code(type(one)) for one in known.active(settings.parameters)
    )
    last = first or any(map(_has_code, switched_on(settings).values()))
    last |= any(change.name == "zealot" for change in settings.changes)
    return [((choices, users, first), True), *[((choices, users, last), False)] * (last != first)]


def _has_code(variation: type[Variation]) -> bool:
    return any([variation.hooks(), variation.declared(Value), variation.start is not Variation.start])


def _compile_in_child(key: Hashable, job: Any) -> None:
    # -P keeps a user's own model.py, in the folder where the server was started, from hiding ours.
    command = [sys.executable, "-P", "-m", __name__]
    folders = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    try:
        with _one_at_a_time:
            data = pickle.dumps(job)
            subprocess.run(
                command, input=data, env=environment, capture_output=True, timeout=PATIENCE_SECONDS
            )
    except Exception:
        logger.exception("Compiling in a child process failed, so it is done in the server itself")
    # If the child met a fault, the request now meets the same one, and reports it.
    _ready[key] = True


def _exercise(arguments: dict[str, Any], changes: Iterable[edits.Change]) -> None:
    """Do everything to a model that the page does."""
    model = AdaptiveDWModel(**arguments)
    for change in changes:
        edits.apply(change, model)
    model.compile()
    model.receptive_edges()
    if model.running:
        explain(model, briefly=False)


if __name__ == "__main__":
    _exercise(*pickle.load(sys.stdin.buffer))

"""The page: a live view of the model, served by Solara or shown in a notebook.

The browser asks for every frame, so a tab that is closed or hidden costs nothing. A request travels
``static/channel.js`` → ``serving`` (in a notebook, ``widget``) → ``sessions`` → ``runs`` → the model, and
``views`` packs the answer. ``classroom`` is the teacher's board.

Each folder imports only those after it: ``serving``, ``classroom``, ``sessions``, ``views``, ``lessons``,
``runs``, ``inputs``, ``plans``, ``words``.
"""

from typing import TYPE_CHECKING, Any

from model.moved import keep_old_names

if TYPE_CHECKING:
    from dashboard.widget import live_view

__all__ = ["live_view"]

keep_old_names()


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `server.py --help` does not wait for Numba.
    if name != "live_view":
        raise AttributeError(f"module 'dashboard' has no attribute {name!r}")
    from dashboard.widget import live_view

    return live_view

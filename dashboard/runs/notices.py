"""Bring the model's warnings of what has no effect to the tab that caused them, and not to the terminal.

``warnings.catch_warnings`` cannot do this, since tabs compute in threads of their own at the same time.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from model.errors import NoEffectWarning

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


class _Relay:
    """Stands in for ``warnings.showwarning``, and passes on whatever nobody is listening for."""

    def __init__(self) -> None:
        self._show = warnings.showwarning

    def __call__(self, message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if (heard := _heard.get()) is not None and issubclass(category, NoEffectWarning):
            heard.append(str(message))
        else:
            self._show(message, category, *place, **more)


@contextmanager
def listening() -> Iterator[list[str]]:
    """A list that fills with this thread's warnings. An outer listener does not hear them."""
    if not isinstance(warnings.showwarning, _Relay):
        warnings.showwarning = _Relay()
        # Python would otherwise give each warning only once, to the first tab.
        warnings.filterwarnings("always", category=NoEffectWarning, module=r"(agents|model|dashboard)\.")
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)

"""The widget that carries requests from the browser to a session, and its answers back."""

import ctypes
import gc
import sys
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from dashboard.session import Session

STATIC = Path(__file__).parent / "static"


def _read(*patterns: str) -> dict[str, str]:
    paths = [path for pattern in patterns for path in sorted(STATIC.glob(pattern))]
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


def _give_memory_back() -> None:
    gc.collect()  # a model is a reference cycle, and an idle server would never collect it
    # glibc keeps what each tab's thread has freed until it is asked for it.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class LiveView(anywidget.AnyWidget):
    """The whole page as one widget, so that it is the same under Solara and in a notebook."""

    _esm = _read("loader.js")["loader.js"]
    _css = "\n".join(_read("*.css").values())
    sources = traitlets.Dict(_read("*.js", "*.html"), read_only=True).tag(sync=True)
    standalone = traitlets.Bool(False, help="Whether the view owns the window and its address.").tag(
        sync=True
    )

    def __init__(
        self, session: Session | None = None, rules: dict[str, Any] | None = None, **traits: Any
    ) -> None:
        self.session: Session | None = session or Session(rules)
        super().__init__(**traits)
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, request: Any, buffers: list[Any]) -> None:
        if self.session is not None and isinstance(request, dict):
            reply = self.session.answer(request, buffers)
            self.send({"id": request.get("id"), **reply.content}, reply.buffers)

    def close(self) -> None:
        super().close()
        if getattr(self, "session", None) is not None:
            self.session = None
            if self.standalone:
                _give_memory_back()


def live_view(network: Any = None, *, view: str = "watch", **settings: Any) -> LiveView:
    """Show the page in a notebook.

    ``network`` is anything that ``load_network`` takes, and ``view`` is "watch", "compare" or "experiment".
    ``settings`` are ``seed`` and the model's parameters, rules, ``selection`` and ``weight_distribution``.
    """
    return LiveView(Session.from_python(network, view=view, **settings))

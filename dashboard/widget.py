"""The widget that brings the page to a browser, and in a notebook carries its requests to a session."""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from dashboard.sessions.session import Session

STATIC = Path(__file__).parent / "static"


def _read(*patterns: str) -> dict[str, str]:
    paths = [path for pattern in patterns for path in sorted(STATIC.rglob(pattern))]
    return {path.relative_to(STATIC).as_posix(): path.read_text(encoding="utf-8") for path in paths}


class LiveView(anywidget.AnyWidget):
    """The whole page as one widget, so that it is the same under Solara and in a notebook."""

    _esm = _read("loader.js")["loader.js"]
    _css = "\n".join(_read("*.css").values())
    sources = traitlets.Dict(_read("*.js", "*.html"), read_only=True).tag(sync=True)
    standalone = traitlets.Bool(False, help="Whether the view owns the window and its address.").tag(
        sync=True
    )
    root_path = traitlets.Unicode(
        None, allow_none=True, help="Where our server is, if that holds the session in place of this widget."
    ).tag(sync=True)

    def __init__(
        self, session: Session | None = None, rules: dict[str, Any] | None = None, **traits: Any
    ) -> None:
        self.session = None if traits.get("root_path") is not None else session or Session(rules)
        super().__init__(**traits)
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, request: Any, buffers: list[Any]) -> None:
        if self.session is not None and isinstance(request, dict):
            reply = self.session.answer(request, buffers)
            self.send({"id": request.get("id"), **reply.content}, reply.buffers)

    def close(self) -> None:
        super().close()
        self.session = None


def live_view(network: Any = None, **arguments: Any) -> LiveView:
    """Show the page in a notebook.

    ``network`` is anything that ``load_network`` takes, and ``view`` is "watch", "compare" or "experiment".
    The other ``arguments`` are ``seed`` and those of ``AdaptiveDWModel``.
    """
    return LiveView(Session.from_python(network, **arguments))

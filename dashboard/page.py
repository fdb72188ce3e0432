"""The Solara page: one live view for each tab."""

from typing import Any

import solara

from dashboard.hosting import TITLE, configure_solara
from dashboard.widget import LiveView

configure_solara()

title = TITLE
RULES: dict[str, Any] = {}
"""The rules that were named when the server started. Nothing that a browser sends can add to them."""


@solara.component
def Page() -> solara.Element:
    return LiveView.element(rules=RULES, standalone=True)


@solara.component
def Layout(children: list[solara.Element]) -> solara.Element:
    """No bar or margins: the view fills the window."""
    return solara.Div(children=children)

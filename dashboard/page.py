"""The Solara page: one live view for each tab."""

import solara

from dashboard.serving.document import TITLE
from dashboard.serving.hosting import current_site
from dashboard.widget import LiveView

title = TITLE
_ROOT_PATH = current_site().root_path


@solara.component
def Page() -> solara.Element:
    return LiveView.element(standalone=True, root_path=_ROOT_PATH)


@solara.component
def Layout(children: list[solara.Element]) -> solara.Element:
    """No bar or margins: the view fills the window."""
    return solara.Div(children=children)

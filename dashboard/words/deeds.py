"""What somebody did to a run, as a phrase that can follow "Undid" or label a mark on the timeline."""

from collections.abc import Mapping, Sequence
from typing import Any

from model.changes import Change


def edit_words(edit: Change, labels: Sequence[str]) -> str:
    names = [labels[agent][:40] for agent in edit.agents]
    who = f"agent {names[0]}" if names[0].isdigit() else names[0]
    if edit.name == "opinion":
        return f"moving {who} to {edit.value[1]:g}"
    if edit.name == "zealot":
        return f"making {who} {'a zealot' if edit.value[1] else 'an ordinary agent'}"
    return f"{'adding' if edit.name == 'tie' else 'cutting'} the tie between {who} and {names[1]}"


def setting_words(values: Mapping[str, Any], labels: Mapping[str, str]) -> str:
    """``values`` are in their plain form, and ``labels`` are what the page calls them."""
    if "view" in values:
        return f"switching to {values['view'].capitalize()}"
    if str(values.get("opinions")).startswith("sketch"):
        return "sketching the starting opinions"
    shown = {name: "none" if value in (None, "") else str(value)[:40] for name, value in values.items()}
    return "setting " + " and ".join(f"“{labels.get(name, name)}” to {text}" for name, text in shown.items())

"""Edits by hand. The page and its links name an agent by its number, and the model by its label."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from model import AdaptiveDWModel, InputError
from model.catalogue import catalogue
from model.changes import EDITS, Change, checked_change
from model.parameters import check_count

__all__ = ["EDITS", "Change", "check_agents", "checked_edit", "labelled", "requested_edit", "takes_back"]


def checked_edit(time: int, name: str, agent: Any, detail: Any) -> Change:
    if name in ("tie", "cut"):
        detail = check_count("An agent's number", detail)
    return checked_change((time, name, check_count("An agent's number", agent), detail), catalogue())


def check_agents(change: Change, agents: int) -> None:
    if (highest := max(change.agents, default=-1)) >= agents:
        raise InputError(f"There is no agent number {highest}: this network's run from 0 to {agents - 1}.")


def labelled(changes: Iterable[Change], labels: Sequence[Hashable]) -> list[Change]:
    """``changes`` as the model takes them."""

    def with_labels(change: Change) -> Change:
        check_agents(change, len(labels))
        agents = [labels[agent] for agent in change.agents]
        return change._replace(value=(*agents, *change.value[len(agents) :]))

    return [with_labels(change) if change.is_edit else change for change in changes]


def requested_edit(request: dict[str, Any], model: AdaptiveDWModel, time: int) -> Change:
    """The zealot and tie tools switch: they make what is not there, and remove what is."""
    name, agents = request["name"], request["agents"]
    if name not in EDITS:
        raise InputError(f"An edit is one of {', '.join(EDITS)}.")
    edit = checked_edit(
        time, name, agents[0], {"opinion": request.get("opinion"), "zealot": 1}.get(name, agents[-1])
    )
    check_agents(edit, len(model.opinions))
    if name == "zealot" and model.node_agents[agents[0]].is_zealot:
        return edit._replace(value=(agents[0], 0))
    return edit._replace(name="cut") if name == "tie" and _are_tied(model, *edit.value) else edit


def takes_back(edit: Change, earlier: Change) -> bool:
    """Whether ``edit`` removes the zealot or the tie that ``earlier`` made, or restores what it removed."""
    if edit.name == earlier.name == "zealot":
        return edit.agents == earlier.agents and edit.value != earlier.value
    return {edit.name, earlier.name} == {"tie", "cut"} and set(edit.agents) == set(earlier.agents)


def _are_tied(model: AdaptiveDWModel, first: int, second: int) -> bool:
    ends = model.edges
    return bool(((ends == first).any(axis=1) & (ends == second).any(axis=1)).any())

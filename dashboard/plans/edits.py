"""Changes in mid-run: a parameter that is moved, or an edit by hand. Each is done, and written as Python."""

from typing import Any, NamedTuple

from model import AdaptiveDWModel, InputError
from model.parameters import check_count

EDITS = ("opinion", "zealot", "tie", "cut")


class Change(NamedTuple):
    """What was done after ``time`` interactions.

    ``name`` is a parameter's, or one of ``EDITS``. An edit's ``value`` is an agent's index and then its
    opinion, 1 or 0 for being a zealot, or the index of the tie's other agent.
    """

    time: int
    name: str
    value: Any

    @property
    def is_edit(self) -> bool:
        return self.name in EDITS

    @property
    def agents(self) -> tuple[int, ...]:
        return self.value if self.name in ("tie", "cut") else self.value[:1] if self.is_edit else ()


def checked_edit(time: int, name: str, agent: Any, detail: Any) -> Change:
    agent = check_count("An agent's number", agent)
    if name == "opinion":
        if isinstance(detail, bool) or not isinstance(detail, int | float) or not 0 <= detail <= 1:
            raise InputError(f"An opinion must be a number from 0 to 1, not {detail!r}.")
        return Change(time, name, (agent, float(detail)))
    if name == "zealot":
        return Change(time, name, (agent, check_count("Being a zealot", detail, maximum=1)))
    if check_count("An agent's number", detail) == agent:
        raise InputError("A tie needs two different agents.")
    return Change(time, name, (agent, int(detail)))


def check_agents(change: Change, agents: int) -> None:
    if (highest := max(change.agents, default=-1)) >= agents:
        raise InputError(f"There is no agent number {highest}: this network's run from 0 to {agents - 1}.")


def requested_edit(request: dict[str, Any], model: AdaptiveDWModel, time: int) -> Change:
    """The zealot and tie tools switch: they make what is not there, and undo what is."""
    name, agents = request["name"], request["agents"]
    if name not in EDITS:
        raise InputError(f"An edit is one of {', '.join(EDITS)}.")
    edit = checked_edit(
        time, name, agents[0], {"opinion": request.get("opinion"), "zealot": 1}.get(name, agents[-1])
    )
    check_agents(edit, len(model.opinions))
    if name == "zealot" and model.node_agents[agents[0]].is_zealot:
        return edit._replace(value=(agents[0], 0))
    return edit._replace(name="cut") if name == "tie" and are_tied(model, *edit.value) else edit


def are_tied(model: AdaptiveDWModel, first: int, second: int) -> bool:
    ends = model.edges
    return bool(((ends == first).any(axis=1) & (ends == second).any(axis=1)).any())


def apply(change: Change, model: AdaptiveDWModel) -> bool:
    """Do ``change``, unless it cannot act: a run that has ended keeps its parameters, and a tie that has
    moved away cannot be cut. Returns whether it acted.
    """
    _, name, value = change
    if not change.is_edit:
        if acts := model.running:
            setattr(model, name, value)
        return acts
    if name == "opinion":
        model.node_agents[value[0]].opinion = value[1]
    elif name == "zealot":
        model.node_agents[value[0]].is_zealot = bool(value[1])
    elif are_tied(model, *value) == (name == "tie"):
        return False
    else:
        (model.add_tie if name == "tie" else model.cut_tie)(*(model.network.labels[agent] for agent in value))
    return True


def as_python(change: Change, variable: str, labels: Any, *, surely_acts: bool) -> list[str]:
    """The lines that do what ``apply`` does. Its test is left out if the change is known to pass it."""
    _, name, value = change
    if name == "opinion":
        return [f"{variable}.node_agents[{value[0]}].opinion = {value[1]!r}"]
    if name == "zealot":
        return [f"{variable}.node_agents[{value[0]}].is_zealot = {bool(value[1])}"]
    if change.is_edit:
        ends = ", ".join(repr(labels[agent]) for agent in value)
        line = f"{variable}.{'add_tie' if name == 'tie' else 'cut_tie'}({ends})"
        test = f"{set(value)} {'not in' if name == 'tie' else 'in'} map(set, {variable}.edges.tolist())"
    else:
        line, test = f"{variable}.{name} = {value!r}", f"{variable}.running"
    return [line] if surely_acts else [f"if {test}:", f"    {line}"]

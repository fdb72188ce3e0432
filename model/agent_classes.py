"""What the model must know about a user's class of agents, and what to record of them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from agents import OpinionAgent
from model.errors import InputError, did_you_mean

__all__ = ["agent_reporters_from", "are_standard", "interact_as_written", "read_own_traits"]

_STANDARD = (OpinionAgent.interact, OpinionAgent.opinion)


def are_standard(agent_class: type[OpinionAgent], made: Collection[OpinionAgent]) -> bool:
    """Whether every agent interacts as ``OpinionAgent`` was written to, so that a loop may stand in."""
    kinds: set[Any] = {agent_class, *map(type, made)}
    return interact_as_written(agent_class, made) and not any(kind.traits_of_its_own for kind in kinds)


def interact_as_written(agent_class: type[OpinionAgent], made: Collection[OpinionAgent]) -> bool:
    """Whether no agent has an ``interact`` or an ``opinion`` of its own making."""
    kinds: set[Any] = {agent_class, *map(type, made)}
    is_patched = any("interact" in agent.__dict__ for agent in made)
    return not is_patched and all((kind.interact, kind.opinion) == _STANDARD for kind in kinds)


def read_own_traits(agent_class: type[OpinionAgent], agents: Iterable[OpinionAgent]) -> None:
    """A subclass may state a trait as a class attribute or a property. The run must know it too."""
    for name in agent_class.traits_of_its_own:
        for agent in agents:
            getattr(OpinionAgent, name).fset(agent, getattr(agent, name))


def agent_reporters_from(wanted: Any, known: Iterable[str] | None) -> dict[str, Any]:
    """Mesa's ``agent_reporters``, from a mapping, attributes' names, or True for the opinion.

    ``known`` are the values that the variations declare, or None if agents may have any attribute.
    """
    if wanted is None or isinstance(wanted, bool):
        return {"opinion": "opinion"} if wanted else {}
    if not isinstance(wanted, Iterable):
        raise InputError(f"agent_reporters must be True, names of attributes or a mapping, not {wanted!r}.")
    names = [wanted] if isinstance(wanted, str) else wanted
    reporters = dict(wanted) if isinstance(wanted, Mapping) else {name: name for name in names}
    if known is not None:
        known = [*dir(OpinionAgent), *known, "cell", "index", "model", "pos", "unique_id"]
        for name in reporters.values():
            if isinstance(name, str) and name not in known:
                raise InputError(
                    f"agent_reporters names {name!r}, which agents do not have.{did_you_mean(name, known)}"
                )
    return reporters

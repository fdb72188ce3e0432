"""What a moved control or an edit does to the run on the stage: it joins that run, or begins a new one."""

from dataclasses import replace
from typing import Any

from agents.declarations import Parameter
from dashboard.inputs.sources import Sources
from dashboard.lessons import STORIES
from dashboard.plans.axes import choices_of
from dashboard.plans.edits import Change
from dashboard.plans.limits import MAX_CHANGES
from dashboard.plans.settings import UPLOAD, Settings, optional_variations
from dashboard.plans.switches import choices_that_start, without
from dashboard.sessions.following import without_needs
from dashboard.views.links import is_live
from dashboard.views.stage import Stage
from dashboard.words.endings import count
from model import InputError


def with_values(stage: Stage, values: dict[str, Any]) -> list[Change] | None:
    """The run's changes with ``values`` set now, or None if they need a new run."""
    now, current = stage.clock, stage.current
    idle = current.known.idle(current.parameters)
    if not all(is_live(stage.settings, name) and name not in idle for name in values):
        return None
    earlier = [c for c in stage.settings.changes if c.time < now or (c.time == now and c.name not in values)]
    changes = [*earlier, *(Change(now, name, value) for name, value in values.items())]
    under_way = now > 0 and all(run.model.running for run in stage.runs)
    in_puzzle = stage.card is not None and stage.card.kind == "puzzle"
    if not under_way or in_puzzle or len(changes) > MAX_CHANGES or not stage.can_follow(changes):
        return None
    return changes


def with_edit(stage: Stage, edit: Change) -> list[Change]:
    """The run's changes up to ``edit``. Several nudges of one opinion at one moment count as one edit."""
    changes = [change for change in stage.settings.changes if change.time <= edit.time]
    last = changes[-1] if len(changes) > len(stage.card.changes if stage.card else ()) else None
    is_nudge = (
        last is not None and edit.name == "opinion" and (*last[:2], last.agents) == (*edit[:2], edit.agents)
    )
    changes = [*(changes[:-1] if is_nudge else changes), edit]
    if len(changes) > MAX_CHANGES:
        raise InputError(f"A run holds at most {MAX_CHANGES} edits and changes. Undo one, or restart.")
    if stage.card and not stage.card.allows([change for change in changes if change.is_edit]):
        raise InputError(f"{stage.card.question} Undo a move, or start afresh, to try another way.")
    return changes


def switched(settings: Settings, name: str, *, on: bool) -> Settings:
    """Add a variation, with its story's values or else the first of its choices; or remove it."""
    name = settings.check("against", name)
    variation = next(one for one in optional_variations(settings.offered) if one.__name__ == name)
    if not on:
        return without(settings, variation).settings
    if variation in settings.offered.user_variations:
        return settings.changed({"variations": f"{settings.variations},{name}"})
    own = variation.declared(Parameter)
    values = choices_that_start(settings, variation)
    values |= {key: list(choices_of(one))[1] for key, one in own.items() if one.kind == "distribution"}
    for story in STORIES:
        if story.against == name:
            values |= {key: value for key, value in story.settings.items() if key in own}
    return settings.changed(values)


def leaves_network(stage: Stage, wanted: Settings, sources: Sources | None) -> bool:
    return (
        wanted.network != stage.settings.network
        or (sources or stage.sources).upload is not stage.sources.upload
    )


def carried_over(
    stage: Stage, wanted: Settings, sources: Sources | None
) -> tuple[Settings, Sources, list[str]]:
    """``wanted``, less whatever belonged to the old network, seed or lesson, and notices of what went."""
    old, card, notices = stage.settings, stage.card, []
    moved = leaves_network(stage, wanted, sources)
    if card and (moved or (card.kind == "puzzle" and card.is_altered(wanted))):
        wanted = card.left(wanted)
        notices += ["That changes the puzzle, so this is now an ordinary run."] * (card.kind == "puzzle")
    if moved and sources is None:
        sources = replace(stage.sources, opinions=None)
        wanted = wanted if wanted.network == UPLOAD else without_needs(wanted)
    if moved and wanted.opinions == UPLOAD:
        wanted = replace(wanted, opinions="uniform")
    if moved or wanted.seed != old.seed or wanted.view == "experiment":
        wanted = replace(wanted, changes=card.changes if card and wanted.lesson and not moved else ())
    if (lost := len(old.edits) - len(wanted.edits)) > 0 and not (card and card.changes):
        notices.append(f"This is a new run, without your {count(lost, 'edit')}. Those belonged to the last.")
    return wanted, sources or stage.sources, notices

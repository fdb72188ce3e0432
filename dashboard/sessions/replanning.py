"""What a moved control or an edit does to the run on the stage: it joins that run, or begins a new one."""

from dataclasses import replace
from typing import Any

from agents.declarations import Parameter
from dashboard.inputs.sources import Sources
from dashboard.lessons import STORIES
from dashboard.plans.axes import choices_of
from dashboard.plans.edits import Change, takes_back
from dashboard.plans.limits import MAX_CHANGES
from dashboard.plans.settings import UPLOAD, Settings, is_live, optional_variations
from dashboard.plans.switches import choices_that_start, without
from dashboard.sessions.following import without_needs
from dashboard.views.stage import Stage
from dashboard.words.endings import count
from model import InputError


def with_values(stage: Stage, values: dict[str, Any]) -> Settings | None:
    """The plan with ``values`` set now, or None if they need a new run."""
    now, current = stage.clock, stage.current
    idle = current.known.idle(current.parameters)
    if not all(is_live(stage.settings, name) and name not in idle for name in values):
        return None
    earlier = [change for change in _so_far(stage) if change.time < now or change.name not in values]
    changes = (*earlier, *(Change(now, name, value) for name, value in values.items()))
    plan = replace(stage.settings, changes=changes)
    in_puzzle = stage.card is not None and stage.card.kind == "puzzle"
    if now == 0 or stage.has_ended or in_puzzle or len(changes) > MAX_CHANGES:
        return None
    return plan if stage.sources.supplied(plan) == stage.supplied else None


def with_edit(stage: Stage, edit: Change) -> Settings:
    """The plan up to ``edit``. Several nudges of one opinion at one moment count as one edit.

    An edit that reverses one of the same moment, or any move in a puzzle, removes that one from the plan.
    """
    card, changes = stage.card, _so_far(stage)
    own = list(card.own(changes) if card else changes)
    given = changes[: len(changes) - len(own)]
    in_puzzle = card is not None and card.kind == "puzzle"
    reversed_ = [old for old in own if takes_back(edit, old) and (in_puzzle or old.time == edit.time)]
    if reversed_:
        own.remove(reversed_[-1])
    elif edit.name == "opinion" and own and (*own[-1][:2], own[-1].agents) == (*edit[:2], edit.agents):
        own[-1] = edit
    else:
        own.append(edit)
    plan = replace(stage.settings, changes=(*given, *own))
    if len(plan.changes) > MAX_CHANGES:
        raise InputError(
            f"A run holds at most {MAX_CHANGES} edits and changes. Undo one, or take a new seed."
        )
    if card and not card.allows(plan.changes):
        raise InputError(f"{card.question} Undo a move, or start afresh, to try another way.")
    return plan


def replaced_future(stage: Stage) -> list[str]:
    """A notice if a change made now takes the place of later ones."""
    later = len(stage.runs[0].changes) - len(stage.past)
    return [f"This takes the place of {count(later, 'later change')}. Undo takes it back."] * bool(later)


def _so_far(stage: Stage) -> list[Change]:
    """The changes behind the screen. One that came early gets that time, so that the next can follow it."""
    now = stage.clock
    return [one if one.time <= now else one._replace(time=stage.time_of(one)) for one in stage.past]


_WITHOUT_A_STORY = {"softness": 0.05, "group_size": 3}


def switched(settings: Settings, name: str, *, on: bool) -> Settings:
    """Add a variation, with its story's values or else the first of its choices; or remove it."""
    name = settings.check("against", name)
    # A user's variation may be older than one of ours with the same name, and then it is the one meant.
    variation = next(one for one in reversed(optional_variations(settings.offered)) if one.__name__ == name)
    if not on:
        return without(settings, variation).settings
    if variation in settings.offered.user_variations:
        return settings.changed({"variations": f"{settings.variations},{name}"})
    own = variation.declared(Parameter)
    values = choices_that_start(settings, variation)
    values |= {key: list(choices_of(one))[1] for key, one in own.items() if one.kind == "distribution"}
    values |= {key: value for key, value in _WITHOUT_A_STORY.items() if key in own}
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
        wanted = wanted if wanted.network == UPLOAD else without_needs(wanted)
    if moved and (sources or stage.sources).opinions_for(wanted):  # a network comes back with its opinions
        wanted = replace(wanted, opinions=UPLOAD)
    elif moved and wanted.opinions == UPLOAD:
        wanted = replace(wanted, opinions="uniform")
    if moved or wanted.seed != old.seed:  # the edits were to agents who are now gone
        given = card.changes if card and wanted.lesson else ()
        wanted = replace(wanted, changes=(*given, *(one for one in wanted.changes if not one.is_edit)))
        if lost := sum(change.is_edit for change in stage.own_changes):
            notices.append(
                f"This is a new run, without your {count(lost, 'edit')}. Undo returns to the last."
            )
    return wanted, sources or stage.sources, notices

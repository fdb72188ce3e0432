"""Open as much of a link as can be opened: one bad value does not discard the rest."""

from collections.abc import Callable
from dataclasses import replace

from dashboard.plans.settings import UPLOAD, Settings
from dashboard.views.links import read_link, worded, write_link
from dashboard.views.stage import Stage
from dashboard.words.endings import count
from model import InputError
from model.catalogue import Catalogue

SET_ASIDE = "An experiment's runs have no edits or changes in mid-run. Yours are kept for Watch and Compare."
_PLAIN = ("seed", "lesson", "variations")


def follow(link: str, offered: Catalogue, stage_of: Callable[[Settings], Stage]) -> tuple[Stage, list[str]]:
    """The stage for ``link``, and a notice for each part of it that was left out."""
    settings, notices = read_link(link, offered)
    if UPLOAD in (settings.network, settings.opinions):
        notices.append(
            "This link was made with an uploaded file, which a link cannot carry. Upload it again."
        )
        settings = replace(settings, opinions="uniform", changes=())
        if settings.network == UPLOAD:
            settings = replace(without_needs(settings), network=Settings.network)
    idle = set.intersection(*(set(settings.known.idle(stage)) for stage in settings.stages()))
    is_old = write_link(settings).startswith("v=1&")  # those may hold idle changes, which the model lets pass
    acting = tuple(change for change in settings.changes if is_old or change.name not in idle)
    if acting != settings.changes:
        notices.append("The link's changes in mid-run that could have no effect were left out.")
        settings = replace(settings, changes=acting)
    try:
        stage = stage_of(settings)
    except InputError:
        stage = _piece_by_piece(settings, stage_of, notices)
    card = stage.card
    if (
        card
        and card.kind == "puzzle"
        and (card.is_altered(stage.settings) or not card.allows(stage.settings.changes))
    ):
        notices.append("The link changes the puzzle's rules, so it opens as an ordinary run.")
        stage = stage_of(card.left(stage.settings))
    return stage, notices + unplayed(stage)


def unplayed(stage: Stage) -> list[str]:
    """A notice if the plan has changes that this view does not make."""
    if not (left_out := len(stage.settings.changes) - len(stage.runs[0].changes)):
        return []
    if stage.sweep:
        return [SET_ASIDE]
    return [f"{count(left_out, 'change')} can have no effect, being planned for after the run's limit."]


def without_needs(settings: Settings, *, weights: bool = False) -> Settings:
    """For a new network, which has no directions, and unless stated no weights of its own to start from."""
    unmet = [
        "directed",
        *["weight_distribution"] * (settings["weight_distribution"] == "network" and not weights),
    ]
    return settings.changed({name: settings.default(name) for name in unmet})


def _piece_by_piece(wanted: Settings, stage_of: Callable[[Settings], Stage], notices: list[str]) -> Stage:
    stage = stage_of(Settings(offered=wanted.offered, **{name: wanted[name] for name in _PLAIN}))
    # An experiment may be possible only along its own axis, so the view comes last.
    names = sorted(
        (n for n in wanted.names if wanted[n] != stage.settings[n]), key=lambda name: name == "view"
    )
    for name in names:
        try:
            kept = {"variations": wanted.variations, name: wanted.plain(name)}
            stage = stage_of(stage.settings.changed(kept))
        except InputError as error:
            notices.append(worded(f"{error} The link's {name} was left out.", wanted))
    agents = len(stage.runs[0].model.opinions)
    changes = tuple(change for change in wanted.changes if max(change.agents, default=0) < agents)
    if changes != wanted.changes:
        notices.append("The link's edits to agents that this network lacks were left out.")
    try:
        return stage_of(replace(stage.settings, changes=changes)) if changes else stage
    except InputError as error:
        notices.append(worded(f"{error} The link's changes were left out.", wanted))
        return stage

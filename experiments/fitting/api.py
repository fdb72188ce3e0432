"""``fit``: from a user's arguments to one of the two methods."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from experiments.fitting.common.result import Fit
from experiments.fitting.meetings.fitting import fit_meetings
from experiments.fitting.meetings.log import read_log
from experiments.fitting.waves.fitting import fit_waves, simulator_for
from experiments.fitting.waves.panel import read_panel, spacing_of
from experiments.planning.sweep import declared_by
from experiments.planning.values import whole_number
from model.catalogue import catalogue
from model.errors import InputError
from model.networks import Network, explain_opinions, load_network, parse_network_name

__all__ = ["Fit", "fit"]

SIMULATIONS = 4000
_FEWEST_SIMULATIONS = 400


def fit(
    network: Any = None,
    *,
    meetings: Any = None,
    waves: Any = None,
    initial_opinions: Any = None,
    same_people: bool = True,
    wave_times: Sequence[float] | None = None,
    network_seed: int | None = None,
    opinion_scale: Any = None,
    opinion_column: str | int | None = None,
    opinion_rows: str | None = None,
    reading: Mapping[str, Any] | None = None,
    variations: Any = None,
    simulations: int | None = None,
    seed: int = 0,
    out: Any = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    **parameters: Any,
) -> Fit:
    """Estimate the model's parameters from a log of ``meetings``, or from ``waves`` of opinions.

    A parameter that is given a value is held there, and one that is given ``(low, high)`` is fitted in that
    range. ``reading`` has options for the file of meetings or waves, such as ``{"delimiter": "tab"}``.
    ``out``, ``workers``, ``scheduler`` and ``progress`` are as for ``run_sweep``. See docs/fitting.md.
    """
    if (meetings is None) == (waves is None):
        raise InputError(
            "A fit takes either meetings, a log of who met, or waves, opinions at several times."
        )
    if "missing_opinions" in parameters:
        raise InputError(
            "A fit takes no missing_opinions. Waves may have gaps, and a log needs everyone's true opinion."
        )
    if not isinstance(same_people, bool):
        raise InputError(f"same_people must be True or False, not {same_people!r}.")
    if not isinstance(reading, Mapping | None):
        raise InputError(f"reading must be options by name, such as {{'delimiter': 'tab'}}, not {reading!r}.")
    reading, seed = dict(reading or {}), whole_number("seed", seed)
    of_opinions = _given(
        opinion_scale=opinion_scale, opinion_column=opinion_column, opinion_rows=opinion_rows
    )
    running = _given(workers=workers, scheduler=scheduler)

    if meetings is not None:
        for_waves = _given(wave_times=wave_times, variations=variations, simulations=simulations, out=out)
        for name in for_waves | running | _given(same_people=None if same_people else False):
            raise InputError(
                f"{name} is for a fit to waves. A log of meetings needs no simulations, so leave it out."
            )
        return _to_meetings(
            network, network_seed, meetings, reading, initial_opinions, of_opinions, parameters
        )

    if initial_opinions is not None:
        raise InputError("The first wave gives the starting opinions, so leave initial_opinions out.")
    if network is None:
        raise InputError(
            "A fit to waves needs a network. If it is unknown, give a stand-in, such as 'er:1000:0.01'."
        )
    if "opinion_column" in of_opinions:
        reading["columns"] = str(of_opinions.pop("opinion_column"))
    simulations = whole_number(
        "simulations", SIMULATIONS if simulations is None else simulations, _FEWEST_SIMULATIONS
    )
    loaded = load_one_network(
        network, seed if network_seed is None and not same_people else network_seed, parameters
    )
    if loaded.follows is not None:
        parameters.setdefault("directed", True)
    with _saying_where_options_go():
        panel = read_panel(waves, loaded, same_people, reading | of_opinions)
    spacing = spacing_of(wave_times, len(panel.answers))
    simulator = simulator_for(panel, spacing, parameters, declared_by(variations or ()))
    try:
        table = simulator.sweep(simulations, seed, out, progress=progress, **running)
    except InputError as error:
        if "holds a conflicting sweep" not in str(error):
            raise
        raise InputError(
            f"{out} holds runs for other data, ranges, code or seed, and is unchanged. Name another folder."
        ) from None
    uses_weights = simulator.held.get("weight_distribution") == "network"
    return fit_waves(panel, simulator, table, seed, list(loaded.notes_for(weights_used=uses_weights)))


def _to_meetings(
    network: Any,
    network_seed: int | None,
    meetings: Any,
    reading: dict[str, Any],
    initial_opinions: Any,
    of_opinions: dict[str, Any],
    parameters: dict[str, Any],
) -> Fit:
    if getattr(network, "follows", None) is not None:
        raise InputError(
            "The likelihood of a log is for ties that run both ways. Load the network without directions."
        )
    loaded = None if network is None else load_one_network(network, network_seed, {})
    with _saying_where_options_go():
        log = read_log(meetings, loaded, reading)
    notes = list(loaded.notes_for(weights_used=False)) if loaded else []
    if initial_opinions is None:
        for name in of_opinions:
            raise InputError(f"{name} says how to read opinions. Give initial_opinions too, or leave it out.")
        return fit_meetings(log, None, parameters, notes)
    found = explain_opinions(initial_opinions, log.network, **of_opinions)
    return fit_meetings(log, found.values, parameters, [*notes, *found.notes])


def load_one_network(network: Any, seed: Any, parameters: Mapping[str, Any], **options: Any) -> Network:
    """The network of the data, with its directions if it has been loaded so or the ``parameters`` ask."""
    seed = None if seed is None else whole_number("network_seed", seed)
    has_directions = getattr(network, "follows", None) is not None
    directed = catalogue().parameter("directed").check(parameters.get("directed", has_directions))
    name = parse_network_name(network) if isinstance(network, str) else None
    if name and name.is_random and seed is None:
        raise InputError(
            f"{name.canonical} is a new random graph each time, and the data belong to one graph. Give that "
            "network itself, or its network_seed."
        )
    loaded = load_network(network, seed=seed, directed=directed, **options)
    return loaded if directed else loaded.undirected()


@contextmanager
def _saying_where_options_go() -> Iterator[None]:
    """The readers advise options by the names that ``load_network`` has for them."""
    try:
        yield
    except InputError as error:
        text = str(error).replace("in order, as columns", "in order, as opinion_column")
        if re.search(r"option (?!opinion_)|\b(?:header|member|encoding|delimiter)=", text):
            text += " An option for this file is given as reading={'NAME': VALUE}, or --reading NAME=VALUE."
        if text == str(error):
            raise
        raise InputError(text) from None


def _given(**arguments: Any) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}

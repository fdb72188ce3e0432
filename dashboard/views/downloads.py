"""What a tab can save: its history, its network, and the Python that reproduces it."""

import csv
import inspect
import io
from collections.abc import Collection, Sequence
from typing import Any

from agents.distributions import parse_distribution
from dashboard.inputs.sources import Sources
from dashboard.plans.edits import labelled
from dashboard.plans.settings import OWN_RULE, UPLOAD, Settings
from dashboard.plans.sketch import sketched
from dashboard.plans.switches import Side
from dashboard.runs.run import Run
from dashboard.views.links import ALWAYS_SHOWN
from dashboard.views.stage import Stage
from model import InputError
from model.export import state_bytes


def contents(stage: Stage, what: str) -> bytes:
    """``what`` is "python", "history", or a format for the network."""
    if what == "python":
        return python_lines(stage).encode()
    if what == "history":
        return table(stage.sweep.rows if stage.sweep else history(stage.runs))
    return state_bytes(stage.runs[0].model, what)


def history(runs: Sequence[Run]) -> list[dict[str, Any]]:
    return [{"model": run.key, **row} for run in runs for row in run.history()]


def table(rows: Sequence[dict[str, Any]]) -> bytes:
    if not rows:
        raise InputError("There are no results yet. Press Run first.")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def python_lines(stage: Stage) -> str:
    """A script that gives the same numbers as the page, with its edits and changes in mid-run."""
    settings, sweep = stage.settings, stage.sweep
    first = _arguments(stage.sides[0].settings, stage.sources)
    if sweep:
        first.pop(settings.axis, None)
    if left_out := settings.known.parameters.keys() - stage.sides[-1].settings.known.parameters.keys():
        first = {
            name: code for name, code in first.items() if name not in left_out
        }  # one side would refuse them
    names = "AdaptiveDWModel, load_network" if settings.network == UPLOAD else "AdaptiveDWModel"
    is_sketch = settings.opinions.startswith("sketch")
    blocks = ["import numpy as np"] * bool(is_sketch or sweep) + [f"from adaptive_dw import {names}"]
    blocks += [f"\n{inspect.getsource(sketched)}"] * is_sketch
    blocks.append(
        "settings = dict(\n" + "".join(f"    {name}={code},\n" for name, code in first.items()) + ")"
    )

    def start(seed: Any) -> str:
        digits, agents = settings.opinions.partition(":")[2], len(stage.runs[0].model.opinions)
        return f"rng={seed}" + f", initial_opinions=sketched({digits!r}, {agents}, {seed})" * is_sketch

    def differences(side: Side) -> str:
        own = _arguments(side.settings, stage.sources, also=[*first, *[settings.axis] * bool(sweep)])
        return f"dict({', '.join(f'{name}={code}' for name, code in own.items() if code != first.get(name))})"

    if sweep:
        points = "".join(f"    ({differences(one)}, {differences(other)}),\n" for one, other in sweep.points)
        blocks.append(_EXPERIMENT.format(points=points, settings=settings, start=start("seed")))
    for run, side in zip(stage.runs, () if sweep else stage.sides, strict=False):
        variable = "model" if run is stage.runs[0] else run.key
        arguments = f" | {differences(side)}".removesuffix(" | dict()")
        head = f"{variable} = AdaptiveDWModel(**settings{arguments}, {start(settings.seed)}{_changes(run)})"
        tail = f"{variable}.run_model()\nprint({variable}.measures())"
        blocks.append(f"{head}\n{tail}")
    return "\n\n".join(blocks) + "\n"


def _arguments(settings: Settings, sources: Sources, also: Collection[str] = ()) -> dict[str, str]:
    """Each argument as Python code. ``repr`` keeps a file's name from ever being read as code."""
    known, upload = settings.known, sources.upload if settings.network == UPLOAD else None
    arguments = {"network": repr(settings.network)}
    shown = {*ALWAYS_SHOWN, *also, *(upload.options if upload else ())}
    for name, value in (known.defaults | sources.parameters(settings)).items():
        if value == OWN_RULE and known.parameters[name].kind == "rule":
            arguments[name] = repr(_place(sources.rules[name].name, sources.rules[name]))
        elif name in shown or value != known.defaults[name]:
            arguments[name] = repr(value)
    if known.user_code or "variations" in also:
        arguments["variations"] = repr([_place(code.name, code) for code in known.user_code])
    if upload:
        source = "your_network" if upload.filename is None else repr(upload.filename)
        options = "".join(f", {name}={value!r}" for name, value in upload.options.items())
        arguments["network"] = f"load_network({source}{options})"
    if settings.opinions == UPLOAD and (opinions := sources.opinions):
        arguments["initial_opinions"] = repr(opinions.source) if opinions.source else "your_opinions"
        arguments |= {name: repr(value) for name, value in opinions.options.items()}
    elif parse_distribution(settings.opinions) and settings.opinions != "uniform":
        arguments["initial_opinions"] = repr(settings.opinions)
    return arguments | {
        name: repr(v) if isinstance(v, int | str) else f"your_{name}" for name, v in sources.fixed.items()
    }


def _place(name: str, code: Any) -> str:
    """Where a user's code is. Only the file's name is told, since the reader may be any student."""
    files = getattr(code, "sources", None) or ["your_file.py"]
    return f"{next(iter(files))}:{name}"


def _changes(run: Run) -> str:
    """The argument that plans a run's changes. A label that has no literal form is found by its text."""
    labels = [one if type(one) in (int, float, str) else str(one) for one in run.first_network.labels]
    lines = "".join(f"    {change.flat!r},\n" for change in labelled(run.changes, labels))
    return f", changes=[\n{lines}]" if lines else ""


_EXPERIMENT = """\
# At each point, how its two sides differ from the settings.
points = [
{points}] * {settings.repeats}
seeds = np.random.SeedSequence({settings.seed}).generate_state(len(points)).tolist()
results = []
for sides, seed in zip(points, seeds):
    for side in sides:
        model = AdaptiveDWModel(**settings | side, {start})
        model.run_model()
        results.append(model.measures())
        print(side, results[-1])"""

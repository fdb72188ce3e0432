"""What a tab can save: its history, its network, and the Python that reproduces it."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from dashboard.limits import MAX_EXPERIMENT_INTERACTIONS
from dashboard.run import Run
from dashboard.settings import OWN_RULE, UPLOAD, Settings
from dashboard.sources import MODEL_SETTINGS, RULE_SETTINGS, Sources
from dashboard.sweep import BOUNDS
from model import InputError
from model.parameters import BASELINE, PARAMETERS


def history(runs: Sequence[Run]) -> list[dict[str, Any]]:
    """Each run's recorded rows, ending with the present."""
    rows = []
    for run in runs:
        present = run.model.measures()
        for row in run.rows if run.rows[-1] == present else [*run.rows, present]:
            rows.append({"model": "baseline" if run.baseline else "adaptive", **row})
    return rows


def table(rows: Sequence[dict[str, Any]]) -> bytes:
    if not rows:
        raise InputError("There are no results yet. Press Run first.")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def python_lines(settings: Settings, sources: Sources) -> str:
    """A script that gives the same numbers as the page, changes in mid-run included."""
    arguments = "".join(f"    {name}={code},\n" for name, code in _arguments(settings, sources).items())
    imports = "AdaptiveDWModel, load_network" if settings.network == UPLOAD else "AdaptiveDWModel"
    head = f"from model import {imports}\n"
    if settings.view != "watch":
        head += "from model.parameters import BASELINE\n"
    head += f"\nsettings = dict(\n{arguments})\n\n"
    if settings.view == "experiment":
        return "import numpy as np\n\n" + head + _experiment(settings)
    runs = [_run("model", "settings", settings)]
    if settings.view == "compare":
        runs.append(_run("baseline", "settings | BASELINE", settings))
    return head + "\n".join(runs)


def _arguments(settings: Settings, sources: Sources) -> dict[str, str]:
    """Each argument as Python code. ``repr`` keeps a file's name from ever being read as code."""
    defaults = Settings()
    shown = [name for name in PARAMETERS if name not in ("engagement", "tolerance")]
    arguments = {"network": repr(settings.network)}
    for name in (*MODEL_SETTINGS, *RULE_SETTINGS):
        value = getattr(settings, name)
        if value == OWN_RULE:
            arguments[name] = repr(f"your_file.py:{sources.rules[name].name}")
        elif name in shown or value != getattr(defaults, name):
            arguments[name] = repr(value)
    if settings.network == UPLOAD and (upload := sources.upload):
        source = "your_network" if upload.filename is None else repr(upload.filename)
        options = "".join(f", {name}={value!r}" for name, value in upload.options.items())
        arguments["network"] = f"load_network({source}{options})"
    if settings.opinions == UPLOAD and sources.opinions:
        arguments["initial_opinions"] = repr(sources.opinions.source)
    return arguments


def _run(variable: str, arguments: str, settings: Settings) -> str:
    lines = [f"{variable} = AdaptiveDWModel(**{arguments}, rng={settings.seed})"]
    now = 0
    for time, name, value in settings.changes:
        if variable == "baseline" and name in BASELINE:
            continue
        if time > now:
            lines.append(f"{variable}.advance({time - now})")
        lines.append(f"{variable}.{name} = {value!r}")
        now = time
    return "\n".join([*lines, f"{variable}.run_model()", f"print({variable}.measures())\n"])


def _experiment(settings: Settings) -> str:
    limit = min(settings.max_interactions, MAX_EXPERIMENT_INTERACTIONS)
    return f"""\
bounds = {list(BOUNDS)} * {settings.repeats}
seeds = np.random.SeedSequence({settings.seed}).generate_state(len(bounds)).tolist()
results = []
for bound, seed in zip(bounds, seeds):
    point = settings | dict(confidence_bound=bound, max_interactions={limit}, rng=seed)
    for arguments in (point, point | BASELINE):
        model = AdaptiveDWModel(**arguments)
        model.run_model()
        results.append(model.measures())
        print(bound, results[-1])
"""

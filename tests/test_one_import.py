"""``import adaptive_dw`` and the two commands, also in a folder whose files have our modules' names."""

import csv
import json
import os
import re
import subprocess
import sys
import tomllib
import urllib.request

import pytest

import adaptive_dw
from tests.conftest import ROOT, run_python

THEIRS = "raise SystemExit('a file of the user was run')\n"


def manual():
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*"))]:
        if path.suffix == ".ipynb":
            cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
            yield "\n".join("".join(cell["source"]) for cell in cells)
        elif path.suffix == ".md" or (path.suffix == ".py" and path.parent.name == "examples"):
            yield path.read_text(encoding="utf-8")


def test_every_name_that_the_manual_uses_is_there():
    text = "\n".join(manual())
    lists = re.findall(
        r"from (?:adaptive_dw|agents|dashboard|experiments|model)\S* import (\([^)]*|[\w, ]+)", text
    )
    names = {part.split()[0] for listed in lists for part in listed.strip("(").split(",") if part.strip()}
    names |= set(re.findall(r"(?<![\w/.-])(?:adaptive_dw|a?dw)\.(?!py\b)([A-Za-z]\w*)", text))
    assert "AdaptiveDWModel" in names
    assert names - set(adaptive_dw.__all__) == set()
    assert [name for name in dir(adaptive_dw) if getattr(adaptive_dw, name) is None] == []


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(AttributeError, match="Did you mean run_sweep"):
        adaptive_dw.runsweep  # noqa: B018


def test_it_loads_nothing_heavy_until_asked(tmp_path):
    script = """
        import sys
        from adaptive_dw import Parameter, Variation, catalogue, load_rule
        load_rule("paper", "weight")
        print({"matplotlib", "mesa", "numba", "pandas", "solara"} & set(sys.modules))
    """
    assert run_python(script, tmp_path) == "set()"


@pytest.mark.parametrize(
    ("files", "script", "named"),
    [
        (["model.py"], "import adaptive_dw", ["model.py"]),
        (["model.py", "agents.py"], "import adaptive_dw", ["model.py", "agents.py"]),
        (["agents/__init__.py"], "import agents, adaptive_dw", ["agents"]),
        (["dashboard.py"], "from adaptive_dw import live_view", ["dashboard.py"]),
        (["dashboard.py", "server.py", "model/notes.txt"], "from adaptive_dw import catalogue", []),
    ],
)
def test_a_file_in_the_way_is_named(tmp_path, files, script, named):
    for file in files:
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).touch()
    said = run_python(f"try: {script}\nexcept ImportError as error: print(error)", tmp_path)
    assert said.partition(" in the way")[0].rpartition(" ")[0] == " and ".join(
        str(tmp_path / name) for name in named
    )
    assert ("Rename yours" in said) == bool(named)


@pytest.fixture
def command(tmp_path):
    """Start a command as pip's launcher would, in a Mesa user's folder that comes first on the path."""
    folder = tmp_path / "theirs"
    folder.mkdir()
    for name in ("agents", "batch", "dashboard", "experiments", "model", "network_files", "server"):
        (folder / f"{name}.py").write_text(THEIRS)
    (folder / "settings.py").write_text("KEPT = 0.5\n")
    (folder / "rule.py").write_text(
        "import adaptive_dw, settings\n"
        "def f(weight, gap, p): return max(adaptive_dw.paper_weight(weight, gap, p), settings.KEPT)\n"
    )
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]

    def start(name, *arguments):
        module, function = scripts[name].split(":")
        launcher = f"from {module} import {function}\nif __name__ == '__main__': exit({function}())\n"
        (tmp_path / name).write_text(launcher)
        return subprocess.Popen(
            [sys.executable, tmp_path / name, *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([".", str(ROOT)])},
            stdout=subprocess.PIPE,
            text=True,
        )

    return start


def test_a_sweep_and_its_workers_run_in_such_a_folder(command, tmp_path):
    flags = ["--network", "karate", "--c", "0.3", "--repeats", "2", "--workers", "2", "--no-baseline"]
    with command("adaptive-dw", "run", "--out", "out", "--weight-rule", "rule.py:f", *flags) as sweep:
        sweep.communicate(timeout=900)
    assert sweep.returncode == 0
    with (tmp_path / "theirs" / "out" / "results.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert [(row["status"], float(row["mean_weight"]) >= 0.5) for row in rows] == [("converged", True)] * 2


def test_the_page_is_served_from_such_a_folder(command):
    with command("adaptive-dw-server", "--no-browser", "--port", "0") as server:
        try:
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://127\S+", line)))
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                address, timeout=300
            ) as page:
                assert b"solara" in page.read()
        finally:
            server.terminate()

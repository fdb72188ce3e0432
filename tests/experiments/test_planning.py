"""Sweeps are read, checked and counted before anything runs."""

from collections import Counter

import numpy as np
import pytest

from experiments.planning import seeds
from experiments.planning.plan import make_plan
from experiments.planning.setting import Setting
from experiments.planning.sweep import define_sweep, presets
from model import InputError


def plan_of(source=None, sample=None, **values):
    return make_plan(define_sweep(source, values), sample, fetch=False)


def rows_of(plan):
    return {(cell.network.label, cell.setting, repeat) for cell in plan.cells for repeat in cell.repeats}


def outline(plan):
    return {(cell.network.label, cell.network.source, cell.setting, cell.repeats) for cell in plan.cells}


def test_the_paper_preset_is_the_papers_table():
    plan = plan_of("paper")
    assert plan.runs == 370_440
    repeats = {cell.network.label: len(cell.repeats) for cell in plan.cells}
    assert repeats == (
        dict.fromkeys([f"complete:{n}" for n in (100, 200, 1000)], 20)
        | dict.fromkeys([f"cycle:1000:{k}" for k in (10, 50, 100, 200)], 20)
        | dict.fromkeys(["er:100:0.1", "er:1000:0.1", "er:1000:0.01"], 100)
        | dict.fromkeys(["netscience", "caltech", "reed", "swarthmore", "smith"], 10)
    )
    assert Counter(cell.setting.is_baseline for cell in plan.cells) == {False: 729 * 15, True: 27 * 15}
    for cell in plan.cells:
        assert cell.setting.max_interactions == (10**10 if cell.network.label == "cycle:1000:10" else 10**8)
    source = plan.inputs.networks["er:100:0.1"].source
    assert Counter(map(source.graph, range(100))) == dict.fromkeys(range(5), 20)


def test_the_family_presets_add_up_to_the_paper():
    families = [outline(plan_of(name)) for name in ("complete", "er", "cycle", "real")]
    assert set().union(*families) == outline(plan_of("paper"))


@pytest.mark.parametrize("name", presets())
def test_every_preset_plans(name):
    assert plan_of(name).runs > 0


def test_quick_is_the_default_until_a_network_or_parameter_is_given():
    assert outline(plan_of(repeats=2)) == outline(plan_of("quick", repeats=2))
    assert {cell.network.label for cell in plan_of(c=0.3).cells} == {"karate"}


def test_a_chosen_network_keeps_its_blocks_values():
    plan = plan_of("paper", network=["Cycle:1e3:10", "karate"], c=0.5)
    found = {(cell.network.label, cell.setting.max_interactions, len(cell.repeats)) for cell in plan.cells}
    assert found == {("cycle:1000:10", 10**10, 20), ("karate", 10**8, 10)}


@pytest.mark.parametrize(
    ("values", "sets"),
    [
        ({"c": [0.1, 0.2], "z0": [0.1, 0.5], "delta": [0.1, 0.5]}, 8 + 2),
        ({"c": [0.1, 0.2], "z0": [0.1, 0.5], "baseline": False}, 4),
        ({"c": [0.3, 0.1 + 0.2], "baseline": False}, 1),
        ({"c": np.linspace(0.1, 0.5, 5)}, 10),
        ({"gamma": 0, "delta": 1, "z0": [0.1, 0.5]}, 1),
        ({"weight_rule": ["paper", "engagement"], "eta": [0.1, 0.2, 0.3], "delta": [0.1, 0.5]}, 2 + 3 + 1),
        ({"weight_distribution": ["equal", "pareto:2"], "z0": [0.1, 0.5]}, 2 + 1 + 2),
    ],
)
def test_a_parameter_without_effect_adds_no_runs(values, sets):
    assert len(plan_of(**values).cells) == sets


def test_overlapping_blocks_run_once():
    blocks = [{"c": [0.1, 0.2], "repeats": 2}, {"c": [0.2, 0.3], "repeats": 5}]
    assert plan_of({"baseline": False, "block": blocks}).runs == 2 + 5 + 5


def test_a_sample_is_a_seeded_fair_part_of_the_table():
    sample = rows_of(plan_of("paper", 3000))
    assert len(sample) == 3000
    assert sample == rows_of(plan_of("paper", 3000)) != rows_of(plan_of("paper", 3000, seed=1))
    assert sum(label.startswith("er:") for label, _, _ in sample) / 3000 == pytest.approx(300 / 490, abs=0.03)
    assert rows_of(plan_of("quick", 50)) < rows_of(plan_of("quick")) == rows_of(plan_of("quick", 10**6))


def test_published_seeds_never_change():
    setting = Setting().canonical()
    assert seeds.cell_id("karate", setting) == "r682dfb8ec55aac"
    assert seeds.network_seed(0, "er:100:0.1", 3) == 3625917737
    assert seeds.opinion_seed(0, "karate", 3) == 619091515
    assert seeds.interaction_seed(0, "karate", setting, 3) == 1294546721


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("confidence_bond = 0.1", "Did you mean 'confidence_bound'"),
        ("[[block]]\nrepeat = 3", "Did you mean 'repeats'"),
        ("[[block]]\nseed = 3", "top of the file"),
        ("[block]\nrepeats = 3", r"\[\[block\]\]"),
        ("c = 0.1\nconfidence_bound = 0.2", "twice"),
        ("c = [0.1, 1.5]", "confidence_bound must be"),
        ("c = nan", "confidence_bound must be"),
        ("mu = 'big'", "compromise must be"),
        ("decay = []", "empty"),
        ("repeats = 0", "repeats must be"),
        ("seed = -1", "seed must be"),
        ("baseline = 'no'", "true or false"),
        ("network = 'er:100'", "er:N:p"),
        ("network = 'karatee'", "neither a file nor"),
        ("network = 5", "network must be"),
        ("weight_rule = 'missing.py:rule'", "missing.py"),
        ("selection = 'node'\nweight_distribution = 'network'", "gives weights to edges"),
        ("network = 'complete:5'\nweight_distribution = 'network'", "has none"),
        ("initial_opinions = [0.5]", "34 nodes"),
        ("network = 'er:9:0.5'\n[[block]]\ngraphs = 2\n[[block]]\ngraphs = 3", "two blocks"),
        ("version = 3\nnew_key = 1", "Upgrade"),
        ("c = 0,1", "line 1"),
        ("", "sets nothing"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    (path := tmp_path / "sweep.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        plan_of(path)


def test_an_absurd_table_is_refused_at_once():
    many = np.linspace(0.01, 0.5, 100)
    with pytest.raises(InputError, match="100,000,000 parameter sets"):
        plan_of(c=many, mu=many, gamma=many, delta=many)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_version_1_file_reads_however_it_was_saved_and_finds_files_beside_it(tmp_path, encoding):
    (tmp_path / "café.csv").write_text("a,b\nb,c\nc,a\n")
    (tmp_path / "rules.py").write_text("def half(weight, gap, p):\n    return weight / 2\n")
    text = "# café\r\nversion = 1\r\nrepeats = 3\r\nweight_rule = 'rules.py:half'\r\n"
    text += "[[block]]\r\nnetwork = 'café.csv'\r\nconfidence_bound = [0.1, 0.2]\r\n"
    (tmp_path / "sweep.toml").write_bytes(text.encode(encoding))
    plan = plan_of(tmp_path / "sweep.toml")
    assert (plan.runs, plan.inputs.networks["café.csv"].facts["edges"]) == (12, 3)

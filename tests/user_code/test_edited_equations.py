"""A student edits agents/rules.py, as the manual invites them to."""

import json
import pickle
import shutil

import pytest

from model import load_rule
from tests.conftest import ROOT, run_python

GROWTH = "return weight + p.reinforcement * (1.0 - weight)"
STEP = "return own + p.compromise * (other - own)"
FEED = "return weight + rate * (1.0 - weight)"
IDENTITIES = """
    from model import InputError, load_rule
    try:
        print(load_rule("paper", "opinion"), load_rule("paper", "weight"), load_rule("engagement", "weight"))
    except InputError as error:
        print(error)
"""


@pytest.fixture
def edited(tmp_path):
    """Run a script in a copy of the project whose equations have these replacements, and this ending."""
    for package in ("adaptive_dw", "agents", "network_files", "model"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))

    def run(script, replacements, ending="", data=b""):
        from model.compiling.code_cache import cache_folder

        text = (ROOT / "agents" / "rules.py").read_text(encoding="utf-8")
        for old, new in replacements.items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "agents" / "rules.py").write_text(text + ending, encoding="utf-8")
        shared_cache = str(cache_folder().parent)
        return run_python(script, tmp_path, data, PYTHONDONTWRITEBYTECODE="1", NUMBA_CACHE_DIR=shared_cache)

    return run


def test_comments_docstrings_layout_and_unused_helpers_change_nothing(edited):
    notes = {
        GROWTH: f"# my note\n        {GROWTH.replace(' * ', '*')}",
        "after a compromise": "if they agree",
    }
    assert edited(IDENTITIES, notes, "\ndef spare(x):\n    return x\n") == "paper paper engagement"


def test_each_edit_has_its_own_identity_and_leaves_the_other_rules(edited):
    helped = {GROWTH: "return grown(weight)"}
    found = [
        edited(IDENTITIES, helped, f"\nRATE = {rate}\ndef grown(z):\n    return z**{power} * RATE\n").split()
        for rate, power in ((1, 0.5), (0.9, 0.5), (1, 0.6))
    ]
    assert {(opinion, weight[:6], feed) for opinion, weight, feed in found} == {
        ("paper", "paper@", "engagement")
    }
    assert len({weight for _, weight, _ in found}) == 3


def test_a_rule_that_calls_an_edited_equation_changes_with_it(edited, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import adaptive_dw\nfrom agents.rules import paper_weight\n"
        "def f(z, gap, p): return paper_weight(z, gap, p)\n"
        "def g(z, gap, p): return adaptive_dw.paper_weight(z, gap, p)\n"
    )
    script = "from model import load_rule\nfor name in 'fg': print(load_rule(f'mine.py:{name}', 'weight'))"
    found = [edited(script, edit).split() for edit in ({}, {GROWTH: "return 1.0"}, {GROWTH: "return 0.5"})]
    assert len({identity for pair in found for identity in pair}) == 6


@pytest.mark.parametrize(
    ("edit", "remedy"),
    [
        (
            {"return gap < confidence_bound": "return gap < confidence_bound / 2"},
            "write your test into paper_",
        ),
        ({"    decay: float": "    extra: float\n    decay: float"}, "For a parameter of your own"),
        ({"def paper_weight(weight: float, ": "def paper_weight("}, "must take three arguments"),
    ],
)
def test_an_edit_that_the_model_cannot_follow_is_refused(edited, edit, remedy):
    assert remedy in edited(IDENTITIES, edit)


def test_an_edit_that_a_notebook_reloads_is_noticed(edited):
    script = f"""
        import pathlib, agents.rules
        from IPython.extensions.autoreload import superreload
        from model import load_rule
        before, path = load_rule("paper", "weight"), pathlib.Path(agents.rules.__file__)
        path.write_bytes(path.read_bytes().replace(b"{GROWTH}", b"return 1.0"))
        superreload(agents.rules)
        print(before.is_custom, load_rule(before, "weight").is_custom, load_rule("paper", "weight").is_custom)
    """
    assert edited(script, {}) == "False True True"


def test_a_worker_with_other_equations_refuses_the_published_rule(edited):
    script = (
        "import pickle, sys\ntry: pickle.load(sys.stdin.buffer)\nexcept ValueError as error: print(error)"
    )
    parcel = pickle.dumps(load_rule("paper", "weight"))
    assert "paper_weight has been edited" in edited(script, {GROWTH: "return 1.0"}, data=parcel)


def test_edited_equations_run_with_a_users_guards(edited):
    edits = {
        GROWTH: "return weight + p.reinforcement",
        STEP: "return own + halved(p.compromise) * (other - own)",
        FEED: "return statistics.median([weight + rate * (1.0 - weight)])",
    }
    script = """
        import json, warnings
        from adaptive_dw import AdaptiveDWModel, RuleError

        def finished(**settings):
            model = AdaptiveDWModel(compromise=0.5, rng=1, **settings)
            model.run_model()
            return model

        try:
            finished()
        except RuleError as error:
            refusal = str(error)
        fixed = finished(reinforcement=0)
        with warnings.catch_warnings(record=True) as notices:
            feed = finished(weight_rule="engagement")
        runs = [model.opinions.tolist() for model in (fixed, feed)]
        print(json.dumps([refusal, fixed.opinion_rule.compiled, str(notices[0].message), runs]))
    """
    ending = "\nimport statistics\ndef halved(x):\n    return x / 2\n"
    refusal, compiled, notice, runs = json.loads(edited(script, edits, ending))
    assert "The weight rule paper returned 1.0" in refusal
    assert compiled
    assert "weight rule engagement, so it runs in Python" in notice

    from model import AdaptiveDWModel

    for run, settings in zip(runs, ({"reinforcement": 0}, {"weight_rule": "engagement"}), strict=True):
        model = AdaptiveDWModel(compromise=0.25, rng=1, **settings)
        model.run_model()
        assert run == model.opinions.tolist()

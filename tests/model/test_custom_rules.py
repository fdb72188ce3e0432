"""A researcher's own rule."""

import math
import pickle
import re
import runpy
import statistics
import subprocess
import sys
from pathlib import Path

import pytest

from agents.rules import paper_weight
from model import AdaptiveDWModel, InputError, RuleError, load_rule
from model.user_code.rules import SlowRuleWarning
from tests.conftest import needs_the_compiler
from tests.model.literal import model_converged, state

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "docs" / "examples" / "my_rules.py"


def pull(own, other, p):
    return p.compromise * (other - own)


def restated(own, other, p):
    return own + pull(own, other, p) if math.fabs(own - other) < p.confidence_bound else own


def borrowed(weight, gap, p):
    return paper_weight(weight, gap, p)


def finished(**settings):
    model = AdaptiveDWModel(**{"max_interactions": 20_000, "rng": 1, **settings})
    model.run_model()
    return model


def test_the_papers_rules_restated_give_the_papers_run_compiled():
    model = finished(opinion_rule=restated, weight_rule=borrowed)
    assert (model.opinion_rule.compiled, model.weight_rule.compiled) == (True, True)
    assert state(model) == state(finished())


def test_the_example_does_what_its_plain_python_says_and_stops_exactly():
    rules = {"opinion_rule": f"{EXAMPLE}:backfire", "weight_rule": f"{EXAMPLE}:forgiving", "decay": 0.1}
    plain = runpy.run_path(str(EXAMPLE))
    model = AdaptiveDWModel("florentine", **rules, rng=1)
    x, z, p = model.opinions.tolist(), model.weights.tolist(), model.rule_parameters
    while not model_converged(model):
        edge, i, j, *_ = model.interact()
        z[edge] = plain["forgiving"](z[edge], abs(x[i] - x[j]), p)
        x[i], x[j] = plain["backfire"](x[i], x[j], p), plain["backfire"](x[j], x[i], p)
    assert (model.opinions.tolist(), model.weights.tolist()) == (x, z)
    assert min(z) == 0.01
    assert state(finished(network="florentine", **rules, max_interactions=10**8)) == state(model)


@needs_the_compiler
def test_a_rule_that_numba_cannot_compile_runs_in_python_with_a_notice():
    def by_library(weight, gap, p):
        return statistics.median([paper_weight(weight, gap, p)])

    with pytest.warns(SlowRuleWarning, match="by_library.*runs in Python"):
        model = finished(weight_rule=by_library)
    assert state(model) == state(finished())


def overshoot(own, other, p):
    return own + 0.01


def sometimes_nothing(weight, gap, p):
    if gap > 0.05:
        return weight


def sometimes_divides_by_zero(weight, gap, p):
    return weight / int(gap > 0.05)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"opinion_rule": overshoot}, r"opinion rule overshoot returned 1\.0\d* for own=.*\[0, 1\]"),
        ({"weight_rule": sometimes_nothing}, "returned None for weight=0.1, gap=0.0"),
        ({"weight_rule": sometimes_divides_by_zero}, "raised ZeroDivisionError.*p has confidence_bound"),
    ],
)
def test_a_bad_value_stops_the_run_at_its_last_good_state(settings, message):
    fast, slow = (AdaptiveDWModel(**settings, rng=3) for _ in range(2))
    with pytest.raises(RuleError, match=message):
        fast.advance(10**6)
    with pytest.raises(RuleError, match=message):
        all(iter(slow.interact, None))
    with pytest.raises(RuleError, match=message):
        fast.advance(1)
    assert state(fast) == state(slow)
    assert fast.interactions > 0
    assert fast.opinions.max() <= 1


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (None, ":f", "Cannot read"),
        ("def f(a, b, p)\n    return a\n", ":f", "SyntaxError.*line 1"),
        ("import no_such_module\n", ":f", "no_such_module"),
        ("def f(a, b, p): return a\ndef g(a, b, p): return a\n", ":h", "f, g"),
        ("def f(a, b, p): return a\ndef g(a, b, p): return a\n", "", "f, g"),
        ("def f(a, b): return a\n", ":f", re.escape("def f(own, other, p)")),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, text, name, message):
    if text:
        (tmp_path / "rule.py").write_text(text)
    with pytest.raises(InputError, match=message):
        load_rule(f"{tmp_path / 'rule.py'}{name}", "opinion")


def test_identity_follows_the_code_and_not_how_it_was_saved(tmp_path):
    path, text = (
        tmp_path / "rule.py",
        "# café\nSHARE = 0.5\ndef f(weight, gap, p):\n    return SHARE * weight\n",
    )

    def identity(data):
        path.write_bytes(data)
        return load_rule(path, "weight").identity

    saved = [
        text.replace("\n", end).encode(code)
        for end in ("\n", "\r\n")
        for code in ("utf-8-sig", "utf-16", "cp1252")
    ]
    assert len({identity(data) for data in saved}) == 1
    assert identity(text.replace("0.5", "0.6").encode()) != identity(saved[0])


def test_functions_that_differ_only_in_a_captured_value_are_different_rules():
    def scaling(share):
        return load_rule(lambda weight, gap, p: share * weight, "weight")

    assert scaling(0.5) == scaling(0.5) != scaling(0.25)
    assert scaling(0.25)(1.0, 0.0, AdaptiveDWModel().rule_parameters) == 0.25


def test_a_pickled_model_carries_its_rule_to_a_process_without_the_file(tmp_path):
    path = tmp_path / "gone.py"
    path.write_bytes(EXAMPLE.read_bytes())
    model = AdaptiveDWModel(weight_rule=f"{path}:forgiving", rng=1)
    path.unlink()
    script = (
        "import pickle, sys; m = pickle.load(sys.stdin.buffer); m.advance(500); print(m.weights.tolist())"
    )
    child = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(model), capture_output=True, cwd=ROOT, check=True
    )
    model.advance(500)
    assert child.stdout.decode().strip() == str(model.weights.tolist())

"""Compiled rules come from the disk when they can, are never stale, and cannot damage the model."""

import json
import math
import subprocess
import tarfile
from io import BytesIO

import numpy as np
import pytest

from model import AdaptiveDWModel, RuleError, load_rule
from model.user_code.rules import SlowRuleWarning
from tests.conftest import ROOT, run_python

P = AdaptiveDWModel().rule_parameters


def test_a_second_process_compiles_nothing_and_an_edit_is_never_missed(tmp_path):
    (tmp_path / "rule.py").write_text("import helpers\ndef f(z, gap, p): return helpers.level(z)\n")
    (tmp_path / "helpers.py").write_text("import settings\ndef level(z): return settings.LEVEL[0]\n")
    script = """
        from numba.core import event
        from model import AdaptiveDWModel, load_rule
        with event.install_recorder("numba:run_pass") as passes:
            rule = load_rule("rule.py:f", "weight")
            model = AdaptiveDWModel(weight_rule=rule, rng=1)
            if RUN: model.advance(100)
            print(rule(0.1, 0.1, model.rule_parameters), model.weights.max(), bool(passes.buffer))
    """

    def outcome(level, run):
        (tmp_path / "settings.py").write_text(f"import numpy\nLEVEL = numpy.array([{level}])\n")
        return run_python(script.replace("RUN", str(run)), tmp_path).split()

    assert outcome(0.25, run=True)[:2] == ["0.25", "0.25"]
    assert outcome(0.75, run=True)[:2] == ["0.75", "0.75"]
    assert outcome(0.25, run=True) == ["0.25", "0.25", "False"]


def test_an_array_or_a_numba_helper_is_read_as_it_was_when_the_rule_was_loaded():
    import numba

    table = np.array([0.25])
    helper = numba.njit(lambda: table[0])
    helper()
    first = load_rule(lambda z, gap, p: helper(), "weight")
    table[0] = 0.5
    second = load_rule(lambda z, gap, p: helper(), "weight")
    table[0] = 0.75
    assert (first(0, 0, P), second(0, 0, P), first.compiled, first == second) == (0.25, 0.5, True, False)


ODD = np.array([0.5, math.nan, math.inf, -math.inf, -1e-300, 1 + 1e-15, 1e308, -0.0, 5e-324, 1.0])


@pytest.mark.parametrize("selection", ["edge", "node"])
def test_no_value_from_a_rule_reaches_the_scheduler_unchecked(selection):
    def odd(weight, gap, p):
        return ODD[int(p.engagement * 100 + 0.5)] if gap > 0.3 else weight

    for place in [*range(1, len(ODD)), 99]:  # the last is far outside the array
        model = AdaptiveDWModel(weight_rule=odd, engagement=place / 100, selection=selection, rng=1)
        if place < len(ODD) and 0 <= ODD[place] <= 1:
            assert model.advance(2000) > 0
        else:
            with pytest.raises(RuleError, match="IndexError" if place == 99 else "returned"):
                model.advance(2000)
        assert ((model.weights >= 0) & (model.weights <= 1)).all()
    assert model.weight_rule.compiled


def endless(x):
    return endless(x + 1.0) / 2 if x > 0 else 0.0


def test_a_rule_that_calls_itself_without_end_does_not_crash_python():
    with pytest.warns(SlowRuleWarning), pytest.raises(RuleError, match="RecursionError"):
        AdaptiveDWModel(weight_rule=lambda z, gap, p: endless(z)).advance(1)


SELF_CONTAINED = """
import math, os, scipy.special
import numpy as np
from math import sqrt
from agents.rules import paper_weight
SHARE, STEPS, TABLE = 0.5, (0.1, 0.2), np.array([0.3])
def helper(z, power=2): return sqrt(z) ** power
def plain(z, gap, p): return z
def rich(z, gap, p): return SHARE * helper(paper_weight(z, gap, p)) * math.exp(-STEPS[0] * TABLE[0])
def scaling(share): return lambda z, gap, p: share * z
if __name__ == "__main__": print(rich, os.environ)
"""


def test_identities_are_those_that_the_first_release_stored(tmp_path):
    archive = subprocess.run(["git", "archive", "4ce12c6", "agents", "model"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's history")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path / "released", filter="data")
    (tmp_path / "alone.py").write_text(SELF_CONTAINED)
    (tmp_path / "joined.py").write_text("import alone\ndef f(z, gap, p): return alone.SHARE * z\n")
    script = """
        import alone, joined, json
        from model import load_rule
        specs = ["alone.py:rich", alone.plain, alone.rich, alone.scaling(0.5), "joined.py:f", joined.f]
        print(json.dumps([rule.NAME for rule in (load_rule(spec, "weight") for spec in specs)]))
    """

    def found(name, **variables):
        return json.loads(run_python(script.replace("NAME", name), tmp_path, **variables))

    then, now = found("identity", PYTHONPATH=str(tmp_path / "released")), found("identity")
    assert [old == new for old, new in zip(then, now, strict=True)] == [True] * 4 + [False] * 2
    assert found("code.released_identity") == then

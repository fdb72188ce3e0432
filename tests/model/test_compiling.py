"""A run starts in Python and moves to compiled code, and nobody can tell from its results when it did."""

import math
import os
import shutil
import subprocess
import sys
import warnings

import numba
import numpy as np
import pytest

from adaptive_dw import AdaptiveDWModel, AgentValue, SlowRuleWarning, Variation, load_rule
from model.compiling import jit
from model.compiling.jit import Entry
from model.user_code import scanning
from tests.conftest import ROOT, needs_the_compiler, run_python
from tests.model.test_family import whole_state

FATIGUE = f"{ROOT / 'docs' / 'examples' / 'fatigue.py'}:Fatigue"
EVERYTHING_OF_OURS = {"zealots": 0.1, "bound_decay": 0.9, "rewiring": 0.3, "selection": "similar", "bias": 2}


@pytest.fixture
def in_python(monkeypatch):
    """While its list is not empty, every entry runs in Python, even one that has been compiled."""
    switch, compiled = [True], Entry.__call__
    monkeypatch.setattr(
        Entry, "__call__", lambda entry, *given: (Entry._in_python if switch else compiled)(entry, *given)
    )
    return switch


@needs_the_compiler
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"initial_weight": 1e-300, "decay": 1e-30},
        {"reinforcement": 0, "decay": 1},
        {"selection": "node", "decay": 0.9},
        EVERYTHING_OF_OURS,
        {"noise": 0.1, "media": 0.1, "repulsion_bound": 0.5, "duration": 1500, "log_meetings": True},
        {"variations": FATIGUE, "tiring": 0.5, "recovery": 0},
    ],
)
def test_python_compiled_code_and_a_change_in_mid_run_give_one_run(settings, in_python):
    for seed in range(2):
        python, changing, compiled = (
            AdaptiveDWModel("er:20:0.2", 0.3, rng=seed, **settings) for _ in range(3)
        )
        in_python[:] = [True]
        python.advance(1500)
        expected = whole_state(python), python.measures()
        changing.advance(150)
        in_python.clear()
        compiled.compile()
        assert compiled.loop_key.is_compiled
        for model in (changing, compiled):
            model.advance(1500 - model.interactions)
            assert (whole_state(model), model.measures()) == expected


def apply_each(numbers, out):
    for row, x in enumerate(numbers):
        out[row, 0], out[row, 1], out[row, 2] = math.exp(x), math.log(x), math.sqrt(x)
        out[row, 3], out[row, 4], out[row, 5] = math.sin(x), math.cos(x), math.tanh(x)
        out[row, 6], out[row, 7], out[row, 8] = math.atan(x), math.expm1(x), math.log1p(x)
        out[row, 9], out[row, 10] = x % 0.3, x // 0.3


@needs_the_compiler
def test_the_functions_that_are_trusted_give_the_same_bits_in_both():
    numbers = np.append(np.random.default_rng(1).normal(0, 3, 5000), [0, -1, 800, 1e-300])
    python, compiled = np.zeros((2, len(numbers), 11))
    scanning.like_compiled(apply_each)(numbers.tolist(), python)
    numba.njit(apply_each)(numbers, compiled)
    assert np.array_equal(python, compiled, equal_nan=True)


def cubic(weight, gap, p):
    return (0.5 + gap / 2) ** 3


class Cubic(Variation):
    mood = AgentValue(0.5)

    def weigh(self, meeting, weight):
        return (meeting.agents[0].mood + meeting.gap / 2) ** 3


@needs_the_compiler
@pytest.mark.parametrize("code", [{"weight_rule": cubic}, {"variations": Cubic}])
def test_code_that_python_would_round_differently_is_compiled_at_once(code):
    """Numba multiplies where Python takes a power, and released seeds ran what Numba does."""
    model, differences = AdaptiveDWModel(duration=100, rng=1, **code), 0
    while event := model.interact():
        base = 0.5 + abs(event.opinions_before[0] - event.opinions_before[1]) / 2
        assert event.weights_after == (base * (base * base),)
        differences += event.weights_after != (base**3,)
    assert differences > 5


def steep(weight, gap, p):
    return 1 / (1 + math.exp((gap - 0.2) * 1e4))


def test_an_overflow_is_infinite_in_python_as_it_is_in_compiled_code():
    assert load_rule(steep, "weight")(0.5, 0.9, AdaptiveDWModel().rule_parameters) == 0


def test_a_debugger_sees_a_hook_in_a_short_run():
    class Watched(Variation):
        def after(self, meeting):
            meeting.agents[0].compromise = 0.25

    seen = []
    model = AdaptiveDWModel(variations=Watched, rng=1)
    before = sys.gettrace()
    sys.settrace(
        lambda frame, *_: (
            seen.append(repr(frame.f_locals.get("meeting"))) if frame.f_code.co_name == "after" else None
        )
    )
    try:
        model.interact()
    finally:
        sys.settrace(before)
    assert len(seen) == 1 and "opinion=" in seen[0]


def with_a_list(self, meeting, weight):
    gaps = [meeting.gap, weight]
    return min(gaps)


def with_two_kinds(self, meeting, weight):
    found = meeting if weight > 2 else weight
    return found


def with_a_helper(self, meeting, weight):
    return as_text(weight)


def as_text(number):
    return float(os.fspath(str(number)))


@needs_the_compiler
@pytest.mark.parametrize(
    ("hook", "words"),
    [
        (with_a_list, r"\(.*gaps.*\) makes a list"),
        (with_two_kinds, r"\(.*found.*\) gives one name, or the result, values of different kinds"),
        (with_a_helper, r"\(return float\(os.fspath.*\) uses .fspath"),
    ],
)
def test_a_hook_that_cannot_be_compiled_is_told_its_line_and_the_reason(hook, words):
    with pytest.warns(
        SlowRuleWarning, match=rf"in Mine.weigh: line \d+ of test_compiling.py {words}"
    ) as said:
        model = AdaptiveDWModel(variations=type("Mine", (Variation,), {"weigh": hook}), rng=1)
        model.advance(10)
        model.compile()
    assert len(said) == 1 and len(str(said[0].message)) < 400
    with warnings.catch_warnings(action="error"):
        assert model.advance(10) == 10


SHORT_SCRIPT = f"""
import psutil
from numba.core import event
from adaptive_dw import AdaptiveDWModel
with event.install_recorder("numba:compile") as compiled:
    model = AdaptiveDWModel("karate", confidence_bound=0.3, zealots=0.1, rng=1)
    model.run_model()
    AdaptiveDWModel(variations={FATIGUE!r}, selection="similar", bias=1, rng=1).interact()
print(model.status, model.interactions, len(compiled.buffer), psutil.Process().children())
"""


def test_a_short_script_compiles_nothing_and_starts_no_process(tmp_path):
    assert run_python(SHORT_SCRIPT, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == "converged 1664 0 []"


def test_without_the_compiler_the_same_script_gives_the_same_run(tmp_path):
    assert run_python(SHORT_SCRIPT, tmp_path, NUMBA_DISABLE_JIT="1") == "converged 1664 0 []"


def count_to(limit):
    total = 0
    for number in range(limit):
        total += number
    return total


@needs_the_compiler
def test_an_entry_is_compiled_once_that_is_worth_it_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(jit, "POLICY", jit.Policy())
    entry = Entry(count_to, "test", cached=False, patience=0.02)
    assert (entry(10), entry.is_compiled, caplog.text) == (45, False, "")
    for _ in range(1000):
        assert entry(10**4) == 49995000
    assert entry.is_compiled and caplog.text.count("Compiling the model") == 1


ONE_SMALL_ENTRY = """
import sys, numpy as np
from numba.core import event
from model.state.adjacency import adjacency_of
with event.install_recorder("numba:compile") as compiled:
    print("ready", flush=True)
    sys.stdin.readline()
    adjacency_of(np.array([[0, 1]], np.int32), 2)
print(bool(compiled.buffer))
"""


@needs_the_compiler
def test_code_is_compiled_once_for_all_processes_and_again_only_when_it_would_differ(tmp_path):
    for package in ("agents", "model", "network_files"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("compiled"))

    def compiled_by(count, **variables):
        variables |= {"NUMBA_CACHE_DIR": str(tmp_path), "ADAPTIVE_DW_COMPILE": "always", "PYTHONPATH": ""}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [sys.executable, "-c", ONE_SMALL_ENTRY]
        children = [
            subprocess.Popen(command, cwd=tmp_path, env=os.environ | variables, **pipes) for _ in range(count)
        ]
        assert [child.stdout.readline() for child in children] == ["ready\n"] * count
        for child in children:
            print(file=child.stdin, flush=True)
        return sum(child.communicate(timeout=300)[0] == "True\n" for child in children)

    assert compiled_by(2) == 1
    noise = tmp_path / "agents" / "variations" / "noise.py"
    noise.write_text("# A comment.\n" + noise.read_text().replace("think afresh", "think anew"))
    assert compiled_by(1) == 0
    assert compiled_by(1, NUMBA_OPT="0") == 1
    noise.write_text(noise.read_text().replace(">= self.noise", "> self.noise"))
    assert compiled_by(1) == 1


IN_THE_BACKGROUND = """
import time, psutil
from numba.core import event
from model import AdaptiveDWModel
from model.compiling.background import compile_in_background
compile_in_background()
with event.install_recorder("numba:compile") as compiled:
    model = AdaptiveDWModel(noise=0.1, duration=1e12, rng=1)
    while not model.loop_key.is_compiled:
        model.advance(200)
        time.sleep(0.02 if model.interactions < 20_000 else 0.3)
    in_python = model.interactions
    model.advance(1000)
    twin = model.restarted()
    twin.advance(model.interactions)
    while psutil.Process().children():
        time.sleep(0.05)
print(in_python > 0, (twin.opinions == model.opinions).all(), len(compiled.buffer))
"""


@needs_the_compiler
def test_in_a_server_a_child_compiles_while_the_run_goes_on(tmp_path):
    assert run_python(IN_THE_BACKGROUND, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == "True True 0"


DROPPED_IN = """
from model import AdaptiveDWModel
for seed in range(20):
    fast = AdaptiveDWModel("er:30:0.2", 0.3, tiring=0.5, recovery=0, max_interactions=1500, rng=seed)
    slow = fast.restarted()
    fast.advance(10**4)
    while slow.interact():
        pass
    assert (fast.interactions, fast.final) == (slow.interactions, False), seed
    print(fast.status)
"""


def test_a_variation_put_among_ours_is_treated_as_anyones(tmp_path):
    for package in ("adaptive_dw", "agents", "model", "network_files"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("compiled"))
    shutil.copy(FATIGUE.rpartition(":")[0], tmp_path / "agents" / "variations")
    assert run_python(DROPPED_IN, tmp_path, PYTHONPATH="", ADAPTIVE_DW_COMPILE="never").count("converged") > 5

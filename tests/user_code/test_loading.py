"""One mechanism loads a user's code, names it by all that it reaches, and sends it to other processes."""

import importlib
import pickle
import sys
from textwrap import dedent

import pytest

from model import InputError
from model.user_code.functions import detached
from model.user_code.loading import load_code
from tests.conftest import ROOT, run_python


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/', name.count('__') % 2)}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text))
    return f"{folder / 'main.py'}:f"


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Import a module from the test's folder as a script would, and forget it afterwards."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("main", "settings", "helpers", "kit", "kit.tools"):
            sys.modules.pop(name, None)

    def afresh(name):
        forget()
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield afresh
    forget()


# Each f() returns the VALUE that is written somewhere else.
WAYS = {
    "attribute": {"main": "import settings\ndef f(): return settings.PULL", "settings": "PULL = VALUE"},
    "name": {"main": "from settings import PULL\ndef f(): return PULL", "settings": "PULL = VALUE"},
    "star": {"main": "from settings import *\ndef f(): return PULL", "settings": "PULL = VALUE"},
    "default": {"main": "import settings\ndef f(a=settings.PULL): return a", "settings": "PULL = VALUE"},
    "helper": {"main": "from helpers import g\ndef f(): return g()", "helpers": "def g(): return VALUE"},
    "two files deep": {
        "main": "import helpers\ndef f(): return helpers.g()",
        "helpers": "import settings as s\ndef g(): return s.TABLE['a'][0]",
        "settings": "TABLE = {'a': [VALUE], 'b': {'x', 'y', 'z'}}",
    },
    "package": {
        "main": "import kit.tools\ndef f(): return kit.tools.g()",
        "kit__tools": "from .values import PULL\ndef g(): return PULL",
        "kit__values": "PULL = VALUE",
    },
    "import inside": {
        "main": "def f():\n    from helpers import g\n    return g()",
        "helpers": "def g(): return VALUE",
    },
    "module passed on": {
        "main": "import settings\ndef get(m): return getattr(m, 'PULL')\ndef f(): return get(settings)",
        "settings": "PULL = VALUE",
    },
    "circle": {
        "main": "import helpers\ndef f(): return helpers.g(2)",
        "helpers": "import settings\ndef g(n): return settings.h(n - 1) if n else VALUE",
        "settings": "import helpers\ndef h(n): return helpers.g(n)",
    },
    "class attribute": {
        "main": "from settings import S\ndef f(): return S.PULL",
        "settings": "class Base:\n    PULL = VALUE\nclass S(Base): pass",
    },
    "dataclass": {
        "main": "from settings import S\ndef f(): return S.pull",
        "settings": "from __future__ import annotations\nimport dataclasses\n"
        "@dataclasses.dataclass\nclass C:\n    pull: float\nS = C(VALUE)",
    },
    "enum and tuple": {
        "main": "from settings import S\ndef f(): return S.kind.value",
        "settings": "import enum, typing\nclass K(enum.Enum):\n    A = VALUE\n"
        "class C(typing.NamedTuple):\n    kind: K\nS = C(K.A)",
    },
    "cached and partial": {
        "main": "from helpers import STEPS\ndef f(): return STEPS['g']()",
        "helpers": "import functools\n@functools.cache\ndef g(a): return a * VALUE\n"
        "STEPS = {'g': functools.partial(g, 1)}",
    },
    "decorated": {
        "main": "from helpers import scaled\n@scaled\ndef f(): return 1",
        "helpers": "import functools\ndef scaled(g):\n    return functools.wraps(g)(lambda: VALUE * g())",
    },
    "long array": {
        "main": "from settings import T\ndef f(): return float(T[5000])",
        "settings": "import numpy\nT = numpy.zeros(10000)\nT[5000] = VALUE",
    },
}


def written(folder, way, value):
    return write(folder, **{name: text.replace("VALUE", str(value)) for name, text in WAYS[way].items()})


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("as_file", [True, False])
def test_identity_follows_an_edit_in_another_file(tmp_path, imported, way, as_file):
    def load(value):
        spec = written(tmp_path, way, value)
        sys.modules.pop("kit.values", None)
        return load_code(spec if as_file else imported("main").f, "measure")

    first, edited, again = load(0.25), load(0.75), load(0.25)
    assert first.identity == again.identity != edited.identity
    assert (first.object(), edited.object()) == (0.25, 0.75)
    assert first.unknown == ()


def test_code_travels_by_value_and_has_one_identity_in_every_process(tmp_path, imported):
    specs = [written(tmp_path / str(place), way, place) for place, way in enumerate(WAYS)]
    codes = [load_code(spec, "measure") for spec in specs]
    naming = f"""
        import sys
        from model.user_code.loading import load_code
        identities = [load_code(spec, "measure").identity for spec in {specs}]
        print(identities, {{"mesa", "numba"}} & set(sys.modules))
    """
    for seed in "12":
        assert run_python(naming, ROOT, PYTHONHASHSEED=seed) == f"{[code.identity for code in codes]} set()"

    parcels = [pickle.dumps(code) for code in codes]
    for place, way in enumerate(WAYS, len(WAYS)):
        written(tmp_path, way, place)
        sys.modules.pop("kit.values", None)
        parcels.append(pickle.dumps(load_code(imported("main").f, "measure")))
    for file in tmp_path.rglob("*.py"):
        file.unlink()
    using = """
        import pickle, sys
        twice = lambda parcel: pickle.loads(pickle.dumps(pickle.loads(parcel)))
        print([int(twice(parcel).object()) for parcel in pickle.load(sys.stdin.buffer)])
    """
    assert run_python(using, ROOT, pickle.dumps(parcels)) == str(list(range(2 * len(WAYS))))


def test_what_is_not_reached_and_comments_beside_it_change_nothing(tmp_path):
    main = "import helpers\ndef f(): return helpers.g(1)"
    first = load_code(write(tmp_path / "a", main=main, helpers="SIZE = 1\ndef g(x): return x"), "measure")
    helpers = 'SIZE = 2\n# why\ndef g(x: float):\n    """What."""\n    return (x)'
    second = load_code(write(tmp_path / "b", main=main, helpers=helpers), "measure")
    assert first.identity == second.identity
    assert second.sources == {"main.py": main + "\n", "helpers.py": helpers + "\n"}


def test_a_value_that_the_program_sets_is_used_and_then_kept(tmp_path, imported):
    spec = written(tmp_path, "attribute", 0.25)
    from_file = load_code(spec, "measure")
    settings = imported("settings")
    assert load_code(spec, "measure").identity == from_file.identity
    settings.PULL = 0.5
    code = load_code(spec, "measure")
    settings.PULL = 0.75
    assert (code.object(), code.identity == from_file.identity) == (0.5, False)


def test_a_value_read_from_a_data_file_or_the_environment_counts(tmp_path, monkeypatch):
    main = """
        import os, pathlib
        PULL = float(pathlib.Path(__file__).with_name("pull.txt").read_text()) * float(os.environ["SCALE"])
        def f(): return PULL
    """
    codes = []
    for pull, scale in (("1", "1"), ("2", "1"), ("1", "3")):
        (tmp_path / "pull.txt").write_text(pull)
        monkeypatch.setenv("SCALE", scale)
        codes.append(load_code(write(tmp_path, main=main), "measure"))
    assert [code.object() for code in codes] == [1, 2, 3]
    assert len({code.identity for code in codes}) == 3
    assert len({code.released_identity for code in codes}) == 1


@pytest.mark.parametrize(
    "start",
    [
        "import os as system\nPULL = system.getenv('PULL')",
        "from os import getenv\ndef read(): return getenv('PULL')\nPULL = read()",
        "from os import *\nPULL = getenv('PULL')",
        "class Settings:\n    from os import environ\n    pull = environ['PULL']\nPULL = Settings.pull",
        "import os\nPULL = (lambda: os.environ['PULL'])()",
    ],
)
def test_a_file_that_looks_outside_itself_is_run_at_every_load(tmp_path, monkeypatch, start):
    codes = []
    for pull in "12":
        monkeypatch.setenv("PULL", pull)
        codes.append(load_code(write(tmp_path, main=f"{start}\ndef f(): return PULL"), "measure"))
    assert ([code.object() for code in codes], codes[0].identity == codes[1].identity) == (["1", "2"], False)


@pytest.mark.parametrize(
    ("main", "said"),
    [
        ("def f(): return float(open('pull.txt').read())", "reads files"),
        ("from os import environ\ndef f(): return environ['A']", "reads files"),
        ("import numpy as np\ndef f(): return np.loadtxt('a')", "reads files"),
        ("import numpy as np\ndef f(): return np.random.rand()", "random numbers"),
        ("from numpy.random import rand\ndef f(): return rand()", "random numbers"),
        ("from random import random\ndef f(): return random()", "random numbers"),
        ("def f(): return eval('1')", "chooses code"),
        ("import numba\ng = numba.vectorize(lambda x: x)\ndef f(): return g(1)", "earlier values"),
        ("import re\nNAME = re.compile('a')\ndef f(): return NAME", None),
        ("import tqdm\ndef f(): return tqdm.trange(1)", "installed package tqdm"),
        ("import threading\nLOCK = threading.Lock()\ndef f(): return LOCK", "holds a lock"),
        ("import numpy as np\ndef f(seed): return np.random.default_rng(seed).random()", None),
        ("import networkx as nx, os\ndef f(seed): return nx.path_graph(3)", None),
    ],
)
def test_what_cannot_be_known_is_said(tmp_path, main, said):
    unknown = load_code(write(tmp_path, main=main), "generator").unknown
    assert [said in sentence for sentence in unknown] == ([True] if said else [])


VARIATION = """
    import helpers
    from agents.rules import is_receptive

    class Base:
        def start(): return helpers.g(LOW)

    class Tired(Base):
        rate = RATE
        def meet(gap): return is_receptive(gap, Tired.rate) and helpers.g(gap)
"""


def test_a_class_is_named_by_its_attributes_and_bases_and_travels(tmp_path):
    def load(low, rate):
        main = VARIATION.replace("LOW", str(low)).replace("RATE", str(rate))
        write(tmp_path, main=main, helpers="def g(x): return 2 * x")
        return load_code(f"{tmp_path / 'main.py'}:Tired", "variation")

    assert len({load(*values).identity for values in ((1, 0.5), (2, 0.5), (1, 0.6), (1, 0.5))}) == 3
    tired = pickle.loads(pickle.dumps(load(1, 0.5))).object
    assert (tired.__name__, tired.start(), tired.meet(0.25), tired.meet(0.75)) == ("Tired", 2, 0.5, False)
    with pytest.raises(InputError, match=r"main\.py:CLASS\. The classes in that file are: Base, Tired"):
        load_code(tmp_path / "main.py", "variation")


def test_every_helper_of_the_users_is_wrapped_and_nothing_else(tmp_path):
    main = """
        import helpers, statistics
        from agents.rules import is_receptive
        from helpers import near
        def own(x): return x
        def f(x): return own(x) + near(x) + helpers.far(x) + is_receptive(x, 2) + statistics.mean([x])
    """
    helpers = "def deep(x): return x\ndef near(x): return deep(x)\ndef far(x): return deep(x)"
    calls = []

    def wrap(function):
        return lambda *arguments: calls.append(function.__name__) or function(*arguments)

    assert detached(load_code(write(tmp_path, main=main, helpers=helpers), "measure").object, wrap)(1) == 5
    assert calls == ["f", "own", "near", "deep", "far", "deep"]


def test_a_library_written_in_c_can_import_while_a_copy_calls_it(tmp_path):
    main = "import time, numpy\ndef f(): return time.strptime('2001', '%Y').tm_year + numpy.ones(2).mean()"
    code = load_code(write(tmp_path, main=main), "measure")
    assert code.object() == pickle.loads(pickle.dumps(code)).object() == 2002


def test_a_file_beside_it_with_a_name_of_ours_is_explained(tmp_path):
    spec = write(tmp_path, main="from model import PULL\ndef f(): return PULL", model="PULL = 1")
    with pytest.raises(InputError, match="module called model too, so give yours another name"):
        load_code(spec, "measure")


TYPED = "from numba import float32, float64, njit\n@njit({})\ndef half(x):\n    y = x / 2\n    return y\n"


@pytest.mark.parametrize("as_file", [True, False])
def test_types_that_are_given_to_numba_count_and_other_code_keeps_its_name(tmp_path, imported, as_file):
    def load(types, apart=True):
        helper, user = TYPED.format(types), "def f(): return half(3.0)\n"
        files = (
            {"main": "from helpers import half\n" + user, "helpers": helper}
            if apart
            else {"main": helper + user}
        )
        spec = write(tmp_path, **files)
        return load_code(spec if as_file else imported("main").f, "measure")

    for apart in (True, False):
        choices = ("'float64(float64)'", "'int64(float64)'", "locals={'y': float32}", "locals={'y': float64}")
        codes = [load(types, apart) for types in choices]
        assert len({code.identity for code in codes}) == len({code.fingerprint for code in codes}) == 4
        assert [pickle.loads(pickle.dumps(code)).object() for code in codes[:2]] == [1.5, 1]
    assert (codes[0].identity == codes[0].untyped_identity) == as_file  # one file's text always covered them
    assert load("").untyped_identity is None

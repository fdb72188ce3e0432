"""What an install needs, and simulations of machines that the tests cannot run on."""

import errno
import os
import re
import runpy
import sys
import tomllib
from contextlib import nullcontext
from importlib import import_module
from importlib.metadata import files, packages_distributions, version
from pathlib import Path
from types import ModuleType, SimpleNamespace

import grimp
import networkx as nx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from model.compiling import code_cache
from model.moved import MOVES
from tests.conftest import ROOT

LAYERS = ["agents", "network_files", "model", "experiments", "dashboard", "adaptive_dw"]
LINES = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
REQUIRED = [Requirement(line) for line in LINES if re.match(r"\w", line)]


@pytest.fixture(scope="module")
def imports():
    """Who imports whom, inside functions and for type checkers too."""
    graph = grimp.build_graph(*LAYERS, include_external_packages=True, cache_dir=None)
    return nx.DiGraph(
        (module, other)
        for module in graph.modules
        for other in graph.find_modules_directly_imported_by(module)
    )


def test_imports_point_one_way(imports):
    def height(module):
        return LAYERS.index(package) if (package := module.partition(".")[0]) in LAYERS else -1

    assert any(height(module) > height(other) >= 0 for module, other in imports.edges)
    assert [(module, other) for module, other in imports.edges if height(module) < height(other)] == []


def test_the_readers_need_only_the_errors_of_the_rest(imports):
    needed = {other for module, other in imports.edges if module.startswith("network_files")}
    ours = {name for name in needed if name.partition(".")[0] in set(LAYERS) - {"network_files"}}
    assert ours == {"agents.errors"}


@pytest.mark.parametrize("depth", [1, 2, 3, 9])
def test_imports_form_no_circle_among_files_or_folders(imports, depth):
    def place(module):
        return ".".join(module.split(".")[:depth])

    grouped = nx.DiGraph((place(module), place(other)) for module, other in imports.edges)
    assert [group for group in nx.strongly_connected_components(grouped) if len(group) > 1] == []


def test_every_library_that_is_imported_is_listed_with_a_lower_bound(imports):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
        "optional-dependencies"
    ]
    listed = {
        canonicalize_name(each.name)
        for each in (*REQUIRED, *map(Requirement, extras["cluster"] + extras["parquet"] + extras["viz"]))
    }
    listed |= {"distributed", "solara-ui"}  # which dask[distributed] and solara stand for
    libraries = {module.partition(".")[0] for module in imports} - {
        *LAYERS,
        "batch",
        "server",
        *sys.stdlib_module_names,
    }
    providers = packages_distributions()
    assert "numpy" in libraries
    assert [
        name for name in libraries if not listed & set(map(canonicalize_name, providers.get(name, ())))
    ] == []
    assert [each.name for each in REQUIRED if not re.search("[>=]=", str(each.specifier))] == []


@pytest.mark.parametrize(
    ("system", "machine", "newest_allowed"),
    [
        ("darwin", "x86_64", False),
        ("darwin", "arm64", True),
        ("linux", "x86_64", True),
        ("win32", "AMD64", True),
    ],
)
def test_only_intel_macs_are_kept_to_the_last_numba_with_wheels_for_them(system, machine, newest_allowed):
    platform = {"sys_platform": system, "platform_machine": machine}
    (numba,) = (
        each.specifier for each in REQUIRED if each.name == "numba" and each.marker.evaluate(platform)
    )
    assert ("0.62.1" in numba, "0.63.0" in numba) == (True, newest_allowed)


def test_a_folder_name_too_long_for_windows_is_refused_before_anything_is_installed(monkeypatch):
    setup = runpy.run_path(str(ROOT / "setup.py"))
    inside = [str(path).replace("../", "") for path in files("solara-assets")]
    assert max(map(len, inside)) == setup["DEEPEST_FILE"], version("solara-assets")

    def check(platform, length, long_paths):
        registry = SimpleNamespace(
            HKEY_LOCAL_MACHINE=0, OpenKey=lambda *_: nullcontext(), QueryValueEx=lambda *_: (long_paths, 4)
        )
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "winreg", registry)
            setup["check_room"](platform, "C:\\".ljust(length, "a"))

    for fine in (("win32", 73, 0), ("win32", 74, 1), ("linux", 200, 0)):
        check(*fine)
    with pytest.raises(SystemExit, match=r"has 74 characters.*room for 73.*shorter"):
        check("win32", 74, 0)


@pytest.mark.parametrize("anywhere", [False, True])
def test_a_read_only_install_compiles_into_the_users_cache_or_nowhere(monkeypatch, tmp_path, anywhere):
    """Windows says that such a folder is writable and then refuses each file, so retrying never ends."""
    from model.compiling.jit import entry

    def refusing(real):
        def attempt(path, *arguments, **options):
            if anywhere or Path(path).is_relative_to(ROOT):
                refused.append(path)
                assert len(refused) < 20, "it keeps trying"
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(path, *arguments, **options)

        return attempt

    refused = []
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path)
    monkeypatch.setattr(code_cache, "cache_folder", code_cache.cache(code_cache.cache_folder.__wrapped__))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", refusing(Path.write_bytes))
        patch.setattr(os, "open", refusing(os.open))
        add_one = entry(lambda x: x + 1)
        add_one.prepare(1)
        assert (add_one(1), add_one.is_compiled) == (2, True)
    assert refused
    assert sum(file.stat().st_size > 1000 for file in tmp_path.glob("compiled/*")) == (0 if anywhere else 1)


@pytest.mark.parametrize("old_name", MOVES)
def test_every_old_import_path_leads_to_its_new_home(old_name):
    """Importing it binds its name in its package, so the package must not use that name itself."""
    package, _, name = old_name.rpartition(".")
    used = getattr(import_module(package), name, None)
    module, homes = import_module(old_name), MOVES[old_name]
    assert used is None or isinstance(used, ModuleType)
    if isinstance(homes, str):
        assert module is import_module(homes)
    for home in [] if isinstance(homes, str) else homes:
        names = [home.split()[-1]] if " as " in home else getattr(import_module(home), "__all__", [])
        assert [name for name in names if not hasattr(module, name)] == []

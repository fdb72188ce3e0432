"""Run a user's file, and the files beside it that it imports.

They stay out of ``sys.modules`` and ``sys.path``, so each load reads them afresh, two folders may each have
a settings.py, and a model.py among them hides nothing.
"""

import builtins
import sys
import threading
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from model.errors import InputError
from model.user_code.origins import PRIVATE, PROJECT, file_name, is_known, is_users
from model.user_code.reading import source_of
from model.user_code.sealing import imports_only_libraries, is_sealed
from model.user_code.source_text import decode_source

__all__ = ["run_file"]

_RUNNING = threading.RLock()


def run_file(path: Path, what: str) -> ModuleType:
    """The module that a file defines.

    Its ``__sources__`` has its text, however that was saved, and that of the user's files that it imported.
    """
    try:
        source = _text(path)
    except OSError as error:
        raise InputError(f"Cannot read the {what}'s file {path}: {error.strerror}. Check the path.") from None
    try:
        return (_run_once if is_sealed(source) and imports_only_libraries(source) else _run)(
            path.absolute(), source
        )
    except (Exception, SystemExit) as error:
        remedy = "Mend the file."
        package = str(getattr(error, "name", "")).partition(".")[0]
        if isinstance(error, ImportError) and package in PROJECT and _exists(path.with_name(package)):
            remedy = f"adaptive-dw has a module called {package} too, so give yours another name."
        raise InputError(f"{path.name} does not run ({type(error).__name__}: {error}). {remedy}") from None


def _text(path: Path) -> str:
    return decode_source(path.read_bytes()).rstrip() + "\n"


def _run(path: Path, source: str) -> ModuleType:
    folder = _Folder(path.parent)
    module = folder.run(path, PRIVATE, source)
    vars(module)["__sources__"] = folder.sources
    return module


_run_once = lru_cache(maxsize=64)(_run)


def _file_of(stem: Path) -> Path | None:
    return next((file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()), None)


def _exists(stem: Path) -> bool:
    return bool(_file_of(stem)) or any(stem.glob("*.py"))


class _Folder:
    """The imports of one load."""

    def __init__(self, path: Path) -> None:
        self.sources: dict[str, str] = {}
        self._path = path
        self._modules: dict[Path, ModuleType] = {}

    def run(self, file: Path, name: str, source: str) -> ModuleType:
        stem = file.parent if file.name == "__init__.py" else file.with_suffix("")
        module = self._modules[stem] = ModuleType(name)
        imports = {**vars(builtins), "__import__": self._import}
        vars(module).update(__file__=str(file), __source__=source, __builtins__=imports)
        self.sources[file_name(name, str(file))] = source
        with _RUNNING:
            sys.modules[name] = module  # where a dataclass looks for it
            try:
                exec(compile(source, str(file), "exec", dont_inherit=True), vars(module))
            except BaseException:
                del self._modules[stem]
                raise
            finally:
                sys.modules.pop(name, None)
        return module

    def _import(
        self, name: str, scope: Any = None, local: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        parts = name.split(".") if name else []
        if not level and not self._holds(parts[0]):
            result = builtins.__import__(name, scope, local, fromlist, level)
            module = sys.modules.get(name)
            if (file := getattr(module, "__file__", None)) and is_users(module):
                self.sources[file_name(name, file)] = source_of(vars(module), file)
            return result
        stem = Path(scope["__file__"]).parents[level - 1] if level else self._path
        chain = [self._modules.get(stem) or ModuleType(PRIVATE)]
        for part in parts:
            stem /= part
            chain.append(self._load(stem))
            vars(chain[-2]).setdefault(part, chain[-1])
        for part in fromlist or ():
            if part != "*" and not hasattr(chain[-1], part) and _exists(stem / part):
                setattr(chain[-1], part, self._load(stem / part))
        return chain[-1] if fromlist else chain[1]

    def _holds(self, name: str) -> bool:
        stem = self._path / name
        if is_known(name) or not _exists(stem):
            return False
        if (file := _file_of(stem)) is None:  # as in Python, a bare folder yields to an installed package
            return name not in sys.modules and not getattr(find_spec(name), "origin", None)
        # A module that the program has imported itself may have been given other values since.
        imported = getattr(sys.modules.get(name), "__file__", None)
        return not (imported and Path(imported).resolve() == file.resolve())

    def _load(self, stem: Path) -> ModuleType:
        if stem not in self._modules:
            if not _exists(stem):
                raise ModuleNotFoundError(f"No module named {stem.name!r} in {stem.parent}")
            parts = stem.relative_to(self._path).parts if stem.is_relative_to(self._path) else [stem.name]
            name, file = ".".join([PRIVATE, *parts]), _file_of(stem)
            self._modules[stem] = self.run(file, name, _text(file)) if file else ModuleType(name)
        return self._modules[stem]

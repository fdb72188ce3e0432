"""Follow a user's function or class to all the code and values that it reaches, and take their digest."""

import copyreg
import hashlib
import sys
from functools import cache, cached_property
from importlib import import_module
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from model.user_code.origins import (
    PRIVATE,
    file_name,
    first_name,
    is_known,
    is_users,
    namespace_of,
    package_of,
)
from model.user_code.reading import WHOLE, Reads, imports_in, reads_of, source_of, wording

__all__ = ["Reach", "attributes_of", "digest", "is_dispatcher", "is_edited", "is_followed", "members_of"]

EQUATIONS = "agents.rules"

PUBLISHED = {
    "engagement_weight": "88eb9e5e2f2f",
    "is_receptive": "2deafb468e19",
    "paper_opinion": "689b9c669b98",
    "paper_weight": "672816032af7",
}
"""The digests of the equations as published. One that has another digest is a user's own."""

_OUTSIDE = {
    "reads files, the clock or the environment as it runs": (
        "datetime glob input io numpy.fromfile numpy.genfromtxt numpy.load numpy.loadtxt open os pathlib "
        "pandas.read_ networkx.read_ posix nt sqlite3 subprocess sys time urllib"
    ),
    "draws random numbers that the run's seeds do not set": "numpy.random random secrets uuid",
    "chooses code or values as it runs": "__import__ eval exec globals importlib",
}
_SEEDED = ("default_rng", "Generator", "PCG64", "Random", "RandomState", "SeedSequence")


def digest(text: str) -> str:
    """Twelve hexadecimal digits that stand for a text."""
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]


def is_dispatcher(value: Any) -> bool:
    """Whether this is a function that its author gave to Numba."""
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")


def is_edited(function: Any) -> bool:
    """Whether a function of agents/rules.py was added, or it or anything that it reaches was changed."""
    if not isinstance(function, FunctionType):
        return is_dispatcher(function)
    # A notebook that reloads the file puts new code into the old functions.
    return _differs(
        function,
        tuple([each.__code__ for each in function.__globals__.values() if type(each) is FunctionType]),
    )


@cache
def _differs(function: FunctionType, neighbours: tuple[CodeType | None, ...]) -> bool:
    return Reach(function).digest != PUBLISHED.get(function.__name__)


def is_followed(value: Any, root: Any) -> bool:
    """Whether a function, a class or a module counts as part of ``root``, not as a library that it uses."""
    if value is root or is_users(value):
        return True
    namespace = namespace_of(value)
    if namespace is namespace_of(root) and isinstance(value, FunctionType):
        return True
    if isinstance(value, ModuleType) and value.__name__ in ("adaptive_dw", "agents", EQUATIONS):
        equations = vars(import_module(EQUATIONS))
        return any(is_edited(each) for each in equations.values() if namespace_of(each) is equations)
    return namespace.get("__name__") == EQUATIONS and is_edited(value)


def members_of(module: ModuleType, reads: Reads) -> dict[str, tuple[Any, Reads]]:
    """The attributes of a module that ``reads`` may get, each with what is read of it in turn."""
    every = [name for name in vars(module) if not name.startswith("__")] if WHOLE in reads else []
    wanted: Reads = {**reads, **{name: {WHOLE: {}} for name in every}}
    return {name: (getattr(module, name), deeper) for name, deeper in wanted.items() if hasattr(module, name)}


def attributes_of(cls: type) -> dict[str, Any]:
    """What the body of a class defines, without Python's own bookkeeping."""
    return {
        name: value
        for name, value in vars(cls).items()
        if isinstance(value, FunctionType | classmethod | staticmethod)
        or not name.startswith(("__", "_abc_"))
    }


class Reach:
    """All that ``root`` reaches. Its ``digest`` depends on no path, process or module name.

    Without ``with_types`` it is the digest of version 1.1, which missed the types given to Numba.
    """

    def __init__(self, root: Any, with_types: bool = True) -> None:
        self.typed: list[FunctionType] = []  # the functions whose author gave Numba their types
        self._with_types = with_types
        self.sources: dict[str, str] = {}
        self.modules: set[str] = set()  # the names of the user's modules
        self.unknown: dict[str, None] = {}  # what the digest cannot cover, in order
        self.reads_values = False  # whether it reads any data, not only code
        self.is_plain = True  # only functions of one module, numbers, text and arrays
        self._root = root
        self._seen: dict[int, tuple[int, Any]] = {}
        self._open: list[Any] = []
        self.digest = digest(self._describe(root))

    def _describe(self, value: Any, reads: Reads | None = None) -> str:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            self.reads_values = True
            return repr(value)
        if is_dispatcher(value):
            options = {key: each for key, each in value.targetoptions.items() if key != "boundscheck"}
            return f"numba {self._describe(value.py_func)} {self._describe(options)}{self._types(value)}"
        if isinstance(value, ModuleType) and not is_followed(value, self._root):
            return self._library(value, value.__name__, reads or {})
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        if isinstance(value, BuiltinFunctionType) and isinstance(value.__self__, ModuleType | None):
            return self._library(value, f"{value.__module__}.{value.__qualname__}", {})
        if any(value is outer for outer in self._open):
            return "itself"
        self._open.append(value)
        try:
            if isinstance(value, ModuleType):
                return self._module(value, reads or {WHOLE: {}})
            self.reads_values = True
            return hashlib.sha256(self._data(value).encode(errors="backslashreplace")).hexdigest()
        except Exception:
            self.is_plain = False
            self.unknown[f"holds a {type(value).__name__}, whose contents cannot be read"] = None
            return type(value).__name__
        finally:
            self._open.pop()

    def _types(self, dispatcher: Any) -> str:
        """Numba converts arguments, results and locals to the types it is given, which changes values."""
        signatures = [] if dispatcher._can_compile else dispatcher.nopython_signatures
        types = [
            *map(str, signatures),
            *sorted(f"{name}: {kind}" for name, kind in dispatcher.locals.items()),
        ]
        if not (types and self._with_types and is_followed(dispatcher.py_func, self._root)):
            return ""
        self.typed.append(dispatcher.py_func)
        self.is_plain = False
        return f" {types}"

    def _definition(self, value: FunctionType | type) -> str:
        if not is_followed(value, self._root):
            return self._library(value, first_name(value), {})
        if id(value) in self._seen:
            return f"#{self._seen[id(value)][0]}"
        self._seen[id(value)] = len(self._seen), value
        self._note(value)
        if isinstance(value, type):
            self.is_plain = False
            parts = {name: self._describe(part) for name, part in attributes_of(value).items()}
            return repr((value.__name__, [self._describe(base) for base in value.__bases__], parts))
        return self._function(value)

    def _function(self, function: FunctionType) -> str:
        scope, parts = function.__globals__, []
        for name, reads in reads_of(function).items():
            if name in scope and name not in ("__name__", "__file__"):
                parts.append(self._describe(scope[name], reads))
            else:
                self._warn_of(name)
        imported = imports_in(function).values()
        parts += [self._describe(module) for module in imported]
        held = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        held += [cell.cell_contents for cell in function.__closure__ or () if cell != type(cell)()]
        attributes = {name: part for name, part in vars(function).items() if not name.startswith("__")}
        self.is_plain &= not attributes
        parts += [self._describe(part) for part in (*held, *attributes.items())]
        return repr((wording(function), parts))

    def _module(self, module: ModuleType, reads: Reads) -> str:
        self._note(module)
        self.is_plain = False
        members = members_of(module, reads)
        return repr({name: self._describe(*members[name]) for name in sorted(members)})

    def _data(self, value: Any) -> str:
        if type(value) in (tuple, list):
            return repr((type(value).__name__, [self._describe(part) for part in value]))
        if type(value).__name__ in ("dict", "mappingproxy"):
            return repr([(self._describe(key), self._describe(part)) for key, part in value.items()])
        numpy = sys.modules.get("numpy")
        if numpy and isinstance(value, numpy.ndarray | numpy.generic) and not value.dtype.hasobject:
            return repr((value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()))
        if isinstance(value, set | frozenset):
            self.is_plain &= all(type(part) in (int, float) for part in value)
            return repr(sorted(self._describe(part) for part in value))
        if isinstance(value, CodeType | PurePath):
            return str(getattr(value, "co_code", value))
        if isinstance(value, property):
            return self._describe((value.fget, value.fset))
        if isinstance(value, cached_property):
            return self._describe(value.func)
        if isinstance(value, classmethod | staticmethod) or hasattr(value, "cache_parameters"):
            self.is_plain = False
            return f"{type(value).__name__} {self._describe(value.__wrapped__)}"
        if type(value).__name__ == "ufunc":
            return value.__name__
        if type(value).__name__ in _SEEDED or type(getattr(value, "__self__", 0)).__name__ in _SEEDED:
            self._warn_of("random")
            return "random numbers"
        return self._pickled(value)

    def _pickled(self, value: Any) -> str:
        """Any other object is what pickling would keep of it, less what it has only cached."""
        if type(value).__module__.startswith(("numba.np.ufunc", "numba.core.ccallback")):
            self.unknown[f"calls {value.__name__}, which Numba may have compiled with earlier values"] = None
        reducer = copyreg.dispatch_table.get(type(value))
        recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            return self._library(value, f"{getattr(value, '__module__', '')}.{recipe}", {})
        maker, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        if isinstance(state, dict):
            state = {
                name: part
                for name, part in state.items()
                if name != "__networkx_cache__"
                and not isinstance(getattr(type(value), str(name), None), cached_property)
            }
        return self._describe((maker, arguments, state, list(items or ()), list(pairs or ())))

    def _library(self, value: Any, name: str, reads: Reads) -> str:
        package = package_of(value)
        if not is_known(package) and package != PRIVATE and not package.startswith("_"):
            self.unknown[f"uses the installed package {package}, which may change"] = None
        for path in _paths(name, reads):
            self._warn_of(path)
        return name

    def _warn_of(self, path: str) -> None:
        if path.rpartition(".")[2] in _SEEDED:
            return
        for reason, names in _OUTSIDE.items():
            for name in names.split():
                if f"{path}.".startswith(name if name.endswith("d_") else f"{name}."):
                    self.unknown[f"{reason} ({name.removesuffix('.read_')})"] = None

    def _note(self, value: Any) -> None:
        namespace = namespace_of(value)
        name = str(namespace.get("__name__", PRIVATE))
        self.is_plain &= name == namespace_of(self._root).get("__name__", PRIVATE)
        if is_users(value):
            self.modules.add(name)
        file = value.__code__.co_filename if isinstance(value, FunctionType) else namespace.get("__file__")
        if file and (text := source_of(namespace, file)):
            self.sources[file_name(name, file)] = text


def _paths(name: str, reads: Reads) -> list[str]:
    deeper = [path for key in reads if key != WHOLE for path in _paths(f"{name}.{key}", reads[key])]
    return deeper or [name]

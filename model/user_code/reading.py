"""Read one function: which names it takes from outside itself, and what its code says."""

import ast
import dis
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, NamedTuple

__all__ = ["WHOLE", "Import", "Reads", "imports_in", "reads_of", "source_of", "wording"]

Reads = dict[str, "Reads"]
"""A tree of names and their attributes: ``a.b.c`` is ``{"a": {"b": {"c": {WHOLE: {}}}}}``."""

WHOLE = "*"
"""The key that says that a value is used itself, so that any attribute of it may be read."""


class Import(NamedTuple):
    """An import statement inside a function."""

    name: str
    fromlist: tuple[str, ...] | None
    level: int


def reads_of(function: FunctionType) -> Reads:
    """The globals and built-ins that a function reads, in the order of its code."""
    reads: Reads = {}
    for steps in _instructions(function.__code__):
        branch = None
        for step in steps:
            if branch is not None and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                branch = branch.setdefault(step.argval, {})
                continue
            if branch is not None:
                branch[WHOLE] = {}
            is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
            branch = reads.setdefault(step.argval, {}) if is_global else None
    return reads


def imports_in(function: FunctionType) -> dict[Import, Any]:
    """What each import inside a function gives. One that fails is left for the function to meet."""
    found = {}
    for steps in _instructions(function.__code__):
        for level, fromlist, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                wanted = Import(step.argval, fromlist.argval, level.argval)
                importer = function.__builtins__["__import__"]  # type: ignore[attr-defined]
                try:
                    found[wanted] = importer(wanted.name, function.__globals__, None, *wanted[1:])
                except Exception:
                    continue
    return found


def source_of(namespace: Any, filename: str) -> str:
    """The text of a module's file, or of a notebook's cell; empty if there is none."""
    if "__source__" in namespace:
        return namespace["__source__"]
    linecache.checkcache(filename)
    return "".join(linecache.getlines(filename))


def wording(function: FunctionType) -> str:
    """What a function's code says, without comments, docstrings, annotations or layout.

    Text is the same under every Python, so bytecode serves only where no file still matches the function.
    """
    code = function.__code__
    if "__wordings__" in function.__globals__ and code in function.__globals__["__wordings__"]:
        return function.__globals__["__wordings__"][code]
    return _wordings(source_of(function.__globals__, code.co_filename)).get(code) or _bytecode(code)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for part in code.co_consts:
        if isinstance(part, CodeType):
            yield from _codes(part)


@lru_cache(maxsize=512)
def _instructions(code: CodeType) -> list[list[dis.Instruction]]:
    return [
        [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        for part in _codes(code)
    ]


@lru_cache(maxsize=64)
def _wordings(source: str) -> dict[CodeType, str]:
    try:
        with warnings.catch_warnings(action="ignore"):  # they were given when the file was run
            tree = ast.parse(source)
            codes = list(_codes(compile(tree, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return {}
    nodes: dict[tuple[str, int], list[ast.Lambda | ast.FunctionDef]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.Lambda):
            nodes.setdefault(("<lambda>", node.lineno), []).append(node)
        elif isinstance(node, ast.FunctionDef):
            first_line = min([node.lineno, *(part.lineno for part in node.decorator_list)])
            nodes.setdefault((node.name, first_line), []).append(node)
            node.returns, node.body = None, node.body[ast.get_docstring(node) is not None :]
    found = {code: nodes.get((code.co_name, code.co_firstlineno), []) for code in codes}
    return {code: ast.unparse(matches[0]) for code, matches in found.items() if len(matches) == 1}


def _bytecode(part: Any) -> str:
    if isinstance(part, frozenset):  # whose order differs from one process to the next
        return repr(sorted(map(repr, part)))
    if not isinstance(part, CodeType):
        return repr(part)
    arguments = part.co_argcount, part.co_kwonlyargcount, part.co_varnames
    constants = [_bytecode(constant) for constant in part.co_consts]
    return repr((part.co_code, part.co_exceptiontable, part.co_names, arguments, constants))

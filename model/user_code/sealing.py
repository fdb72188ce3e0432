"""Tell from a file's text whether running it must always give the same values.

Such a file is named by its text alone. A wrong "no" is harmless: its values then count towards its name too.
"""

import ast
import re
from collections.abc import Iterator
from functools import lru_cache

from model.user_code.origins import is_known

__all__ = ["imports_only_libraries", "is_sealed"]

_PURE_PACKAGE = re.compile(
    "__future__|abc|adaptive_dw|agents|bisect|cmath|collections|dataclasses|decimal|enum|fractions|functools|"
    "itertools|math|numba|numbers|numpy|operator|statistics|typing"
)
_IMPURE_NAME = re.compile(
    r"__import__|eval|exec|from(file|regex)|genfromtxt|globals|hash|input|load.*|memmap|open|random"
)


@lru_cache(maxsize=64)
def is_sealed(source: str) -> bool:
    """Whether the code that runs when the file loads reads no other file, no variable and no chance."""
    tree = ast.parse(source)
    everything = list(_nodes(tree, bodies=True))
    impure = {name for name, path in _imports(everything) if not _is_pure(path)}
    used = _names(list(_nodes(tree, bodies=False)))
    if used & {node.name for node in everything if isinstance(node, ast.FunctionDef | ast.ClassDef)}:
        used = _names(everything)
    return "*" not in impure and not used & impure and not any(map(_IMPURE_NAME.fullmatch, used))


@lru_cache(maxsize=64)
def imports_only_libraries(source: str) -> bool:
    """Whether none of the file's imports can be a user's own."""
    imports = _imports(list(_nodes(ast.parse(source), bodies=True)))
    return all(is_known(path.partition(".")[0]) for _, path in imports)


def _nodes(node: ast.AST, bodies: bool) -> Iterator[ast.AST]:
    """Every node but those for use as a script, and perhaps those in the bodies of functions."""
    yield node
    is_script = isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"
    skipped = (
        getattr(node, "body", []) if is_script or (isinstance(node, ast.FunctionDef) and not bodies) else []
    )
    for child in ast.iter_child_nodes(node):
        if child not in skipped:
            yield from _nodes(child, bodies)


def _imports(nodes: list[ast.AST]) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, with its full path."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            home = f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((each.asname or each.name.partition(".")[0], home + each.name) for each in node.names)


def _is_pure(path: str) -> bool:
    parts = path.split(".")
    return bool(_PURE_PACKAGE.fullmatch(parts[0])) and not any(map(_IMPURE_NAME.fullmatch, parts))


def _names(nodes: list[ast.AST]) -> set[str]:
    return {getattr(node, "id", "") or getattr(node, "attr", "") for node in nodes}

"""Turn a name, a function or a file into a ``Rule`` that both speeds can use and any worker can receive."""

import hashlib
import inspect
import math
import os
import re
import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

from model.errors import InputError, RuleError
from model.user_code.functions import describe, detached
from model.user_code.source_text import decode_source

__all__ = ["Rule", "SlowRuleWarning", "load_rule"]

_BUILT_IN = {
    "opinion": {"paper": "paper_opinion"},
    "weight": {"paper": "paper_weight", "engagement": "engagement_weight"},
}
_ARGUMENTS = {"opinion": "own, other, p", "weight": "weight, gap, p"}


class SlowRuleWarning(UserWarning):
    """Numba could not compile a rule, so the model runs in Python."""


class Rule:
    """An opinion rule or a weight rule, made by ``load_rule``. Calling it applies it and checks the result.

    ``identity`` is the name of a built-in rule, or ``name@digest`` of a user's code; ``source`` is that code.
    """

    def __init__(
        self,
        kind: str,
        name: str,
        identity: str,
        source: str = "",
        function: Callable[..., Any] | None = None,
    ) -> None:
        self.kind, self.name, self.identity, self.source = kind, name, identity, source
        self._function = function

    @property
    def is_custom(self) -> bool:
        return self._function is not None

    @property
    def cacheable(self) -> bool:
        """Whether the identity covers all that is compiled, so that another process may reuse the code."""
        return not self.is_custom

    @property
    def compiled(self) -> bool:
        """Whether the fast loop can run it. Asking compiles it, and warns once if that fails."""
        return self.kernel is not None

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The plain Python function."""
        from agents import rules  # loads Mesa, which a command that only plans a sweep can do without

        return self._function or getattr(rules, _BUILT_IN[self.kind][self.name])

    @cached_property
    def kernel(self) -> Any:
        """What compiled code calls, or None."""
        return _compile(self) if self.is_custom else self.function

    def __call__(self, first: float, second: float, p: Any) -> float:
        try:
            # The compiled version when there is one: Python's maths may differ from it in the last bit.
            value = self.kernel(first, second, p) if self.kernel else math.nan
            if math.isnan(value):
                value = self.function(first, second, p)
        except Exception as error:
            advice = f"Mend the rule. Its p has {', '.join(p._fields)}."
            raise self._error(first, second, f"raised {type(error).__name__}: {error}", advice) from error
        if isinstance(value, Real) and 0 <= float(value) <= 1:
            return float(value)
        advice = "It must always return a number in [0, 1]; min(max(value, 0.0), 1.0) keeps one in range."
        raise self._error(first, second, f"returned {value!r}", advice)

    def _error(self, first: float, second: float, outcome: str, advice: str) -> RuleError:
        names = _ARGUMENTS[self.kind].split(", ")
        arguments = f"{names[0]}={first!r}, {names[1]}={second!r}"
        return RuleError(f"The {self.kind} rule {self.name} {outcome} for {arguments}. {advice}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and (self.kind, self.identity) == (other.kind, other.identity)

    def __hash__(self) -> int:
        return hash((self.kind, self.identity))

    def __repr__(self) -> str:
        return f"Rule({self.identity!r})"

    def __str__(self) -> str:
        return self.identity

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.is_custom:
            return load_rule, (self.name, self.kind)
        import cloudpickle

        # A copy that no module holds, so that its code travels with it instead of its module's name.
        code = cloudpickle.dumps(detached(self.function))
        return _restore, (self.kind, self.name, self.identity, self.source, code)


def load_rule(spec: Any, kind: str) -> Rule:
    """The ``"opinion"`` or ``"weight"`` rule that ``spec`` names.

    ``spec`` is a built-in name, a function, ``"file.py:function"``, a file with one function, or a ``Rule``.
    A file is run as Python, so name only files that you trust.
    """
    if kind not in _BUILT_IN:
        raise InputError(f"A rule's kind is 'opinion' or 'weight', not {kind!r}.")
    if isinstance(spec, Rule) and spec.kind == kind:
        return spec
    if isinstance(spec, str) and spec in _BUILT_IN[kind]:
        return Rule(kind, spec, spec)
    if isinstance(spec, str | os.PathLike) and (
        match := re.fullmatch(r"(?is)(.+\.py)(?::(\w+))?", str(spec))
    ):
        return _from_file(kind, Path(match[1]).expanduser(), match[2])
    function = getattr(spec, "py_func", spec)  # one that its author has already given to Numba
    if callable(function) and not isinstance(function, Rule):
        return _from_function(kind, function)
    choices = ", ".join(map(repr, _BUILT_IN[kind]))
    raise InputError(f"{kind}_rule must be {choices}, a function or 'file.py:function', not {spec!r}.")


def _from_file(kind: str, path: Path, name: str | None) -> Rule:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read the {kind} rule's file {path}: {error.strerror}. Check the path."
        ) from None
    # The identity is a digest of this text, so it depends on the code and not on how that was saved.
    return _from_source(kind, decode_source(data).rstrip() + "\n", path.name, name)


@lru_cache(maxsize=64)
def _from_source(kind: str, source: str, filename: str, name: str | None) -> Rule:
    namespace: dict[str, Any] = {"__name__": "user_rule"}
    try:
        exec(compile(source, filename, "exec"), namespace)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{filename} does not run ({type(error).__name__}: {error}). Mend the file."
        ) from None
    found = {key: getattr(value, "py_func", value) for key, value in namespace.items()}
    own = [
        key for key, value in found.items() if inspect.isfunction(value) and value.__module__ == "user_rule"
    ]
    name = own[0] if name is None and len(own) == 1 else name
    if name is None or not callable(found.get(name)):
        raise InputError(
            f"Name the {kind} rule as {filename}:FUNCTION. "
            f"The functions in that file are: {', '.join(own) or 'none'}."
        )
    _check_arguments(kind, name, found[name])
    return Rule(kind, name, f"{name}@{_digest(source)}", source, found[name])


def _from_function(kind: str, function: Callable[..., Any]) -> Rule:
    name = getattr(function, "__name__", type(function).__name__).strip("<>")
    _check_arguments(kind, name, function)
    try:
        source = inspect.getsource(function)
    except (OSError, TypeError):
        source = ""
    return _shared(Rule(kind, name, f"{name}@{_digest(describe(function))}", source, detached(function)))


def _check_arguments(kind: str, name: str, function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind(0.0, 0.0, None)
    except (TypeError, ValueError):
        raise InputError(
            f"The {kind} rule must take three arguments: def {name}({_ARGUMENTS[kind]})."
        ) from None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@lru_cache(maxsize=64)
def _shared(rule: Rule) -> Rule:
    """The first of all equal rules, so that a process compiles each once."""
    return rule


def _restore(kind: str, name: str, identity: str, source: str, code: bytes) -> Rule:
    import cloudpickle

    return _shared(Rule(kind, name, identity, source, cloudpickle.loads(code)))


def _compile(rule: Rule) -> Any:
    import numba

    from agents.rules import RuleParameters
    from model.engine import jit  # noqa: F401  (lets a user's rule call the built-in ones)

    arguments = (numba.float64, numba.float64, numba.typeof(RuleParameters(0.0, 0.0, 0.0, 0.0, 0.0)))

    def guarded(first: float, second: float, p: RuleParameters) -> float:
        # An exception would tear the loop down half way. NaN stops it cleanly; Python then finds the cause.
        try:
            return inner(first, second, p)
        except Exception:
            return math.nan

    try:
        written = detached(rule.function, numba.njit(boundscheck=True))
        inner = numba.njit(numba.float64(*arguments))(lambda first, second, p: written(first, second, p))
        return numba.njit(numba.float64(*arguments))(guarded)
    except Exception as error:
        lines = [line for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines() if line.strip()]
        reason = next((line for line in lines if not line.startswith("Failed in")), type(error).__name__)
        warnings.warn(
            f"Numba cannot compile the {rule.kind} rule {rule.name}, so it runs in Python, thousands of "
            f"times more slowly. For full speed use only arithmetic and the math module. It said: {reason}",
            SlowRuleWarning,
            stacklevel=2,
        )
        return None

"""Turn a name, a function or a file into a ``Rule`` that both speeds can use and any worker can receive."""

import inspect
import math
import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from numbers import Real
from typing import Any

from agents import rules as equations
from model.errors import InputError, RuleError
from model.user_code.complaints import SlowRuleWarning, warn_of_python, why_not_compiled
from model.user_code.functions import detached
from model.user_code.loading import UserCode, load_code, names_a_file
from model.user_code.reach import is_dispatcher, is_edited
from model.user_code.scanning import like_compiled, scan

__all__ = ["Rule", "SlowRuleWarning", "load_rule", "why_not_compiled"]

_BUILT_IN = {
    "opinion": {"paper": "paper_opinion"},
    "weight": {"paper": "paper_weight", "engagement": "engagement_weight"},
}
_ARGUMENTS = {"opinion": "own, other, p", "weight": "weight, gap, p"}
_FIELDS = ("confidence_bound", "compromise", "reinforcement", "decay", "engagement")
_COMPLAINTS: dict["Rule", str] = {}


class Rule:
    """An opinion rule or a weight rule, made by ``load_rule``. Calling it applies it and checks the result.

    ``identity`` is the name of a built-in rule, or ``name@digest`` of a user's ``code``, whose text is
    ``source``. An equation that was edited in agents/rules.py is a user's code.
    """

    def __init__(
        self,
        kind: str,
        name: str,
        identity: str,
        source: str = "",
        function: Callable[..., Any] | UserCode | None = None,
    ) -> None:
        self.kind, self.name, self.identity, self.source = kind, name, identity, source
        self.code = None if function is None else load_code(function, f"{kind} rule")

    @property
    def is_custom(self) -> bool:
        return self.code is not None

    @property
    def fingerprint(self) -> str:
        """What to name compiled code by. Unlike ``identity``, it owes nothing to earlier releases."""
        return self.code.fingerprint if self.code else self.identity

    @property
    def cacheable(self) -> bool:
        """Whether the fingerprint covers all that is compiled, so that another process may reuse the code."""
        return not (self.code and self.code.unknown)

    @property
    def compiled(self) -> bool:
        """Whether compiled code can call it. Asking compiles it, and warns once if that fails."""
        return self.kernel is not None

    @property
    def complaint(self) -> str:
        """Why it cannot be compiled, if that has been tried."""
        return _COMPLAINTS.get(self, "")

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The plain Python function."""
        return self.code.object if self.code else _equation(self.kind, self.name)

    @cached_property
    def kernel(self) -> Any:
        """What compiled code calls, or None."""
        return _compile(self) if self.is_custom else self.function

    @cached_property
    def in_a_loop(self) -> Callable[..., float]:
        """What a loop calls, compiled or not. Where the rule fails this gives NaN; ``__call__`` says why."""
        return _for_a_loop(self) if self.is_custom else self.function

    @cached_property
    def _in_python(self) -> Callable[..., Any]:
        """The function itself, or its compiled code if Python might differ from that in the last bit."""
        if not self.is_custom:
            return self.function
        return (
            like_compiled(self.function)
            if scan(self.function).is_same_in_python
            else self.kernel or self.function
        )

    def __call__(self, first: float, second: float, p: Any) -> float:
        in_python = self._in_python
        try:
            value = in_python(first, second, p)
            if value != value and in_python is not self.function:  # NaN may stand for an exception
                value = self.function(first, second, p)
        except Exception as error:
            advice = f"Mend the rule. Its p has {', '.join(p._fields)}."
            raise self._error(first, second, f"raised {type(error).__name__}: {error}", advice) from error
        if (type(value) is float or isinstance(value, Real)) and 0 <= float(value) <= 1:
            return float(value)
        advice = "It must always return a number in [0, 1]; min(max(value, 0.0), 1.0) keeps one in range."
        raise self._error(first, second, f"returned {value!r}", advice)

    def _error(self, first: float, second: float, outcome: str, advice: str) -> RuleError:
        names = _ARGUMENTS[self.kind].split(", ")
        arguments = f"{names[0]}={first!r}, {names[1]}={second!r}"
        return RuleError(f"The {self.kind} rule {self.name} {outcome} for {arguments}. {advice}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[str, str, str]:
        return self.kind, self.identity, self.fingerprint

    def __repr__(self) -> str:
        return f"Rule({self.identity!r})"

    def __str__(self) -> str:
        return self.identity

    def __deepcopy__(self, memo: Any) -> "Rule":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self.code is None:
            return _as_published, (self.name, self.kind)
        return Rule, (self.kind, self.name, self.identity, self.source, self.code)


def load_rule(spec: Any, kind: str) -> Rule:
    """The ``"opinion"`` or ``"weight"`` rule that ``spec`` names.

    ``spec`` is a built-in name, a function, ``"file.py:function"``, a file with one function, or a ``Rule``.
    A file is run as Python, so name only files that you trust.
    """
    if kind not in _BUILT_IN:
        raise InputError(f"A rule's kind is 'opinion' or 'weight', not {kind!r}.")
    _check_foundations()
    if isinstance(spec, Rule) and spec.kind == kind:
        return spec if spec.is_custom or not is_edited(spec.function) else load_rule(spec.name, kind)
    if isinstance(spec, str) and spec in _BUILT_IN[kind]:
        equation = _equation(kind, spec)
        return _edited(kind, spec, equation) if is_edited(equation) else Rule(kind, spec, spec)
    if isinstance(spec, Rule) or not (callable(spec) or names_a_file(spec) or isinstance(spec, UserCode)):
        choices = ", ".join(map(repr, _BUILT_IN[kind]))
        raise InputError(f"{kind}_rule must be {choices}, a function or 'file.py:function', not {spec!r}.")
    code = load_code(spec, f"{kind} rule")
    _check_arguments(kind, code.name, code.object)
    source = next(iter(code.sources.values()), "")
    if callable(spec):
        with suppress(OSError, TypeError):
            source = inspect.getsource(spec.py_func if is_dispatcher(spec) else spec)
    return Rule(kind, code.name, code.identity, source, code)


def _equation(kind: str, name: str) -> Any:
    return getattr(equations, _BUILT_IN[kind][name])


def _edited(kind: str, name: str, equation: Callable[..., Any]) -> Rule:
    code = load_code(equation, f"{kind} rule")
    _check_arguments(kind, code.name, code.object)
    identity = f"{name}@{code.fingerprint}"
    code = replace(code, identity=identity, released_identity=identity)
    return Rule(kind, name, identity, next(iter(code.sources.values()), ""), code)


def _check_foundations() -> None:
    """Refuse the two edits of agents/rules.py that the rest of the model cannot follow."""
    if is_edited(equations.is_receptive):
        raise RuleError(
            f"is_receptive has been edited in {equations.__file__}, but the clusters and the exact stopping "
            "time rest on it. Put back `return gap < confidence_bound`. To change who listens, write your "
            "test into paper_opinion and paper_weight, or write a variation (docs/extending.md)."
        )
    parameters = equations.RuleParameters
    if parameters._fields != _FIELDS:
        raise RuleError(
            f"RuleParameters has been edited in {equations.__file__}, but the model fills it in. "
            f"Put back its fields, {', '.join(_FIELDS)}. For a parameter of your own, write a variation "
            "(docs/extending.md)."
        )


def _check_arguments(kind: str, name: str, function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind(0.0, 0.0, None)
    except (TypeError, ValueError):
        raise InputError(
            f"The {kind} rule must take three arguments: def {name}({_ARGUMENTS[kind]})."
        ) from None


def _as_published(name: str, kind: str) -> Rule:
    rule = load_rule(name, kind)
    if rule.is_custom:
        raise RuleError(
            f"This run uses the {kind} rule {name} as published, but {_BUILT_IN[kind][name]} has been edited "
            f"in {equations.__file__}. Undo the edit there, or start a new run."
        )
    return rule


def _restore(kind: str, name: str, identity: str, source: str, code: bytes) -> Rule:
    """What a rule's pickle from version 1.0 calls."""
    return Rule(kind, name, identity, source, pickle.loads(code))


@lru_cache(maxsize=64)  # equal rules are compiled, or warned of, once
def _compile(rule: Rule) -> Any:
    import numba

    from agents.rules import RuleParameters
    from model.compiling.jit import Entry

    def guarded(first: float, second: float, p: RuleParameters) -> float:
        # An exception would tear the loop down half way. NaN stops it cleanly; Python then finds the cause.
        try:
            return as_number(first, second, p)
        except Exception:
            return math.nan

    def convert(first: float, second: float, p: RuleParameters) -> float:
        value = written(first, second, p)
        return value

    njit: Any = partial(
        numba.njit,  # type: ignore[call-arg]
        no_cfunc_wrapper=True,
    )
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return rule.function
    arguments = (numba.float64, numba.float64, numba.typeof(RuleParameters(0.0, 0.0, 0.0, 0.0, 0.0)))
    try:
        written = detached(rule.function, njit(boundscheck=True))
        convert.__qualname__ = f"convert_{rule.fingerprint}"
        as_number = njit(convert, locals={"value": numba.float64})
        kernel = Entry(guarded, rule.fingerprint, cached=rule.cacheable, _nrt=True, error_model="python")
        kernel.compile(arguments)
        kernel.dispatcher.disable_compile()
        return kernel.dispatcher
    except Exception as error:
        reason = why_not_compiled(error, rule.function)
        _COMPLAINTS[rule] = warn_of_python(
            f"the {rule.kind} rule {rule.name}", f"that {reason}", "arithmetic and the math module"
        )
        return None


def _for_a_loop(rule: Rule) -> Callable[..., float]:
    from numba.extending import overload

    from model.compiling.jit import KERNEL_OPTIONS

    def value(first: float, second: float, p: Any) -> float:
        try:
            return rule(first, second, p)
        except RuleError:
            return math.nan

    @overload(value, jit_options=KERNEL_OPTIONS, strict=False)
    def compiled_value(first: Any, second: Any, p: Any) -> Any:
        kernel = rule.kernel
        return lambda first, second, p: kernel(first, second, p)

    return value

"""Turn Numba's pages about code that it cannot compile into one sentence."""

import linecache
import re
import warnings
from pathlib import Path
from typing import Any

__all__ = ["SlowRuleWarning", "warn_of_python", "why_not_compiled"]

# The first that is found gives the reason. Numba reports a helper's fault inside its caller's.
_REASONS = {
    r"Untyped global name '(\w+)'": "uses {}, which compiled code cannot use",
    r"Unknown attribute '(\w+)'": "uses .{}, which compiled code does not have there",
    r"Cannot resolve setattr: .*\)\.(\w+) =": "sets .{} to no number, or it is no declared value",
    r"NRT|Only accept returning of array": "makes a list, an array or a text, which compiled hooks cannot",
    r"[Cc]an(?:not|'t) unify": "gives one name, or the result, values of different kinds",
    r"[Uu]nsupported (?:opcode|bytecode)|Use of unsupported": "uses a feature of Python that Numba lacks",
    r"(?:of function|Invalid use of) \w+\(<[\w -]*?'?([\w.]+)'?(?: at \w+)?>": (
        "calls {} with arguments that Numba does not take"
    ),
}


class SlowRuleWarning(UserWarning):
    """Numba could not compile a rule, so the model runs in Python."""


def why_not_compiled(error: Exception, function: Any = None) -> str:
    """The line of the user's ``function``, or of a helper beside it, and what is wrong with that line."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    matches = ((re.search(pattern, text), words) for pattern, words in _REASONS.items())
    reason = next((words.format(*match.groups()) for match, words in matches if match), None)
    if reason is None:
        lines = (line.strip() for line in text.splitlines() if line.strip() and "Failed in" not in line)
        reason = f"is more than Numba can do ({next(lines, type(error).__name__).rstrip('.')[:160]})"
    code = getattr(function, "__code__", None)
    if code is None:
        return f"it {reason}"
    file = Path(code.co_filename).name
    places = re.findall(rf'{re.escape(file)}(?:", line | \()(\d+)', text)
    number = int(places[0]) if places else code.co_firstlineno
    line = linecache.getline(code.co_filename, number).strip()
    return f"line {number} of {file}{f' ({line})' if line else ''} {reason}"


def warn_of_python(what: str, reason: str, remedy: str) -> str:
    """Warn, and return the same words."""
    words = (
        f"Numba cannot compile {what}, so it runs in Python, thousands of times more slowly. "
        f"The cause is {reason}. For full speed use only {remedy}."
    )
    warnings.warn(words, SlowRuleWarning, stacklevel=3)
    return words

"""Our modules have everyday names, so a user's model.py or agents.py can come before them on ``sys.path``."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

__all__ = ["check", "is_command", "put_ours_first"]

_ROOT = Path(__file__).resolve().parent.parent
_PACKAGES = ("model", "agents", "network_files", "experiments", "dashboard")  # all need the first three
_SCRIPTS = ("batch", "server")


def is_command() -> bool:
    """Whether this process is one of the two installed commands, which call ``put_ours_first``."""
    return Path(next(iter(sys.argv), "")).name.startswith("adaptive-dw")


def check(package: str) -> None:
    """Raise an ImportError that names the files, if any hide ``package`` or a package that it needs."""
    needed = _PACKAGES[: max(3, _PACKAGES.index(package) + 1)]
    hiding = {name: place for name in needed if (place := _in_the_way(name))}
    if hiding:
        places, first = " and ".join(map(str, hiding.values())), next(iter(hiding.values()))
        raise ImportError(
            f"{places} {'is' if len(hiding) == 1 else 'are'} in the way: adaptive-dw needs the "
            f"{'name' if len(hiding) == 1 else 'names'} {' and '.join(hiding)} for its own code. "
            f"Rename yours (say, to my_{first.name}) or work in another folder, then start Python again. "
            "The commands adaptive-dw and adaptive-dw-server work here as they are."
        )


def put_ours_first() -> None:
    """Move the folders that hide any of our modules behind ours. Worker processes inherit the order."""
    hiding = [entry for entry in sys.path if any(_hides(entry, name) for name in (*_PACKAGES, *_SCRIPTS))]
    if hiding:
        sys.path[:] = [*(entry for entry in sys.path if entry not in hiding), str(_ROOT), *hiding]


def _in_the_way(name: str) -> Path | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
        place = file or next(iter(getattr(sys.modules[name], "__path__", ())), name)
    else:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            # A folder without code, such as experiments/, hides only an editable install. This mends that.
            sys.path.append(str(_ROOT))
            return None
        place = spec.origin
    path = Path(place).resolve()
    path = path.parent if path.stem == "__init__" else path
    return None if path.parent == _ROOT else path


def _hides(entry: str, name: str) -> bool:
    return Path(entry).resolve() != _ROOT and PathFinder.find_spec(name, [entry]) is not None

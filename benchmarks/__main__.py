"""Run the benchmarks, each in a process of its own: ``python -m benchmarks [NAME ...]``."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version

NAMES = (
    "interaction",
    "seldon",
    "released",
    "variations",
    "scale",
    "crowd",
    "compiling",
    "sweep",
    "loading",
    "page",
    "room",
)
LIBRARIES = ("numba", "mesa", "numpy", "ndlib", "pyseldonlib")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)!r}; choose from {', '.join(NAMES)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}")
    failed = False
    for name in names:
        print(f"\n## {name}\n", flush=True)
        failed |= subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

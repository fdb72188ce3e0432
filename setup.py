"""pyproject.toml describes the package. This stops an install that Windows would break off half way."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

DEEPEST_FILE = 185
"""The length of the longest path that a dependency, solara-assets, installs inside an environment."""

ROOM = 259 - DEEPEST_FILE - 1


def long_paths_are_on() -> bool:
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
            return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
    except OSError:
        return False


def check_room(platform: str, environment: str) -> None:
    if platform != "win32" or len(environment) <= ROOM or long_paths_are_on():
        return
    settings = Path(environment, "pyvenv.cfg")
    if settings.is_file() and b"\nuv = " in settings.read_bytes():
        return  # uv builds in a folder of its own, so this is not where the package will go
    sys.exit(
        f"The name of the folder {environment} is too long for Windows: it has {len(environment)} "
        f"characters, and the page's scripts leave room for {ROOM}. Make the environment in a shorter one "
        r"(python -m venv C:\dw, then C:\dw\Scripts\python -m pip install .), or switch on Windows' long "
        "paths. docs/installing.md has more."
    )


if __name__ == "__main__":
    from setuptools import setup

    check_room(sys.platform, sys.prefix)
    # A build folder that an earlier version left would add modules that have since moved.
    with TemporaryDirectory() as fresh:
        setup(options={"build": {"build_base": fresh}})

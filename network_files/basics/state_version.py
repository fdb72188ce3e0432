"""The version mark that an exported state carries near its top."""

import re

from agents.errors import InputError

STATE_VERSION = 2
"""Version 2 adds declared values, and directions: a mutual tie is two arcs, each with the whole weight."""


def state_mark(version: int) -> str:
    """The text that marks an export."""
    return f"adaptive-dw-state-v{version}"


def check_state_version(text: str) -> bool:
    """Whether this is an export. One from a later release, whose columns might differ, is refused."""
    mark = re.search(r"adaptive-dw-state-v(\d{1,9})", text[:4096])
    if mark and int(mark[1]) > STATE_VERSION:
        raise InputError(
            f"it is a version {mark[1]} export, and this release reads up to version {STATE_VERSION}. "
            "Upgrade adaptive-dw."
        )
    return mark is not None

"""The version mark that an exported state carries near its top."""

import re

from model.errors import InputError

STATE_VERSION = 1
STATE_MARK = f"adaptive-dw-state-v{STATE_VERSION}"


def check_state_version(text: str) -> bool:
    """Whether this is an export. One from a later release, whose columns might differ, is refused."""
    mark = re.search(r"adaptive-dw-state-v(\d{1,9})", text[:4096])
    if mark and int(mark[1]) > STATE_VERSION:
        raise InputError(
            f"it is a version {mark[1]} export, and this release reads up to version {STATE_VERSION}. "
            "Upgrade adaptive-dw."
        )
    return mark is not None

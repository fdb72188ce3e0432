"""Messages on the socket. Each one from the server holds only what differs from the one before.

A message is the length of a JSON header in four bytes, the header, and then its buffers. The other half of
this file is ``static/wire.js``; both halves are always served together, so the format needs no version.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

_write = json.JSONEncoder(separators=(",", ":"), ensure_ascii=True).encode


class Stream:
    """The messages of one kind to one browser, which must get them all and in order."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._content: Any = None
        self._buffers: list[bytes] = []
        self._floats: list[dict[str, Any]] = []
        # JSON has no NaN, and a browser would refuse the whole message for one.
        self._read = json.JSONDecoder(object_hook=self._note_floats, parse_constant=lambda _: None).decode

    def pack(self, content: dict[str, Any], buffers: Sequence[bytes] = ()) -> bytes:
        """``content`` and ``buffers`` as ``Reply`` holds them."""
        self._floats = []
        content = self._read(_write(content))  # a copy, which later changes to the original cannot reach
        whole = list(buffers)
        for array in self._floats:
            values = np.frombuffer(buffers[array["buffer"]], "<f4")
            if len(values) and values.min() >= 0 and values.max() <= 1:
                whole[array["buffer"]] = np.rint(values * 65535).astype("<u2").tobytes()
                array["kind"] = "unit"
        sizes, parts = [], []
        for index, new in enumerate(whole):
            size, part = _buffer_patch(self._buffers[index] if index < len(self._buffers) else None, new)
            sizes.append(size)
            parts.append(part)
        header = _write([self._name, _patch(self._content, content), sizes]).encode()
        self._content, self._buffers = content, whole
        return b"".join([len(header).to_bytes(4, "little"), header, *parts])

    def _note_floats(self, value: dict[str, Any]) -> dict[str, Any]:
        if value.get("kind") == "f4" and "buffer" in value:
            self._floats.append(value)
        return value


def _patch(old: Any, new: Any) -> Any:
    """``[value]`` replaces, ``[]`` removes, and a dictionary holds a patch for each entry that differs."""
    if isinstance(old, dict) and isinstance(new, dict):
        changed = {key: _patch(old.get(key), v) for key, v in new.items() if key not in old or old[key] != v}
        return changed | {key: [] for key in old if key not in new}
    if isinstance(old, list) and isinstance(new, list) and old:
        differing = [i for i, value in enumerate(new) if i >= len(old) or old[i] != value]
        # A list of mostly new numbers is shorter when sent whole.
        if len(differing) <= len(new) / 3 or (len(old) == len(new) and isinstance(new[0], dict)):
            entries = {str(i): _patch(old[i] if i < len(old) else None, new[i]) for i in differing}
            return entries if len(old) == len(new) else entries | {"length": len(new)}
    return [new]


def _buffer_patch(old: bytes | None, new: bytes) -> tuple[int | None, bytes]:
    """No size: unchanged. A negative size: a bit for each byte that changed, then those bytes. Else whole."""
    if old == new:
        return None, b""
    if old is not None and len(old) == len(new):
        now = np.frombuffer(new, np.uint8)
        changed = now != np.frombuffer(old, np.uint8)
        patch = np.packbits(changed, bitorder="little").tobytes() + now[changed].tobytes()
        if len(patch) < len(new):
            return -len(patch), patch
    return len(new), new


def read_request(message: str | bytes) -> tuple[dict[str, Any], list[bytes]]:
    """A browser's message: plain JSON, or a header and one or two files. Raises ValueError otherwise."""
    files = None
    if isinstance(message, bytes):
        end = 4 + int.from_bytes(message[:4], "little")
        message, files = message[4:end], message[end:]
    try:
        request = json.loads(message)
    except RecursionError:
        request = None
    if not isinstance(request, dict):
        raise ValueError("A request must be a JSON object.")
    if files is None:
        return request, []
    size = request.pop("first_size", len(files))
    if not isinstance(size, int):
        raise ValueError("A file's size must be a whole number.")
    return request, [files[:size], files[size:]] if size < len(files) else [files]

"""Download a file so that only a whole and correct one is ever kept."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import pooch
import requests
from filelock import FileLock

from model.errors import InputError

__all__ = ["fetch"]

T = TypeVar("T")

TIMEOUTS = (4, 15)
"""Seconds to wait for a connection, and for each further piece of the file."""


def fetch(url: str, folder: Path, read: Callable[[Path], T]) -> T:
    """Download into ``folder`` and ``read`` the file. If that raises, nothing is kept."""
    path = folder / url.rpartition("/")[2]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The workers of a sweep may all arrive at once; one downloads while the others wait.
        with FileLock(folder / ".lock"), tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
            if path.is_file():
                return read(path)
            partial = Path(scratch, path.name)  # hidden, so that no search of the folder finds it
            downloader = pooch.HTTPDownloader(progressbar=sys.stderr is not None, timeout=TIMEOUTS)
            downloader(url, str(partial), None)
            result = read(partial)
            partial.replace(path)
            return result
    except requests.HTTPError as error:
        status = "an error" if error.response is None else error.response.status_code
        raise InputError(f"The server answered with {status}.") from None
    except requests.exceptions.ChunkedEncodingError:
        raise InputError("The connection broke off.") from None
    except requests.RequestException:
        raise InputError("The server could not be reached, or stopped answering.") from None
    except OSError as error:
        raise InputError(f"{folder} cannot be written to ({error.strerror}).") from None

"""Files inside gz, bz2, xz, zip and tar, unpacked in memory and within limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from agents.errors import InputError
from network_files.basics import limits
from network_files.basics.choices import Candidate, ChoiceNeeded, within
from network_files.basics.options import ReadOptions

__all__ = ["Source", "check_zip", "is_numpy", "is_workbook", "read_file", "read_one_of", "read_unpacked"]

T = TypeVar("T")

STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
DAMAGE = (OSError, EOFError, ValueError, OverflowError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|Thumbs\.db$|desktop\.ini$)")
ASIDES = re.compile(r"read.?me|licen[cs]e|^meta\b|^ent\.|gprops|^(notes?|info|about|cover|summary)\b", re.I)
EDGES = re.compile(r"edge|link|^out\.|\bties\b|\.(gml|graphml|gexf|net|paj|mtx|mat)(\.gz)?$", re.I)
NODES = re.compile(
    r"node|vert(ex|ices)|attrib|actors|people|persons|members|students|pupils|roster|metadata|opinion", re.I
)
OFFICE_FILES = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel file",
    "Index/Document.iwa": "a Numbers, Pages or Keynote file",
}
MAX_PARTS_TRIED = 8
BLOCK = 2**22


@dataclass
class Allowance:
    """How many more bytes may be unpacked, shared by every layer and member of one file."""

    limit: int
    used: int = 0

    @classmethod
    def for_size(cls, packed: int, max_bytes: int | None) -> "Allowance":
        by_ratio = max(limits.RATIO_FREE_BYTES, packed * limits.MAX_PACKING_RATIO)
        return cls(min(by_ratio, max_bytes or limits.MAX_UNPACKED_BYTES))

    def spend(self, size: int) -> None:
        self.used += size
        if self.used > self.limit:
            raise InputError(
                f"it unpacks to more than {self.limit:,} bytes, the limit for this file. "
                "If it is a real network, unpack it yourself or use a smaller one."
            )


@dataclass(frozen=True)
class Source:
    """A file's content, and what the user said about reading it."""

    data: bytes
    name: str
    options: ReadOptions
    allowance: Allowance = field(repr=False)
    parts: dict[str, Callable[[], Any]] = field(default_factory=dict, repr=False)
    """The files and sheets met while unpacking it, each giving its ``Source`` or its table."""
    sought: re.Pattern[str] = EDGES
    """What the part to read is likely to be called."""

    @classmethod
    def of(cls, data: bytes, name: str, options: ReadOptions, max_bytes: int | None = None) -> "Source":
        _check_file_size(len(data), name, max_bytes or limits.MAX_FILE_BYTES)
        return cls(data, name, options, Allowance.for_size(len(data), max_bytes))


def read_file(path: Path) -> bytes:
    """A file's bytes, or an ``InputError`` that says why not."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the path of a file in it.")
        _check_file_size(path.stat().st_size, path.name, limits.MAX_FILE_BYTES)
        with path.open("rb") as file:
            blocks = []
            while block := file.read(BLOCK):  # a pipe has no size to check beforehand
                blocks.append(block)
                _check_file_size(sum(map(len, blocks)), path.name, limits.MAX_FILE_BYTES)
        return b"".join(blocks)
    except OSError as error:
        raise InputError(
            f"Cannot open {path}: {error.strerror}. Check the path and its permissions."
        ) from None


def _check_file_size(size: int, name: str, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} has {size:,} bytes; the limit is {limit:,}. Use a smaller file.")


def read_unpacked(source: Source, read: Callable[[Source], T], notes: list[str], depth: int = 0) -> T:
    """Take off any packing, and ``read`` what is inside."""
    data = source.data
    opener = next((opener for mark, opener in STREAMS.items() if re.match(mark, data)), None)
    is_zip = data.startswith(ZIP_MARKS) and not is_workbook(data) and not is_numpy(data)
    if not (opener or is_zip or (data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257])):
        return read(source)
    if depth == limits.MAX_ARCHIVE_DEPTH:
        raise InputError(f"it is packed more than {depth} layers deep. Unpack it first.")
    if opener:
        with _intact():
            inner = _drain(opener(io.BytesIO(data)), source.allowance)
        name = re.sub(r"\.(gz|bz2|xz)$", "", source.name, flags=re.I)
        return read_unpacked(replace(source, data=inner, name=name), read, notes, depth + 1)
    with _intact():
        members = _zip_members(source) if is_zip else _tar_members(source)
    names = [name for name in members if not CLUTTER.search(name)]
    wanted = source.options.member
    # With one file inside, the option can only mean a sheet or a variable of that file.
    passed_on = len(names) == 1 and wanted not in (names[0], PurePosixPath(names[0]).name)
    options = source.options if passed_on else replace(source.options, member=None)

    def member(name: str) -> Source:
        with _intact():
            return replace(source, data=members[name](), name=name, options=options)

    def read_member(name: str) -> T:
        source.parts.pop(name, None)
        try:
            return read_unpacked(member(name), read, notes, depth + 1)
        except InputError:
            source.parts[name] = partial(member, name)
            raise

    source.parts.update({name: partial(member, name) for name in names})
    return read_one_of(names, None if passed_on else wanted, "file", read_member, notes, source.sought)


def read_one_of(
    names: list[str],
    wanted: str | None,
    noun: str,
    read: Callable[[str], T],
    notes: list[str],
    sought: re.Pattern[str] = EDGES,
) -> T:
    """Read the one file, sheet or variable that is wanted, or that alone makes sense."""
    short = {name: PurePosixPath(name).name for name in names}
    listed = ", ".join(map(repr, names[:12])) + (", …" if len(names) > 12 else "")
    if not names:
        raise InputError(f"it holds no {noun} with anything to read. Check that it is the right file.")
    if wanted is not None:
        likely = [wanted] if wanted in short else [n for n in names if short[n].lower() == wanted.lower()]
        if not likely:
            raise InputError(f"it has no {noun} {wanted!r}. Set the option member to one of {listed}.")
    else:
        likely = [name for name in names if not ASIDES.search(short[name])] or names
        likely = [name for name in likely if sought.search(short[name])] or likely
        # NodeXL also has Group Edges and Group Vertices.
        likely = [name for name in likely if name in ("Edges", "Vertices") and sought.search(name)] or likely
    readable: dict[str, T] = {}
    problems = []
    for name in likely if len(likely) <= MAX_PARTS_TRIED else []:
        try:
            readable[name] = read(name)
        except InputError as problem:
            problems.append(within(f"in the {noun} {name!r}, ", problem))
    # A part that fails may be the damaged network itself, so none is passed over that is named like one.
    questions = [problem for problem in problems if isinstance(problem, ChoiceNeeded)]
    if not readable and (len(likely) == 1 or len(questions) == 1):
        raise (questions or problems)[0]
    if len(likely) > 1 and (len(readable) != 1 or any(sought.search(short[name]) for name in likely)):
        offered = [
            Candidate(f"the {noun} {name!r}", {"member": name}) for name in list(readable or likely)[:12]
        ]
        raise ChoiceNeeded(f"it holds several {noun}s: {listed}. Choose one with the option member:", offered)
    ((name, result),) = readable.items()
    if len(names) > 1:
        notes.append(f"Read the {noun} {name!r}, of {listed}. The option member chooses another.")
    return result


def is_workbook(data: bytes) -> bool:
    """Whether this is an xlsx file, which is a zip with a workbook inside."""
    if not data.startswith(ZIP_MARKS):
        return False
    with _intact():
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    for kind in filter(None, map(OFFICE_FILES.get, names)):
        raise InputError(
            f"it is {kind}, and is not read. Put the table in a spreadsheet, and save it as xlsx or CSV."
        )
    return "xl/workbook.xml" in names


def is_numpy(data: bytes) -> bool:
    """Whether this is an .npy file, or a zip of nothing else."""
    if not data.startswith(ZIP_MARKS):
        return data.startswith(b"\x93NUMPY")
    with _intact():
        return {name[-4:] for name in zipfile.ZipFile(io.BytesIO(data)).namelist()} == {".npy"}


def check_zip(source: Source) -> None:
    """Make sure that a whole zip unpacks within the allowance, before a library opens it without one."""
    with _intact():
        for read in _zip_members(source).values():
            read()


def _zip_members(source: Source) -> dict[str, Callable[[], bytes]]:
    archive = zipfile.ZipFile(io.BytesIO(source.data))

    def member(entry: zipfile.ZipInfo) -> Callable[[], bytes]:
        def read() -> bytes:
            if entry.flag_bits & 1:
                raise InputError("it is protected by a password. Unpack it first.")
            # zipfile puts no bound on what one block of bzip2 or LZMA unpacks to.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("this kind of zip compression is not read. Unpack the file first.")
            source.allowance.spend(entry.file_size)
            with archive.open(entry) as file:
                return b"".join(iter(lambda: file.read(2**16), b""))

        return read

    return {entry.filename: member(entry) for entry in archive.infolist() if entry.file_size}


def _tar_members(source: Source) -> dict[str, Callable[[], bytes]]:
    def member(entry: tarfile.TarInfo) -> Callable[[], bytes]:
        if entry.offset_data + entry.size > len(source.data):
            raise EOFError
        return lambda: source.data[entry.offset_data : entry.offset_data + entry.size]

    with tarfile.open(fileobj=io.BytesIO(source.data), mode="r:") as archive:
        return {entry.name: member(entry) for entry in archive if entry.isfile() and entry.size}


def _drain(stream: io.BufferedIOBase, allowance: Allowance) -> bytes:
    blocks = []
    with stream:
        while block := stream.read(BLOCK):
            allowance.spend(len(block))
            blocks.append(block)
    return b"".join(blocks)


@contextmanager
def _intact() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("it is packed by a method that Python cannot undo. Unpack it first.") from None
    except (*DAMAGE, tarfile.TarError):
        raise InputError("the archive is cut short or damaged. Download or copy it again.") from None

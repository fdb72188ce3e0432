"""A file's content as text, with the options that its kind settles."""

from dataclasses import replace

from network_files.basics.options import ReadOptions
from network_files.basics.state_version import check_state_version
from network_files.basics.text import decode
from network_files.basics.unpacking import Source
from network_files.formats.arrays import parquet_text
from network_files.formats.detection import refuse_foreign_binary

__all__ = ["is_parquet", "source_text", "with_known_header"]


def is_parquet(data: bytes) -> bool:
    """Whether it has Parquet's mark, and not just a first node called PAR1."""
    return data.startswith(b"PAR1\x15")


def with_known_header(options: ReadOptions) -> ReadOptions:
    """The options for CSV that was written here, from a table whose columns have names."""
    return replace(options, header=True, delimiter=",", comments=False, encoding=None)


def source_text(source: Source) -> tuple[str, ReadOptions, list[str]]:
    """The text, the options to read it with, and any notes."""
    options = source.options
    if is_parquet(source.data):
        return parquet_text(source), with_known_header(options), []
    refuse_foreign_binary(source.data)
    text, notes = decode(source.data, options.encoding)
    if check_state_version(text):
        options = replace(options, comments=False, ties=options.ties or "all")
    return text, options, notes

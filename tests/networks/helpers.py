"""Small ways to read a file's content and to look at the result."""

import io
import zipfile

import openpyxl

from model.networks import read_network_bytes


def read(content, name="network.txt", **options):
    return read_network_bytes(content.encode() if isinstance(content, str) else content, name, **options)


def ties(network):
    """The edges as unordered pairs of labels in text."""
    return {frozenset(str(network.labels[end]) for end in edge) for edge in network.edges}


def arcs(network):
    """Who follows whom, as pairs of labels in text."""
    return {(str(follower), str(followed)) for follower, followed in network.to_networkx().edges}


def pairs(text):
    """``"a-b b-c"`` in the form that ``ties`` gives, with ``_`` for a space."""
    return {frozenset(pair.replace("_", " ").split("-")) for pair in text.split()}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

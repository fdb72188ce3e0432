"""Tell a text file's format from its content, since extensions mislead."""

import re

from agents.errors import InputError
from network_files.basics.options import ReadOptions
from network_files.formats.matrix_market import has_size_line
from network_files.tables.neighbour_lists import is_gal, is_lgl, is_metis, is_multiline

__all__ = ["detect_format", "refuse_foreign_binary"]

HEAD = 2**16
COMMENTS = re.compile(r"(?:\s*+[#%].*+)*+\s*+")
SIGNATURES = {
    "graphml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf)\b|html\b)",
    "json": r"""(?:(?://|```).*\s*)?\{\s*(?:['"].*['"]\s*:|"[^"\n]*"?\s*\Z|\}|\Z)|\[\s*[\[{]|\[\s*\]""",
    "pajek": r"(?:[^*\n].*+\n\s*+){0,5}\* ?(?:vertices|network)\b|\*(?:edges|arcs|matrix)",
    "gml": r"(?:\w+\s+(?:\"[^\"]*\"|[\d.]+)\s+){0,9}graph\s*\[",
    "dot": r"""(?://.*+\s*+)*+(?:(?:strict\s+)?(?:di)?graph\b *+(?:"[^"]*+"|[^\s,;{]*+)\s*+\{|/\*)""",
    "dl": r"dl[\s,]++(?:n[rcm]?(?:\s*=|[ ,]+\d+\b(?s:.*)data *:)|format\b)",
    "gdf": r"(?:node|edge)def>",
}
FOREIGN_TEXT = {
    "a VNA file": r"\*node data",
    "a Tulip file": r"\(tlp ",
    "a LEDA file": r"LEDA\.GRAPH",
    "a DIMACS file": r"(?:c\b.*\n)*+p (?:edge|col|sp|max|min) \d",
    "a Git LFS pointer to the real file": r"version https://git-lfs",
}
FOREIGN_BINARY = {
    "an old Excel file (.xls), an old Word file or a locked one": rb"\xd0\xcf\x11\xe0",
    "a Python pickle, which could run code": rb"\x80[\x02-\x05]",
    "an R data file": rb"RD[XA]\d\n|X\n\x00",
    "a PDF file": rb"%PDF-",
    "a text document (.rtf)": rb"\{\\rtf",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
}


def detect_format(text: str, name: str, options: ReadOptions) -> str:
    """One of ``FORMATS`` (graphml standing for any XML), or ``table`` for an edge list or a matrix."""
    head = text[:HEAD]
    if re.match(r"\s*%+\s*MatrixMarket", head, re.I):
        return "mtx"
    comments = COMMENTS.match(text)
    start = comments.end() if comments else 0
    for format, signature in SIGNATURES.items():
        if re.match(signature, text[start : start + HEAD], re.I):
            return format
    for kind, signature in FOREIGN_TEXT.items():
        if re.match(signature, text[start : start + HEAD], re.I):
            raise _foreign(kind)
    extension = name.lower().rpartition(".")[2]
    if options.columns is None:
        for format, fits in (
            ("gal", is_gal),
            ("metis", is_metis),
            ("lgl", is_lgl),
            ("multiline", is_multiline),
        ):
            if fits(text, extension):
                return format
        if extension in ("adjlist", "sif") or re.match(r"#.*\n# GMT ", head):
            return "sif" if extension == "sif" else "adjlist"
    if re.match(r'(?:Creator\s+"|graph\s*\Z)', text[start : start + 100]):
        return "gml"
    return "mtx" if has_size_line(text) else "table"


def refuse_foreign_binary(data: bytes) -> None:
    """Name the kinds of file that people try, and that are not read."""
    for kind, signature in FOREIGN_BINARY.items():
        if re.match(signature, data):
            raise _foreign(kind)


def _foreign(kind: str) -> InputError:
    return InputError(f"it is {kind}, and is not read. Give the network as CSV, xlsx, GraphML, GML or Pajek.")

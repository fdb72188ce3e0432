"""What the readers say of a file, in a teacher's words and with the names of the dialog's own controls."""

import re

OPTION_LABELS = {
    "format": "Layout",
    "header": "Headings",
    "delimiter": "Separator",
    "columns": "Columns",
    "comments": "Comments",
    "encoding": "Encoding",
    "member": "Part",
    "ties": "Ties",
    "nodes": "Agents",
    "groups": "Classes",
    "nobody": "Nobody",
    "opinion_scale": "Scale",
    "opinion_column": "Column",
    "opinion_rows": "Rows",
}
LAYOUTS = {
    "edgelist": "a list of ties",
    "adjlist": "a list of who names whom",
    "matrix": "a grid of who is tied to whom",
}
_OPTION = "|".join(OPTION_LABELS)
_PHRASES = {
    r"Edge weights are ignored, unless .*": "The ties' weights count only if Starting weights, in the "
    "variation Unequal weights, is “Network”.",
    r"Edge directions are ignored\.": "Every tie runs both ways, unless you tick “Keep directions”.",
    r"Merged ([\d,]+) duplicate (edges?) .*": r"Merged \1 \2 listed again, or from the other side.",
    r"Dropped ([\d,]+) self-loop(s?)": r"Left out \1 tie\2 from an agent to itself",
    r"Give the file of edges, .*?opinions\.": "Choose the file of ties first, and add this one below.",
    r"with the format adjlist": "in a list of who names whom",
    r" with the option Part:": ":",
    r" To read one, set the .*": "",
    r"from line 1 on,? ": "",
    r"[Tt]he attribute (?=['\"])": "",
    r"(?<=for )nodes? (?=['\"])|(?<=gives )node (?=['\"])|(?<=lists )nodes? (?=['\"])": "",
    r"\ban edge\b": "a tie",
    r"\ba node\b": "an agent",
    r"\bEdges\b": "Ties",
    r"\bedge(s?)\b": r"tie\1",
    r"\bnode(s?)\b(?!=)": r"agent\1",
    r"\bheader\b(?!=)": "row of headings",
}


def layout_words(format: str) -> str:
    """``xlsx adjlist`` is a list of who names whom."""
    return LAYOUTS.get(format.split()[-1], "a network")


def file_words(message: str) -> str:
    """A reader's note or question. What it quotes from the file, and the file's name, are left alone."""
    quoted: list[str] = []

    def hide(match: re.Match[str]) -> str:
        quoted.append(match[0])
        return "'\0'"

    def option(match: re.Match[str]) -> str:
        value = f" to {match[2]}" if match.lastindex == 2 else ""
        return f"set the reading option {OPTION_LABELS[match[1]]}{value}"

    text = re.sub(r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)|[\w-]+\.[a-z]\w+""", hide, message.replace("\0", ""))
    text = re.sub(rf"(?:give|add) (?:the option )?({_OPTION})\b(?:=([\w,]*\w))?", option, text)
    text = re.sub(rf"(?<=he option )({_OPTION})\b", lambda match: OPTION_LABELS[match[1]], text)
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)
    return re.sub("'\0'", lambda _: quoted.pop(0), text)

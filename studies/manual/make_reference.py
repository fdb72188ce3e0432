"""Write docs/reference.md from the declarations: ``python -m studies.manual.make_reference``."""

from adaptive_dw import Parameter, catalogue
from studies import MANUAL

PAGE = MANUAL / "reference.md"
ALWAYS_ON = ("Paper", "Stopping")
CARRIERS = {"AgentValue": "each agent", "TieValue": "each tie", "EndValue": "each end of a tie"}

TEXT = """\
# Parameters and measures

Each parameter is a keyword of `AdaptiveDWModel`, a flag (`--bound-decay`), a key of a sweep or a link, and
a column of the results. Flags and links also take the short name in brackets. A parameter in **bold** is
*live*: it can be set in mid-run. `python -m studies.manual.make_reference` writes this page.

## The paper's model

{paper}

## Variations

[Variations](variations.md) gives their rules. These need a `duration`: {restless}.

{variations}

## Measures

Each is an attribute of the model, a key of `measures()` and a column.

{measures}

## Values

Each is an array in `model.values`.

{values}
"""


def _table(heading: str, rows: list[list[str]]) -> str:
    columns = heading.split(", ")
    head = ["| " + " | ".join(columns) + " |", "|---" * len(columns) + "|"]
    return "\n".join(head + ["| " + " | ".join(row) + " |" for row in rows])


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:].rstrip(".") + "."


def _row(name: str, parameter: Parameter) -> list[str]:
    names = f"**`{name}`**" if parameter.live else f"`{name}`"
    if parameter.alias != name:
        symbol = f"{parameter.symbol}, " if parameter.symbol != parameter.alias else ""
        names += f" ({symbol}`{parameter.alias}`)"
    allowed = parameter.allowed.removeprefix("a number in ").replace(str(2**63 - 1), "2⁶³ − 1")
    return [names, f"`{parameter.default!r}`", allowed, _sentence(parameter.help)]


def reference() -> str:
    found = catalogue()
    rows = [
        [variation.__name__, *_row(name, parameter)]
        for variation in found.variations
        for name, parameter in variation.declared(Parameter).items()
    ]
    values = [
        [f"`{name}`", CARRIERS[type(one).__name__], _sentence(one.help)] for name, one in found.values.items()
    ]
    columns = "Parameter, Default, Takes, Meaning"
    return TEXT.format(
        paper=_table(columns, [row[1:] for row in rows if row[0] in ALWAYS_ON]),
        restless=", ".join(one.__name__ for one in found.variations if not one.can_settle()),
        variations=_table(f"Variation, {columns}", [row for row in rows if row[0] not in ALWAYS_ON]),
        measures=_table(
            "Measure, Meaning", [[f"`{name}`", one.help] for name, one in found.measures.items()]
        ),
        values=_table("Value, Carried by, Meaning", values),
    )


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

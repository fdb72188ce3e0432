"""Write docs/reference.md from the declarations: ``python -m studies.manual.make_reference``."""

from adaptive_dw import Parameter, catalogue
from studies import MANUAL

PAGE = MANUAL / "reference.md"


def _table(heading: str, rows: list[list[str]]) -> list[str]:
    columns = heading.split(", ")
    return ["| " + " | ".join(row) + " |" for row in (columns, ["---"] * len(columns), *rows)]


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:].rstrip(".") + "."


def reference() -> str:
    found = catalogue()
    lines = [
        "# Parameters and measures",
        "",
        "`python -m studies.manual.make_reference` writes this page from the declarations.",
        "",
        "Each parameter is a keyword of `AdaptiveDWModel`, a flag (`--bound-decay`), a key of a sweep, a",
        "column of the results and a key of a link. Flags and links also take its short name. One that is",
        "*live* can be set in mid-run.",
    ]
    for variation in found.variations:
        rows = [
            [
                f"`{name}`",
                f"{one.symbol}, `{one.alias}`" if one.alias != name else "",
                f"`{one.default!r}`",
                one.allowed,
                "yes" * one.live,
                _sentence(one.help),
            ]
            for name, one in variation.declared(Parameter).items()
        ]
        about = variation.summary() + " It needs a `duration`." * (not variation.can_settle())
        lines += ["", f"## {variation.__name__}", "", about, ""]
        lines += _table("Parameter, Short, Default, Takes, Live, Meaning", rows)
    lines += [
        "",
        "## Measures",
        "",
        "Each is an attribute of the model, a key of `measures()` and a column.",
        "",
    ]
    lines += _table("Measure, Meaning", [[f"`{name}`", one.help] for name, one in found.measures.items()])
    lines += ["", "## Values", "", "Each is an array in `model.values`.", ""]
    carriers = {"AgentValue": "each agent", "TieValue": "each tie", "EndValue": "each end of a tie"}
    rows = [
        [f"`{name}`", carriers[type(one).__name__], _sentence(one.help)] for name, one in found.values.items()
    ]
    return "\n".join([*lines, *_table("Value, Carried by, Meaning", rows)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

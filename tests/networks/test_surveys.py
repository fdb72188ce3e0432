"""One class's friendships, as forms, spreadsheets and people write them down."""

import csv
import io
import itertools
import json

import pytest

from model import InputError
from model.networks import ChoiceNeeded
from tests.networks.helpers import arcs, read
from tests.networks.test_readings import offered

CHOICES = {
    "Ann": ["Bo", "Cy", "Di"],
    "Bo": ["Ann"],
    "Cy": ["Di", "Bo"],
    "Di": ["Ed", "Flo", "Gus"],
    "Ed": ["Flo"],
    "Flo": ["Gus", "Ann"],
    "Gus": ["Ed", "Cy", "Bo"],
    "Hal": ["Ann"],
}
NUMBERS = {name: number for number, name in enumerate(CHOICES, 1)}
BY_NUMBER = {NUMBERS[own]: [NUMBERS[name] for name in names] for own, names in CHOICES.items()}
FRIENDS = ["Friend 1", "Friend 2", "Friend 3"]
NOON = "9/12/2024 12:00:00"


def table(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def filled(choices, blank=""):
    return [[own, *[*names, blank, blank][:3]] for own, names in choices.items()]


def ticked(yes, no):
    return [[own, *(yes if name in names else no for name in CHOICES)] for own, names in CHOICES.items()]


def all_pairs(choices, value):
    return [[a, b, value(a, b in choices[a])] for a, b in itertools.permutations(choices, 2)]


def lines(form, joint, choices):
    return "".join(form.format(own, joint.join(map(str, names))) + "\n" for own, names in choices.items())


def expected(choices):
    return {(str(own), str(name)) for own, names in choices.items() for name in names}


NAMED = {
    "Qualtrics": table(
        ["StartDate", "Q1", "Q2_1", "Q2_2", "Q2_3"],
        ["Start Date", "Your name", *FRIENDS],
        [json.dumps({"ImportId": f"QID{number}"}) for number in range(5)],
        *([NOON, *row] for row in filled(CHOICES)),
    ),
    "check boxes": table(
        ["Timestamp", "Your name", "Who do you talk to? (up to 3)", "Subjects"],
        *([NOON, own, ", ".join(names), "Art, PE"] for own, names in CHOICES.items()),
    ),
    "a form's grid": table(
        ["Timestamp", "Name", *(f"A friend? [{name}]" for name in CHOICES)],
        *([NOON, *row] for row in reversed(ticked("Yes", "No"))),
    ),
    "ticks": table(["Name", *CHOICES], *ticked("✓", "")),
    "Y and N": table(["Name", *CHOICES], *ticked("Y", "N")),
    "first, second, third": table(["Name", "First", "Second", "Third"], *filled(CHOICES)),
    "ranks as headings": table(["Student", 1, 2, 3], *filled(CHOICES)),
    "nobody": table(["Name", *FRIENDS], *filled(CHOICES, "No one")),
    "dashes": table(["Name", *FRIENDS], *filled(CHOICES, "—")),
    "several targets in a cell": "Source,Target\n" + lines("{},{}", ";", CHOICES),
    "several columns of targets": table(["Source", "Target", "Target", "Target"], *filled(CHOICES)),
    "each name written once": "Name,Friend\n" + lines("{},{}", "\n,", CHOICES),
    "a column each": table(*zip(*filled(CHOICES), strict=True)),
    "arrows": lines("{} -> {}", ", ", CHOICES),
    "brackets": lines("{}: [{}]", ", ", CHOICES),
    "all pairs, in words": table(
        ["A", "B", "Relation"], *all_pairs(CHOICES, lambda _, tie: "friend" if tie else "not friend")
    ),
    "all pairs, in JSON": json.dumps(
        [{"source": a, "target": b, "value": v} for a, b, v in all_pairs(CHOICES, lambda _, tie: int(tie))]
    ),
    "JSON, wrapped": json.dumps({"graph": CHOICES}),
    "JSON, weighted": json.dumps({own: [[name, 2] for name in names] for own, names in CHOICES.items()}),
    "JSON, records": json.dumps([{"name": own, "friends": names} for own, names in CHOICES.items()]),
}
NUMBERED = {
    "counts first": "".join(f"{a} {len(b)} {' '.join(map(str, b))}\n" for a, b in BY_NUMBER.items()),
    "filled with zeros": table(*filled(BY_NUMBER, 0)),
    "with weights": lines("{}\t{}:5", ":5\t", BY_NUMBER),
    "plus signs": "id,friends\n" + lines("{},{}", " + ", BY_NUMBER),
    "a long code for nobody": table(["id", *FRIENDS], *filled(BY_NUMBER, 77777777)),
    "a sparse matrix": table(
        ["Name", *BY_NUMBER],
        *([a, *(b % 3 + 1 if b in names else "" for b in BY_NUMBER)] for a, names in BY_NUMBER.items()),
    ),
}


@pytest.mark.parametrize("kind", NAMED | NUMBERED)
def test_every_form_says_who_named_whom(kind):
    network = read((NAMED | NUMBERED)[kind], directed=True)
    assert arcs(network) == expected(CHOICES if kind in NAMED else BY_NUMBER)
    assert network.node_count == len(CHOICES)


@pytest.mark.parametrize("spell", [str.lower, "{} L.".format, "{} Lee".format])
def test_a_name_may_be_cut_short_or_in_two_columns(spell):
    answers = {own: list(map(spell, names)) for own, names in CHOICES.items()}
    full = {f"{own} Lee": [f"{name} Lee" for name in names] for own, names in CHOICES.items()}
    for text in (
        table(["Name", *FRIENDS], *([f"{own} Lee", *rest] for own, *rest in filled(answers))),
        table(
            ["First name", "Last name", *FRIENDS], *([own, "Lee", *rest] for own, *rest in filled(answers))
        ),
    ):
        assert arcs(read(text, directed=True)) == expected(full)


def test_namesakes_and_reused_numbers_are_refused():
    rows = [[f"{own} Lee", *rest] for own, *rest in filled(CHOICES)]
    with pytest.raises(InputError, match="line 2 names 'Bo', who may be 'Bo Kim' or 'Bo Lee'"):
        read(table(["Name", *FRIENDS], *rows, ["Bo Kim", "Ann"]))
    with pytest.raises(InputError, match="more than one 'class'"):
        read(table(["class", "id", *FRIENDS], *([room, *row] for room in "AB" for row in filled(BY_NUMBER))))


def test_a_matrix_may_have_attributes_beside_it():
    network = read(table(["Name", "Age", *CHOICES], *([own, 11, *rest] for own, *rest in ticked(1, 0))))
    assert (network.labels, network.attributes) == (tuple(CHOICES), {"Age": ("11",) * 8})


def test_all_pairs_of_those_who_answered():
    some = {own: CHOICES[own] for own in ("Ann", "Bo", "Cy")}
    rows = [row for row in all_pairs(CHOICES, lambda _, tie: int(tie)) if row[0] in some]
    assert arcs(read(table(["rater", "rated", "talks"], *rows), directed=True)) == expected(some)


def with_hal_absent(code):
    return [*ticked(1, 0)[:-1], ["Hal", *[code] * 7, 0]]


@pytest.mark.parametrize(
    "text",
    [
        table(["ego", "alter", "friend"], *all_pairs(CHOICES, lambda a, tie: -9 if a == "Hal" else int(tie))),
        table(["ego", "alter", "knows"], *all_pairs(CHOICES, lambda a, tie: 2 - (tie and a != "Hal"))),
        table(*(row for row in all_pairs(BY_NUMBER, lambda a, tie: 9 if a == 8 else int(tie)) if row[2])),
        table(["", *CHOICES], *with_hal_absent(6)),
        "dl n=8\ndata:\n" + table(*(row[1:] for row in with_hal_absent(10))),
    ],
    ids=["all pairs", "1 and 2", "edge list", "matrix", "UCINET"],
)
def test_codes_are_not_taken_for_ties_unasked(text):
    assert offered(text)[0].edge_count == len(
        {frozenset(arc) for arc in expected(CHOICES) if "Hal" not in arc}
    )


ARCS = [(own, name) for own, names in BY_NUMBER.items() for name in names]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        (["from", "to", "a", "b"], lambda row: [1990 + row, "present" if row % 3 else 2010]),
        (["from", "to", "person", "colleague"], lambda row: [f"Jan {1990 + row}", f"Mar {2000 + row}"]),
        (["From", "To", "lender", "borrower"], lambda row: [1 + row % 7, 3 + row % 7 if row % 3 else ""]),
        (None, lambda row: [row, row + 1 + row % 3]),
    ],
)
def test_the_times_of_spells_are_no_nodes(header, times):
    text = table(*[header] * bool(header), *([*times(row), *arc] for row, arc in enumerate(ARCS)))
    try:
        read(text)
        options = [{}]
    except ChoiceNeeded as doubt:  # small whole numbers could be either
        options = [candidate.options for candidate in doubt.candidates]
    assert expected(BY_NUMBER) in [arcs(read(text, directed=True, **each)) for each in options]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        (["id", "target"], lambda node: [node * node % 3]),
        (["Respondent", "Siblings"], lambda node: [node * 2 % 3]),
        (
            ["Id", "Label", "modularity_class", "Degree"],
            lambda node: [f"P{node}", node % 4, 1 + node * 5 % 9],
        ),
        (["id", "q1", "q2", "q3"], lambda node: [1 + node % 5, 1 + node * 3 % 7, 1 + node * node % 5]),
        (None, lambda node: [100 + node * 37 % 400, 100 + node * 91 % 397]),
    ],
)
def test_small_numbers_beside_numbered_nodes_are_no_ties(header, values):
    with pytest.raises(InputError, match="table of nodes"):
        read(table(*[header] * bool(header), *([node, *values(node)] for node in range(1, 13))))


def test_two_answers_on_one_scale_are_no_ends():
    rows = ([name, 1 + number % 5, 1 + number * number % 5] for name, number in NUMBERS.items())
    with pytest.raises(InputError, match="table of nodes"):
        read(table(["Student", "Q1", "Q2"], *rows))


def test_a_header_over_sif_is_no_edge():
    assert read("source\tinteraction\ttarget\nA\tpp\tB\nB\tpp\tC\n", "n.sif").labels == ("A", "B", "C")


def test_lists_by_position_in_json():
    assert arcs(read("[[1, 2, 3], [2], [0, 3], []]", directed=True)) == expected({0: "123", 1: "2", 2: "03"})

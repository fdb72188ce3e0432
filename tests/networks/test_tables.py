"""Edge lists and adjacency matrices, as different programs and people save them."""

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from model import InputError
from network_files.tables import rows
from network_files.tables import table as tables
from tests.networks.helpers import pairs, read, ties, workbook

NUMBERED = {
    "spaces": "1 2\n2  3\n 3 4 \n4 2",
    "tabs": "1\t2\n2\t3\n3\t4\n4\t2\n",
    "tabs and spaces": "1 2\t5\n2 3\t5\n3 4\t5\n4 2\t5\n",
    "tabs on some lines": "1\t2\n2 3\n3\t4\n4\t2\n",
    "pipes": "1|2\n2|3\n3|4\n4|2\n",
    "trailing delimiters": "1,2,\n2,3,\n3,4,\n4,2,\n",
    "SNAP": "# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n4\t2\n",
    "KONECT": "% sym positive\n% 4 4 4\n1 2 1 1200\n2 3 1\n3 4 1 1300\n4 2\n",
    "remarks": "1 2 # first, best\n#5 6\n2 3\n\n% aside\n3 4 #third\n4 2\n",
    "remarks after commas": "1,2 # first\n2,3\n3,4\n4,2\n",
    "unknown header": "lender borrower\n1 2\n2 3\n3 4\n4 2\n",
    "title in words": "The friends of class 4b\n1 2\n2 3\n3 4\n4 2\n",
    "title and header": "Friends, spring term\n\nfrom;to\n1;2\n2;3\n;\n3;4\n4;2\n",
    "title with a year": "Friends, 2024\n1,2\n2,3\n3,4\n4,2\n",
    "title over an unknown header": "Loans, spring\nlender,borrower\n1,2\n2,3\n3,4\n4,2\n",
    "wide fixed columns": "".join(f"{i:40}{j:40}\n" for i, j in [(1, 2), (2, 3), (3, 4), (4, 2)] * 2),
    "node count": "4\n1 2\n2 3\n3 4\n4 2\n",
    "Excel's sep line": "sep=;\n1;2\n2;3\n3;4\n4;2\n",
    "decimal commas": "1;2;0,5\n2;3;1,5\n3;4;2\n4;2;0,25\n",
    "decimal commas and spaces": "1 2 0,5\n2 3 1,5\n3 4 2\n4 2 0,25\n",
    "floats": "1.000000e+00 2.000000e+00\n2.0 3.0\n3 4\n4 2\n",
    "networkx data": "1 2 {}\n2 3 {'weight': 2, 'kind': 'a b'}\n3 4 {}\n4 2 {'weight': 0.5}\n",
    "R write.csv": '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,4\n"4",4,2\n',
    "R write.table": '"V1" "V2"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n"4" 4 2\n',
    "R write.table, named": '"from" "to" "w"\n"1" 1 2 5\n"2" 2 3 5\n"7" 3 4 5\n"9" 4 2 5\n',
    "pandas index": ",0,1\n0,1,2\n1,2,3\n2,3,4\n3,4,2\n",
    "time first": "t i j\n20 1 2\n40 2 3\n60 3 4\n80 4 2\n",
    "numbered names": "year,country1,country2\n1990,1,2\n1990,2,3\n1991,3,4\n1992,4,2\n",
    "four columns": "1 2 1 900\n2 3 1 901\n3 4 1 902\n4 2 1 903\n",
    "joined files": "from,to\n1,2\n2,3\nfrom,to\n3,4\n4,2\n",
    "adjacency list": "#example.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2\n2 3 4\n3 4\n4\n",
}
NAMED = {
    "bare": "Ann,Bo\nBo,Cy D\nCy D,Ann\n",
    "spaces after commas": 'Ann, Bo\nBo, "Cy D"\n"Cy D" , Ann\n',
    "quotes and spaces": 'Ann Bo\nBo "Cy D"\n"Cy D" Ann\n',
    "aligned": "Ann    Bo\nBo     Cy D\nCy D   Ann\n",
    "Gephi": "Source,Target,Type,Id,Label,Weight\n"
    "Ann,Bo,Directed,0,,1\nBo,Cy D,Directed,1,,1\nCy D,Ann,,2,,1\n",
    "ends not first": "Id;Target;Source\n7;Bo;Ann\n8;Cy D;Bo\n9;Ann;Cy D\n",
    "commented header": "# weight, source, target\n1,Ann,Bo\n2,Bo,Cy D\n3,Cy D,Ann\n",
    "numbered header": "Person A\tPerson B\nAnn\tBo\nBo\tCy D\nCy D\tAnn\n",
    "longer names": "day,FROM_CITY,TO_CITY\nMo,Ann,Bo\nTu,Bo,Cy D\nWe,Cy D,Ann\n",
    "common words": "Name,Friend\nAnn,Bo\nBo,Cy D\nCy D,Ann\n",
    "header by its look": "lender,borrower\nAnn,Bo\nBo,Cy D\nCy D,Ann\n",
    "header over numbers": "Lender,Borrower,Sum\nAnn,Bo,1\nBo,Cy D,2\nCy D,Ann,NA\n",
    "amount first": "Sum,Lender,Borrower\n1.5,Ann,Bo\n2,Bo,Cy D\n3,Cy D,Ann\n",
    "pandas without names": "0,1\nAnn,Bo\nBo,Cy D\nCy D,Ann\n",
    "R row names only": '"1" "Ann" "Bo"\n"2" "Bo" "Cy D"\n"3" "Cy D" "Ann"\n',
    "R write.csv2": '"";"a";"b"\n"1";"Ann";"Bo"\n"2";"Bo";"Cy D"\n"3";"Cy D";"Ann"\n',
    "title with a comma": "Survey, 2024\nSource,Target\nAnn,Bo\nBo,Cy D\nCy D,Ann\n",
    "margins and total": ",Survey,,\n,,,\n,from,to,n\n,Ann,Bo,1\n,Bo,Cy D,1\n,Cy D,Ann,1\n,Total,,3\n",
    "remark over two lines": 'from,to,remark\nAnn,Bo,"met\n# twice, or so"\nBo,Cy D,\nCy D,Ann,x;y\n',
    "no-break space": "Ann,Bo\nBo,Cy\xa0D\nCy D,Ann\n",
    "matrix": ",Ann,Bo,Cy D\nAnn,0,1,1\nBo,1,0,1\nCy D,1,1,0\n",
    "matrix with a corner": "who;Ann;Bo;Cy D\nAnn;;0,5;\nBo;;;2\nCy D;x;;\n",
    "matrix from R": '"Ann" "Bo" "Cy.D"\n"Ann" NA 1 1\n"Bo" 1 NA 1\n"Cy D" 1 1 NA\n',
    "matrix in another order": ",Cy D,Ann,Bo\nAnn,0,0,1\nBo,1,0,0\nCy D,0,1,0\n",
    "matrix with totals": "Ties\n,Ann,Bo,Cy D,Total\nAnn,0,1,1,2\nBo,1,0,1,2\nCy D,1,1,0,2\nTotal,2,2,2,6\n",
    "matrix, lower triangle": ",Ann,Bo,Cy D\nAnn,0\nBo,1,0\nCy D,1,1,0\n",
    "matrix, header only": "Ann,Bo,Cy D\n0,1,1\n1,0,1\n1,1,0\n",
    "matrix, row labels only": "Ann,0,1,1\nBo,1,0,1\nCy D,1,1,0\n",
    "matrix with row numbers": '"","Ann","Bo","Cy D"\n"1",0,1,1\n"2",1,0,1\n"3",1,1,0\n',
}


@pytest.mark.parametrize("kind", NUMBERED)
def test_numbered_nodes(kind):
    network = read(NUMBERED[kind])
    assert network.labels == (1, 2, 3, 4)
    assert ties(network) == pairs("1-2 2-3 3-4 2-4")


@pytest.mark.parametrize("kind", NAMED)
def test_named_nodes(kind):
    network = read(NAMED[kind])
    assert sorted(network.labels) == ["Ann", "Bo", "Cy D"]
    assert ties(network) == pairs("Ann-Bo Bo-Cy_D Cy_D-Ann")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("NA,007\n007,7\nnull,nan\n", "NA-007 007-7 null-nan"),
        ("C# F#\nF# a#b\n", "C#-F# F#-a#b"),
        ("Room #5,Apt # 6\nApt # 6,b\n", "Room_#5-Apt_#_6 Apt_#_6-b"),
        ("#ai,#ml\n#ml,bob\nbob,#ai\n", "#ai-#ml #ml-bob bob-#ai"),
        ("#ai #ml\n#ml #nlp\n", "#ai-#ml #ml-#nlp"),
        ("source,target\n#ai,bob\nann,bob\n", "#ai-bob ann-bob"),
        ("#made by hand\na b\nb c\n", "a-b b-c"),
        ("a,b\nc,d\n", "a-b c-d"),
        ("u v\nv w\n", "u-v v-w"),
        ("node1,node2\nnode3,node4\n", "node1-node2 node3-node4"),
        ("1.1 1.10\n1.10 1.2\n", "1.1-1.10 1.10-1.2"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0,_0)-(0,_1) (0,_1)-(1,_1)"),
        ('"Li, A";"Ng, B"\n"Ng, B";"say ""hi"""\n', 'Li,_A-Ng,_B Ng,_B-say_"hi"'),
        ("Li, A\tNg, B\nNg, B\tWu, C\n", "Li,_A-Ng,_B Ng,_B-Wu,_C"),
        ("1 2\n", "1-2"),
        ('a(,b\nb,5" c\nb,d)\nb,6" e\n', 'a(-b b-5"_c b-d) b-6"_e'),
        ("V1,V2\nu,v\nv,w\n", "u-v v-w"),
        ("1 2\n2 3\n", "1-2 2-3"),
        ("0 1 5\n1 2 7\n2 0 9\n", "0-1 1-2 0-2"),
        ("from,to,weight\n0,1,1\n1,0,1\n1,2,0\n", "0-1 1-2"),
        ("0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2"),
        ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "0-1 1-2"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "0-1 1-2"),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "1-2 2-3"),
        ("% bip unweighted\n1 1\n1 2\n", "left_1-right_1 left_1-right_2"),
    ],
)
def test_names_and_small_tables_that_could_mislead(text, expected):
    assert ties(read(text)) == pairs(expected)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_endings(encoding, ending):
    network = read(ending.join(["Source,Target", "José,Zoë", "", "Zoë,Šárka", ""]).encode(encoding))
    assert network.labels == ("José", "Zoë", "Šárka")
    assert any("Windows-1252" in note for note in network.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("0 1 2\n1 0 3\n2 1 0\n", "format=matrix", {"format": "matrix"}, "0-1 0-2 1-2"),
        ("a b c\nb c\nc\n", "format=adjlist", {"format": "adjlist"}, "a-b a-c b-c"),
        ("a b\nb c d\n", "line 2 has 3 columns", {"format": "edgelist"}, "a-b b-c"),
        ("from,to\na,b\nLi, A,b\n", "line 3 has 3 columns", {"format": "edgelist"}, "a-b Li-A"),
        ("a pp b\nb pp c\nc pp a\n", "columns=1,3", {"columns": "1,3"}, "a-b b-c a-c"),
        ("a:b\nb:c\n", "option delimiter", {"delimiter": ":"}, "a-b b-c"),
        (",x,y,z\na,1,0,0\nb,0,1,1\n", "format=matrix", {"format": "matrix"}, "a-x b-y b-z"),
        (",a,b,d\na,0,1,0\nb,0,0,1\nc,1,0,0\n", "'d' has not", {"format": "matrix"}, "a-b b-d c-a"),
        (
            "gives,takes\nann,bo\nbo,cy\ncy,di\ndi,ann\nann,cy\nbo,di\n",
            "header=yes",
            {"header": "yes"},
            "ann-bo bo-cy cy-di di-ann ann-cy bo-di",
        ),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(content, message, options, expected):
    with pytest.raises(InputError, match=message):
        read(content)
    assert ties(read(content, **options)) == pairs(expected)


@pytest.mark.parametrize(
    ("content", "note", "options", "expected"),
    [
        ("Жук,Ёж\n".encode("cp1251"), "option encoding", {"encoding": "cp1251"}, "Жук-Ёж"),
        ("a,b\n#c,a\nb,d\n", "comments=no", {"comments": "no"}, "a-b #c-a b-d"),
        ("p,q\na,b\nb,c\n", "header=yes", {"header": True}, "a-b b-c"),
        ("from,to,via\na,b,c\n", "Line 1 is a header", {"columns": "FROM, via"}, "a-c"),
    ],
)
def test_a_guess_is_noted_and_can_be_overruled(content, note, options, expected):
    assert note in " ".join(read(content).notes)
    assert ties(read(content, **options)) == pairs(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "only comments"),
        ("source,target\n", "no edges below"),
        (",Ann,Bo,Cy\n", "no edges below.*header=no"),
        ('"V1" "V2" "V3"\n', "no edges below.*header=no"),
        ("1 2\n2 3\n4\n5 6\n", "line 3 has '4'"),
        ("1,2\n2,3\n4,", "line 3"),
        ('a,b\nb,"c\nc,d\n', "line 2 opens a quote"),
        ("1 2\n2 \0\n", "line 2 holds binary"),
        ("Id,Label\n1,Ann\n2,Bo\n", "one column of nodes"),
        ("ann,0.5\nbo,0.25\n", "one column of nodes"),
        ("0 1 0 1 0\n1 0 1 0 0\n0 1 0 0 1\n", "ends on line 3"),
        (",a,b,c,d\na,0,1,0,1\nb,1,0,1,0\n", "ends on line 3"),
        (",a,b,c\na,0,1,0\nb,1,0,oops\nc,0,1,0\n", "line 3 has 'oops'"),
    ],
)
def test_broken_tables_are_refused_with_the_line(text, message):
    with pytest.raises(InputError, match=f"Cannot read network.txt: .*{message}"):
        read(text)


def test_the_user_is_told_what_simplifying_changed():
    network = read("Source,Target,Type,Weight\na,b,Directed,2\nb,a,Directed,3\nc,c,Directed,1\nd,,,\n")
    assert network.labels == ("a", "b", "c", "d")
    assert network.edge_weights.tolist() == [5]
    for change in ("1 self-loop", "1 duplicate edge", "directions are ignored", "weights are ignored"):
        assert change in " ".join(network.notes)
    assert read("1 2\n2 3\n").notes == ()
    assert "cut short" in " ".join(read("# Nodes: 9 Edges: 9\n1 2\n").notes)


def test_a_first_line_of_sizes_is_not_an_edge():
    edges = [(i, j) for i in range(1, 7) for j in range(1, i)]
    network = read("6 15\n" + "".join(f"{i} {j}\n" for i, j in edges))
    assert (network.node_count, network.edge_count) == (6, 15)


def test_a_matrix_larger_than_the_sample():
    size = 260
    matrix = [["0"] * size for _ in range(size)]
    for node, row in enumerate(matrix):
        row[(node + 1) % size] = "1"
    plain = "\n".join(map(",".join, matrix))
    names = [f"n{node}" for node in range(size)]
    labelled = "\n".join(
        ",".join([name, *row]) for name, row in zip(["", *names], [names, *matrix], strict=True)
    )
    assert read(plain).edge_count == size
    assert read(plain).fingerprint == read(labelled).fingerprint


def test_workbooks():
    edges = [["Survey"], [], [None, "Source", "Target"], [None, "007", 2.0], [None, 2, "NA"]]
    book = workbook(Nodes=[["Id", "Label"], [1, "a"]], Sheet2=edges, Sheet3=[])
    assert ties(read(book, "misnamed.csv")) == pairs("007-2 2-NA")
    assert ties(read(workbook(S=[["a;b"], ["b;c"]]))) == pairs("a-b b-c")
    assert read(workbook(S=[[None, "a", "b"], ["a", None, 1], ["b"]])).format == "xlsx matrix"
    waves = workbook(Spring=[["a", "b"]], Autumn=[["c", "d"]])
    with pytest.raises(InputError, match=r"'Spring', 'Autumn'.*option member"):
        read(waves)
    assert ties(read(waves, member="autumn")) == pairs("c-d")


def test_a_symmetric_matrix_is_not_labelled_by_its_own_first_row():
    network = read("0 4 1 2 5\n4 0 1 4 2\n1 1 0 4 4\n2 4 4 0 4\n5 2 4 4 0\n")
    assert (network.node_count, network.edge_count) == (5, 10)


CELLS = st.sampled_from(["a", "7", "b c", '"d"', '"e, f"', '"g""h"', '""', "", " i ", '"j\nk"'])


@settings(max_examples=200, suppress_health_check=[HealthCheck.filter_too_much])
@given(st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=5), st.sampled_from(",; \t"))
def test_the_fast_way_to_split_lines_agrees_with_the_careful_one(table, delimiter):
    lines = tuple("\n".join(map(delimiter.join, table)).split("\n"))
    fast = rows._regular_rows(lines, delimiter)
    assume(fast)
    careful = rows._careful_rows(enumerate(lines), iter(()), delimiter, bool, True)
    assert fast == [cells for _, cells in careful]


def test_a_quoted_cell_may_span_two_batches(monkeypatch):
    monkeypatch.setattr(rows, "BATCH", 2)
    assert read('a,b\nb,"c\nd"\na,"c\nd"\n').labels == ("a", "b", "c\nd")


@pytest.mark.parametrize("row", ["{} {}", "{}\t{}\t0.{}", "{}, {}, {}", "{} {} {{}}", "0{};{}", "{}.5 {}.5"])
@pytest.mark.parametrize("head", ["", "# by hand\n\n"])
def test_numpy_reads_a_long_table_as_python_does(head, row, monkeypatch):
    text = head + "".join(row.format(7 * i % 101, i % 89, i) + "\n" for i in range(300))
    quick = read(text)
    monkeypatch.setattr(tables.Table, "numbers_from", lambda self, line: None)
    assert (quick, quick.notes) == (read(text), read(text).notes)


@pytest.mark.parametrize("units", ["(id),,kg", "id,id,kg", "[-],[-],[kg]", "<int>,<int>,", "(a),(b),(kg)"])
@pytest.mark.parametrize("size", [3, 300])
def test_a_row_of_units_is_not_a_node(units, size):
    edges = "".join(f"{i},{i + 1},2\n" for i in range(size))
    network = read(f"from,to,weight\n{units}\n{edges}")
    assert list(network.labels) == list(range(size + 1))
    assert network.edge_weights.tolist() == [2] * size
    assert "Line 2 is skipped" in network.notes[0]


@pytest.mark.parametrize("row", ["Di,,", "Di,Di,NA", "Di,Ed,strong", "(Di),(Ed),", "(Di),,1"])
def test_a_first_row_of_nodes_is_not_taken_for_units(row):
    assert row.split(",")[0] in read(f"from,to,weight\n{row}\nAnn,Bo,1\nBo,Cy,2\n").labels


def test_a_lone_row_of_names_is_an_edge_if_the_user_says_so():
    assert ties(read("Ann,Bo,friend\n", header="no")) == pairs("Ann-Bo")


def test_a_node_that_may_be_a_missing_value_is_kept_and_pointed_out():
    network = read("from,to\n1,2\n2,NA\n3,NA\n")
    assert ties(network) == pairs("1-2 2-NA 3-NA")
    assert "'NA' is taken as a node's name" in " ".join(network.notes)


@pytest.mark.parametrize(
    "data", ["{}", "{'weight': 1e-05}", "{'weight': np.float64(0.5)}", "{'weight': 2, 'kind': 'a b'}"]
)
def test_the_default_edge_list_of_networkx_is_split_the_fast_way(data):
    lines = (f"1 -2 {data}", f"Zoë a.b {data}")
    careful = rows._careful_rows(enumerate(lines), iter(()), " ", bool, True)
    assert rows._regular_rows(lines, " ") == [cells for _, cells in careful]
    assert rows._regular_rows((f"#1 2 {data}", *lines), " ") is None

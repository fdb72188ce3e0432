"""Random tables of many kinds, each with the ties that it stands for."""

import itertools
import random

import networkx as nx

SYLLABLES = ["an", "bo", "cy", "da", "el", "fi", "gu", "ha", "io", "jo", "ka", "lu"]
NAMINGS = {
    "from 0": lambda count, rng: list(range(count)),
    "from 1": lambda count, rng: list(range(1, count + 1)),
    "badges": lambda count, rng: sorted(rng.sample(range(1100, 1100 + 4 * count), count)),
    "accounts": lambda count, rng: rng.sample(range(10**5, 10**10), count),
    "names": lambda count, rng: [
        "".join(parts).title() for parts in rng.sample(list(itertools.product(SYLLABLES, repeat=3)), count)
    ],
}


class Case:
    """A random graph, and a table of one kind that describes it."""

    def __init__(self, kind, seed):
        self.rng = rng = random.Random(f"{kind} {seed}")
        count = rng.choice([6, 9, 14, 25, 60])
        graph = rng.choice(
            [
                lambda: nx.gnm_random_graph(count, 2 * count - 4, seed),
                lambda: nx.barabasi_albert_graph(count, 2, seed),
                lambda: nx.barabasi_albert_graph(count, 1, seed),
                lambda: nx.cycle_graph(count),
            ]
        )()
        self.nodes = NAMINGS[rng.choice(list(NAMINGS))](count, rng)
        self.graph = nx.relabel_nodes(graph, dict(enumerate(self.nodes)))
        self.edges = list(self.graph.edges)
        if rng.random() < 0.5:
            self.edges = [edge[:: rng.choice([1, -1])] for edge in rng.sample(self.edges, len(self.edges))]
        header, rows = KINDS[kind](self)
        is_spaced = all(str(cell) and " " not in str(cell) for row in [header or [], *rows] for cell in row)
        delimiter = rng.choice([",", ";", "\t", " " if is_spaced else ","])
        delimiter = "," if delimiter == " " and kind == "lists_in_cells" else delimiter
        lines = [
            [f'"{c}"' if "," in str(c) or ";" in str(c) else str(c) for c in row]
            for row in [header] * bool(header) + rows
        ]
        self.text = "".join(delimiter.join(line) + "\n" for line in lines)
        self.ties = {frozenset(map(str, edge)) for edge in self.edges}

    def pick(self, *choices):
        return self.rng.choice(choices)

    def named(self, node):
        return self.rng.sample(list(self.graph[node]), len(self.graph[node]))


def weighted(case):
    top = case.pick(1, 3, 5, 10, 100)
    header = case.pick(
        None, None, ["a", "b", "w"], ["V1", "V2", "V3"], ["from", "to", "n"], ["lender", "borrower", "loans"]
    )
    return header, [[*edge, case.rng.randint(1, top)] for edge in case.edges]


def timed(case):
    time = case.pick(
        lambda i: 1_600_000_000 + 977 * i, lambda i: 1990 + i % 20, lambda i: i // 3, lambda i: i + 1
    )
    sign = case.pick([], [1], [-1, 1], ["work", "home"])
    return None, [
        [*edge, *([case.pick(*sign)] if sign else []), time(i)] for i, edge in enumerate(case.edges)
    ]


def described(case):
    group = {node: case.pick("red", "blue", "green") for node in case.nodes}
    header = case.pick(None, ["source", "target", "source_team", "target_team"], ["u", "v", "team1", "team2"])
    return header, [[a, b, group[a], group[b]] for a, b in case.edges]


def two_mode(case):
    items = case.pick(["Chess", "Choir", "Drama", "Rowing", "Maths"], range(5001, 5020))
    case.edges = [(node, item) for node in case.nodes for item in case.rng.sample(items, case.pick(2, 3))]
    width = case.pick(2, 3, 4)
    header = case.pick(None, ["user", "item", "rating", "timestamp"][:width])
    return header, [
        [*edge, case.rng.randint(1, 5), case.rng.randint(9 * 10**8, 10**9)][:width] for edge in case.edges
    ]


def row_numbers(case):
    header = case.pick(["", "a", "b"], ["id", "node1", "node2"], ["id", "source", "target"], ["", "V1", "V2"])
    return header, [[i + 1, *edge] for i, edge in enumerate(case.edges)]


def matrix(case):
    value = case.pick(lambda: 1, lambda: case.rng.randint(1, 8), lambda: round(case.rng.uniform(0.1, 9), 2))
    weights = {frozenset(edge): value() for edge in case.edges}
    blank, corner = case.pick(0, 0, "", "NA"), case.pick("", "id", "Name")
    rows = [[a, *(weights.get(frozenset((a, b)), blank) for b in case.nodes)] for a in case.nodes]
    return case.pick(
        ([corner, *case.nodes], rows),
        (case.nodes, [[cell or 0 for cell in row[1:]] for row in rows]),
        (None, rows),
    )


def forest(case):
    hubs = case.nodes[: case.pick(1, 2, 3)]
    case.edges = [(node, case.pick(*hubs)) for node in case.nodes[len(hubs) :]]
    case.edges = case.pick(case.edges, [edge[::-1] for edge in case.edges]) + list(itertools.pairwise(hubs))
    header = case.pick(
        None, ["id", "parent", "n"], ["employee", "manager", "years"], ["Name", "Reports to", "w"]
    )
    width = case.pick(2, 3)
    return header and header[:width], [[*edge, case.rng.randint(1, 5)][:width] for edge in case.edges]


def contacts(case):
    start, step = case.pick((31220, 20), (1_353_303_380, 20), (140, 20), (1_600_000_000, 1), (0, 300))
    group = {node: case.pick("1A", "1B", "2A", "Staff") for node in case.nodes}
    meetings = case.edges + case.rng.choices(case.edges, k=case.pick(0, 1, 5) * len(case.edges))
    times = itertools.accumulate(case.pick(0, 1, 1, 7) * step for _ in meetings)
    width = case.pick(3, 3, 5)
    header = case.pick(None, None, ["when", "badge", "seen", "class", "other"][:width])
    return header, [
        [start + t, a, b, group[a], group[b]][:width] for t, (a, b) in zip(times, meetings, strict=True)
    ]


def spells(case):
    time = case.pick(lambda t: 1990 + t, lambda t: t, lambda t: t + 0.25, lambda t: f"2021-03-{t + 1:02}")
    ends = case.pick(["person1", "person2"], ["tail", "head"], ["sender", "receiver"], ["mentor", "pupil"])
    times = case.pick(["from", "to"], ["start", "end"], ["onset", "terminus"], ["start_year", "end_year"])
    rows = [
        [*edge, time(t := case.rng.randint(0, 12)), time(t + case.rng.randint(0, 9))] for edge in case.edges
    ]
    shift = case.pick(0, 2)
    return (ends + times)[shift:] + (ends + times)[:shift], [row[shift:] + row[:shift] for row in rows]


def all_pairs(case):
    nodes = case.nodes
    pairs = case.pick(
        itertools.combinations(nodes, 2), itertools.permutations(nodes, 2), itertools.product(nodes, nodes)
    )
    no, yes = case.pick((0, 1), (0, 1), ("FALSE", "TRUE"), ("no", "yes"), (0.0, 1.0), (0, 3))
    header = case.pick(
        None, ["i", "j", "y"], ["Var1", "Var2", "Freq"], ["ego", "alter", "advice"], ["from", "to", "weight"]
    )
    return header, [[a, b, yes if case.graph.has_edge(a, b) else no] for a, b in pairs]


def survey(case):
    most = max(degree for _, degree in case.graph.degree)
    title = case.pick(
        "Friend {}", "friend{}", "Choice #{}", "Who would you work with? ({})", "alter_{}", "Peer {}"
    )
    blank = case.pick("", "", "NA", 99 if case.nodes[0] == 1 else "-")
    extras = {
        "Timestamp": lambda: f"2024/09/0{case.pick(1, 2)} 10:{case.rng.randint(10, 59)}",
        "Gender": lambda: case.pick("F", "M"),
        "Age": lambda: case.pick(11, 12, 13),
    }
    before, after = case.pick(([], []), (["Timestamp"], ["Age"]), ([], ["Gender", "Age"]))
    header = [
        *before,
        case.pick("Name", "id", "Student", "Your name"),
        *after,
        *map(title.format, range(1, most + 1)),
    ]
    return header, [
        [
            *(extras[key]() for key in before),
            node,
            *(extras[key]() for key in after),
            *[*case.named(node), *[blank] * most][:most],
        ]
        for node in case.nodes
    ]


def lists_in_cells(case):
    mark, shape = case.pick((", ", "{}"), ("; ", "{}"), ("|", "{}"), (", ", "[{}]"))
    header = case.pick(["Name", "Friends"], ["Pupil", "Who do you talk to?"], ["id", "contacts"])
    return header, [[node, shape.format(mark.join(map(str, case.named(node))))] for node in case.nodes]


def neighbour_lists(case):
    colon = case.pick("", "", ":")
    return None, [[f"{node}{colon}", *case.named(node)] for node in case.nodes]


def node_table(case):
    columns = {
        "party": lambda: case.pick("left", "right", "green"),
        "age": lambda: case.rng.randint(18, 70),
        "score": lambda: round(case.rng.random(), 3),
        "female": lambda: case.pick(0, 1),
        "town": lambda: case.pick("Ayr", "Bath", "Cork", "Deal"),
    }
    chosen = case.rng.sample(list(columns), case.pick(1, 2, 4))
    return [case.pick("id", "name", "node"), *chosen], [
        [node, *(columns[key]() for key in chosen)] for node in case.nodes
    ]


PLAIN_KINDS = [weighted, timed, described, two_mode, row_numbers, matrix, forest]
HARD_KINDS = [contacts, spells, all_pairs, survey, lists_in_cells, neighbour_lists]
KINDS = {kind.__name__: kind for kind in [*PLAIN_KINDS, *HARD_KINDS, node_table]}

"""The baseline beside Seldon, a Deffuant model in C++, on the square lattice that both can run."""

import ctypes
import logging
import math
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pyseldonlib

from benchmarks.yardsticks import clock, print_row
from model import AdaptiveDWModel, Network, load_network

SIDES = (32, 100)
BOUNDS = (0.1, 0.5)
COMPROMISE = 0.3
MOST_SWEEPS = 1000  # a sweep is N interactions, which Seldon calls an iteration
LEAST_INTERACTIONS = 10**7


@contextmanager
def silenced() -> Iterator[None]:
    """Seldon prints its settings from C++, past ``sys.stdout``."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL(None).fflush(None)
            os.dup2(kept, 1)
            os.close(kept)


def seldon_model(opinions: np.ndarray, bound: float, sweeps: int, seed: int) -> Any:
    """Unless told otherwise, it runs for ever and writes files as it goes."""
    quiet = pyseldonlib.Other_Settings(
        number_of_agents=len(opinions),
        connections_per_agent=0,
        n_output_agents=None,
        n_output_network=None,
        print_progress=False,
        output_initial=False,
    )
    with tempfile.TemporaryDirectory() as scratch:
        agents = Path(scratch, "agents.txt")
        agents.write_text("".join(f"{agent}, {x!r}\n" for agent, x in enumerate(opinions.tolist())))
        theirs = pyseldonlib.Deffuant_Model(
            sweeps, bound, COMPROMISE, True, seed, agent_file=str(agents), other_settings=quiet
        )
    if not np.allclose(theirs.agent_opinion(), opinions):
        sys.exit("Seldon did not take the opinions that it was given.")
    return theirs


def seldon_lattice(nodes: int) -> Network:
    lattice = seldon_model(np.zeros(nodes), 0.5, 1, 0).Network
    graph = nx.empty_graph(nodes)
    graph.add_edges_from((node, other) for node in range(nodes) for other in lattice.get_neighbours(node))
    return load_network(graph)


def measure(lattice: Network, bound: float) -> list[str]:
    """Our whole runs, with the stopping rule. Seldon has none, so it does as many sweeps as ours took."""
    nodes, ours, theirs, our_count, their_count = lattice.node_count, 0.0, 0.0, 0, 0
    our_spreads: list[float] = []
    their_spreads: list[float] = []
    while our_count < LEAST_INTERACTIONS:
        seed = len(our_spreads)
        model = AdaptiveDWModel(lattice, bound, COMPROMISE, reinforcement=0, decay=1, rng=seed)
        opinions, start = model.opinions.copy(), clock()
        done = model.advance(MOST_SWEEPS * nodes)
        ours, our_count = ours + clock() - start, our_count + done

        sweeps = math.ceil(done / nodes)
        peer = seldon_model(opinions, bound, sweeps, seed)
        with tempfile.TemporaryDirectory() as scratch:
            start = clock()
            peer.run(str(Path(scratch, "output")))
            theirs, their_count = theirs + clock() - start, their_count + sweeps * nodes
        our_spreads.append(float(model.opinions.std()))
        their_spreads.append(float(np.std(peer.agent_opinion())))
    ours, theirs = ours / our_count, theirs / their_count
    spreads = f"{np.mean(our_spreads):.3f}, {np.mean(their_spreads):.3f}"
    return [f"{ours * 1e9:.1f}", f"{theirs * 1e9:.0f}", f"{theirs / ours:.1f}", spreads]


def main() -> None:
    logging.disable(logging.INFO)
    AdaptiveDWModel().compile()
    header = ["Lattice", "c", "Ours, ns", "Seldon, ns", "Seldon ÷ ours", "Final SD: ours, Seldon's"]
    print_row(header, header=True)
    for side in SIDES:
        for bound in BOUNDS:
            with silenced():
                cells = measure(seldon_lattice(side**2), bound)
            print_row([f"{side} × {side}", bound, *cells])


if __name__ == "__main__":
    main()

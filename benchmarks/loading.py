"""Time and peak memory of loading edge lists of growing size.

    python benchmarks/loading.py [EDGES ...]

Each file is loaded in a fresh process. Memory is the peak that tracemalloc sees in a second, untimed load.
If both are linear in size, the last two columns stay level.
"""

import argparse
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from model.networks import load_network, read_network_bytes

STYLES = {
    "numbers": ("# FromNodeId\tToNodeId\n", "{}\t{}\n"),
    "names": ("Source,Target,Weight\n", "user {},user {},0.5\n"),
    "quoted": ('"from","to"\n', '"user {}","user {}"\n'),
    "gephi": ("Source,Target,Type,Weight\n", "{},{},Directed,1.0\n"),
    "contacts": ("", "{2} {0} {1}\n"),
}
EDGES_PER_NODE = 5


def write_edge_list(path: Path, style: str, edges: int) -> None:
    header, row = STYLES[style]
    ends = np.random.default_rng(0).integers(edges // EDGES_PER_NODE, size=(edges, 2))
    path.write_text(header + "".join(row.format(*pair, 20 * i) for i, pair in enumerate(ends.tolist())))


def measure(path: Path) -> tuple[float, int]:
    """Seconds and peak bytes."""
    read_network_bytes(b"1 2", "imports.txt")
    start = time.perf_counter()
    load_network(path)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    read_network_bytes(path.read_bytes(), path.name)
    return seconds, tracemalloc.get_traced_memory()[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", nargs="*", type=int, default=[10_000, 100_000, 300_000, 1_000_000])
    sizes = parser.parse_args().edges
    print(f"{'style':8} {'edges':>10} {'seconds':>8} {'peak MB':>8} {'us/edge':>8} {'bytes/edge':>11}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for style in STYLES:
            for edges in sizes:
                write_edge_list(path, style, edges)
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    seconds, peak = pool.submit(measure, path).result()
                per_edge = f"{seconds / edges * 1e6:8.2f} {peak / edges:11.0f}"
                print(f"{style:8} {edges:10,} {seconds:8.2f} {peak / 1e6:8.0f} {per_edge}", flush=True)


if __name__ == "__main__":
    main()

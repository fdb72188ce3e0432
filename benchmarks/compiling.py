"""How long a process waits for its compiled code: the first on a machine, and the next."""

import os
import subprocess
import sys
import tempfile

from benchmarks.yardsticks import ROOT, print_row

# Each row finds in the cache what the rows above it have left there.
CASES = {
    "The paper's model": "",
    "A user's weight rule": "weight_rule='docs/examples/my_rules.py:forgiving'",
    "A built-in variation": "zealots=0.1",
    "A user's variation": "variations=['docs/examples/fatigue.py:Fatigue']",
}
PROGRAM = """
import time
from adaptive_dw import AdaptiveDWModel
start = time.perf_counter()
model = AdaptiveDWModel("complete:100", rng=0, {})
model.advance(1000)
model.measures()
print(time.perf_counter() - start)
"""


def wait(arguments: str, cache: str) -> float:
    """The seconds from the end of the import to the first measures, in a new process."""
    command, settings = [sys.executable, "-c", PROGRAM.format(arguments)], {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output(command, cwd=ROOT, env=os.environ | settings))


def main() -> None:
    print_row(["Model", "First process, s", "Second process, s"], header=True)
    with tempfile.TemporaryDirectory() as cache:
        for name, arguments in CASES.items():
            print_row([name, f"{wait(arguments, cache):.1f}", f"{wait(arguments, cache):.2f}"])


if __name__ == "__main__":
    main()

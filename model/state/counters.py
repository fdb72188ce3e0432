"""The whole numbers of a run. They are the cells of one array, so that compiled code can change them."""

import numpy as np

INTERACTIONS = 0  # the time t
COMPROMISES = 1
MOVES = 2  # how many times a tie has moved
LOGGED = 3  # the rows in the log of meetings
RUNNING_HOOK = 4  # the number of the hook to blame for an exception, or −1
LAST_AGENT = 5  # the one that ``anyone`` drew last
DOUBT = 6  # 1 if the stopping rule must look again after this interaction
KEPT_END = 7  # the end of a tie that is about to move, or −1
NEWCOMER = 8  # the agent to which it moves
RESTLESS_TIE = 9  # where the search for a tie that is not at rest goes on
REPLAYED = 10  # how many of the given contacts have met

GOING, CONVERGED, REFUSED = range(3)
"""How a call of a loop ended. REFUSED: the next interaction is faulty, and ``interact`` will say why."""


def new_counters() -> np.ndarray:
    counters = np.zeros(REPLAYED + 1, np.int64)
    counters[RUNNING_HOOK] = counters[KEPT_END] = -1
    return counters

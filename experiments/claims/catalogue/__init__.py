"""The claims, in our words and in the paper's order.

Where the paper names no values for a parameter, a claim averages over all of them. "Small c" is 0.1 and 0.2
unless the paper is more exact, and "small and moderate c" runs to 0.5, as it does for the sparse ER graphs.
A trend is tested by its two ends.
"""

from experiments.claims.catalogue import complete, cycles, overview, random_graphs, real

CLAIMS = {
    "Across networks": overview.CLAIMS,
    "Complete graphs": complete.CLAIMS,
    "Erdős–Rényi graphs": random_graphs.CLAIMS,
    "Cycle-like graphs": cycles.CLAIMS,
    "NetScience": real.NETSCIENCE_CLAIMS,
    "Facebook networks": real.FACEBOOK_CLAIMS,
}

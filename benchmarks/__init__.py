"""Speed, as ratios against yardsticks measured in the same run. ``make bench`` runs all of it."""

import os

# What is timed is compiled code, even in a short run. The benchmark of the first start takes this back.
os.environ.setdefault("ADAPTIVE_DW_COMPILE", "always")

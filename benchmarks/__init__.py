"""Speed, as ratios against yardsticks measured in the same run. ``make bench`` runs all of it."""

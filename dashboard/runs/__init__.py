"""Playing a plan, a few milliseconds at a time: one run, or an experiment of many."""

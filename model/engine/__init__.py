"""What makes a run fast and exact: the compiled loops, the stopping rule, and the fit to Numba and Mesa."""

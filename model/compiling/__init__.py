"""All that is particular to Numba: when code is compiled, how, and where it is kept."""

"""Figures of a sweep, and a page to browse them."""

KINDS = ("line", "heatmap", "bifurcation", "history")

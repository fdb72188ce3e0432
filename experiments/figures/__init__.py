"""Figures of a sweep, and a page to browse them."""

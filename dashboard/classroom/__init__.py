"""A class: the teacher's board, and what it puts on the students' pages.

The ``room`` has one activity at a time, an ``assignment`` or a ``survey``. The server holds all that is known
of a ``seat``: what it was dealt, its vote and its runs. A phone only shows that, so a late arrival, a reload
and a phone that wakes are all the same case. What a phone or the board says is sent again until it is
acknowledged, and has an id so that it counts once. Everything is kept in memory, under random names.
"""

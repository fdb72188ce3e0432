"""A class: the teacher's board, and what it puts on the students' pages.

The ``room`` has one activity at a time, an ``assignment`` or a ``survey``. Each says what the board and each
student should see now, and the socket sends what has changed. So a late arrival, a reload and a phone that
wakes are all the same case. Everything is kept in memory, and a student is only a random name.
"""

"""A plan as people see it: on the screen, in its link and in saved files."""

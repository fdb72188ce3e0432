"""The fit to a log of meetings, by exact likelihood."""

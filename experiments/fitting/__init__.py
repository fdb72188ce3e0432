"""Fit the model to a log of meetings or to waves of opinions. ``api.fit`` is the way in."""

"""Where a run's time went. ``waiting.py`` judges one state, and ``explanation.py`` replays a whole run."""

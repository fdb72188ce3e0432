"""The versions that stored results carry."""

__version__ = "1.2.0"

STREAM_VERSION = 1
"""Names the mapping from seeds to runs. It changes only if the same seeds would give another run."""

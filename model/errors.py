"""Errors whose message is written for the user, and is shown without a traceback."""


class InputError(ValueError):
    """Something the user gave is wrong. The message names the cause and the remedy."""


class RuleError(InputError):
    """A user's rule cannot be loaded, failed, or returned a value outside [0, 1]."""

"""The formats that have a specification. Each reader gives a ``RawGraph``."""

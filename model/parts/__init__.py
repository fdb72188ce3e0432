"""The base classes of ``AdaptiveDWModel``: what it offers besides its time step."""

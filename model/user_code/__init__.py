"""A user's own code: loading it, naming it by what it does, and sending it to workers."""

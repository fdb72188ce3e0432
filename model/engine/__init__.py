"""Many interactions in one call.

``loop`` is the time step for any run, and ``papers_loop`` does the paper's model faster. A ``program`` joins
the hooks that are on. They are handed the ``views`` and ``meetings``, and may call the ``services``.
"""

"""Start the page: ``python server.py``, or ``solara run server.py --no-check-version``."""

import sys

from dashboard.cli import main

# `solara run` also executes this file as __main__, but with its own server already loaded.
if "solara.server.starlette" in sys.modules:
    from dashboard.page import Layout, Page, title  # noqa: F401
elif __name__ == "__main__":
    sys.exit(main())

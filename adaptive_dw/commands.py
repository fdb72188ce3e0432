"""The two installed commands, which work whatever files the user's folder holds."""

from adaptive_dw.search_path import put_ours_first

__all__ = ["batch", "server"]


def batch() -> int:
    """``adaptive-dw``"""
    put_ours_first()
    from batch import main

    return main()


def server() -> int:
    """``adaptive-dw-server``"""
    put_ours_first()
    from server import main

    return main()

"""What the search for clusters and the stopping rule ask about ties.

A *judge* is the confidence bound itself where all agents share it. With variations it is the run, which
answers with a method of the same name. The *reach* of a tie is the larger of its two ends' bounds.
"""

import inspect
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

from model.engine.jit import KERNEL_OPTIONS

__all__ = ["longest_reach", "reach_at", "reach_between", "restless_tie"]


def _question(of_a_bound: Callable[..., Any]) -> Callable[..., Any]:
    name = of_a_bound.__name__

    def ask(judge: Any, *more: Any) -> Any:
        return of_a_bound(judge, *more) if isinstance(judge, float) else getattr(judge, name)(*more)

    def choose(judge: Any, *more: Any) -> Any:
        return of_a_bound if isinstance(judge, types.Float) else judge.instance_class.compiled[name]

    ask.__signature__ = choose.__signature__ = inspect.signature(of_a_bound)  # type: ignore[attr-defined]
    overload(ask, jit_options=KERNEL_OPTIONS, strict=False)(choose)
    return ask


@_question
def reach_at(bound: float, place: int) -> float:
    """The reach of the tie at this place of the adjacency."""
    return bound


@_question
def reach_between(bound: float, one: int, other: int) -> float:
    """The reach of the tie between two nodes that were neighbours; negative if they no longer are."""
    return bound


@_question
def longest_reach(bound: float) -> float:
    """No tie reaches further than this."""
    return bound


@_question
def restless_tie(bound: float) -> tuple[int, int]:
    """The nodes of a tie that keeps the run going however narrow the clusters are, or −1, −1."""
    return -1, -1

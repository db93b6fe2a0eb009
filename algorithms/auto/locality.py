"""Numbering customers so that neighbours on the road are neighbours in memory.

The search mostly reads arcs between near customers. In the user's order they are strewn over the
whole matrix, and half of an iteration goes on waiting for them.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..problem import NO_ROAD, Problem

CLOSE_ENOUGH = 4  # customers


def neighbourly_order(problem: Problem) -> list[int]:
    """Every customer, by halving the town again and again between two far ends."""
    depot = problem.depot_place(0)
    order: list[int] = []
    groups = [np.arange(len(problem.customers))]
    while groups:
        group = groups.pop()
        if len(group) <= CLOSE_ENOUGH:
            order += group.tolist()
            continue
        # Begin at the end nearer to the last customer numbered, so that the halves join up.
        far = group[_apart(problem, order[-1] if order else depot, group).argmax()]
        near = group[_apart(problem, far, group).argmax()]
        along = _apart(problem, near, group) - _apart(problem, far, group)
        groups += np.array_split(group[along.argsort(kind="stable")], 2)[::-1]
    return order


def _apart(problem: Problem, place: int, others: NDArray[np.intp]) -> NDArray[np.int64]:
    """The times from a place to others. One with no road counts as near, so as not to be an end."""
    times = problem.time[0, place, others].astype(np.int64)
    return np.where(times < NO_ROAD, times, 0)

"""Compiling a solver ahead of its run."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from ...problem import Customer, Depot, Problem, Vehicle
from ...search import Outcome, Search
from ...solution import Route, Solution


@cache
def rehearse(solve: Callable[[Problem, Search], Outcome]) -> None:
    """Solve a toy job with and without a starting plan. Kernels are the same for every job."""
    places = np.arange(6, dtype=np.int32)
    matrix = np.abs(places[:, None] - places)[None]
    customers = tuple(Customer(demand=demand) for demand in (2, 1, 2, 1, 9))
    toy = Problem(matrix, matrix, customers, (Depot(),), (Vehicle(count=3, capacity=3),))
    for start in (None, Solution((Route(0, 0, 0, (0, 1)),))):
        solve(toy, Search(iterations=2, threads=1, start=start))

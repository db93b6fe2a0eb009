"""A mixed-integer program, built from arrays and solved by HiGHS on a thread of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and factors, broadcast together
POLL_S = 0.005
LAST_WAIT_S = 0.02


class Limits(NamedTuple):
    """When HiGHS must stop."""

    seconds: float
    nodes: int | None
    stopped: Callable[[], bool]


@dataclass
class Answer:
    """What HiGHS has found so far."""

    values: Floats | None = None
    bound: float = -np.inf
    reduced_costs: Floats | None = None
    optimal: bool = False
    nodes: int = 0


class Program:
    """Columns and rows. The objective is given to each solve."""

    def __init__(self) -> None:
        self.low, self.high = np.zeros(0), np.zeros(0)
        self.whole = np.zeros(0, np.bool_)
        self._row_low, self._row_high = np.zeros(0), np.zeros(0)
        self._entries: list[tuple[Any, ...]] = []
        self.detail = slice(0)  # rows that cost `relax` much time and add little to its bound

    @property
    def row_count(self) -> int:
        return len(self._row_low)

    def columns(self, count: int, low: ArrayLike, high: ArrayLike, whole: bool = False) -> Indices:
        """Add variables."""
        first = len(self.low)
        self.low = np.append(self.low, np.broadcast_to(low, count))
        self.high = np.append(self.high, np.broadcast_to(high, count))
        self.whole = np.append(self.whole, np.full(count, whole))
        return np.arange(first, first + count)

    def rows(self, count: int, low: ArrayLike, high: ArrayLike, *terms: Term) -> None:
        """Add constraints. The terms number them from 0."""
        for term in terms:
            rows, columns, factors = (part.ravel() for part in np.broadcast_arrays(*term))
            self._entries.append((rows + len(self._row_low), columns, factors))
        self._row_low = np.append(self._row_low, np.broadcast_to(low, count))
        self._row_high = np.append(self._row_high, np.broadcast_to(high, count))

    def total(self, *terms: tuple[ArrayLike, ArrayLike]) -> Floats:
        """A factor for every column, from pairs of columns and factors."""
        factors = np.zeros(len(self.low))
        for columns, factor in terms:
            np.add.at(factors, np.asarray(columns, np.int64), np.asarray(factor))
        return factors

    def relax(self, costs: Floats, limits: Limits) -> Answer:
        """Solve without integrality, and without the rows of detail."""
        highs, answer = self._load(costs, np.arange(len(costs)), limits, whole=False), Answer()
        highs.setOptionValue("presolve", "off")
        if _run(highs, (highs.cbSimplexInterrupt,), limits) and _is_optimal(highs):
            solution = highs.getSolution()
            values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
            answer = Answer(values, float(costs @ values), reduced, True)
        return answer

    def solve(self, costs: Floats, kept: Indices, start: Floats | None, limits: Limits) -> Answer:
        """Solve with all but the `kept` columns at 0. `start` holds NaN where it is silent."""
        highs, answer = self._load(costs, kept, limits, whole=True), Answer()
        if start is not None:
            known = np.flatnonzero(~np.isnan(start[kept]))
            highs.setSolution(len(known), known.astype(np.int32), start[kept][known])

        def keep(found: Any) -> None:
            values = np.zeros(len(costs))
            values[kept] = found
            answer.values = values

        def note_bound(event: Any) -> None:
            answer.bound = max(answer.bound, event.data_out.mip_dual_bound)
            answer.nodes = event.data_out.mip_node_count

        highs.cbMipImprovingSolution.subscribe(lambda event: keep(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(note_bound)
        if _run(highs, (highs.cbMipInterrupt,), limits):
            answer.optimal = _is_optimal(highs)
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return Answer()  # the best plan is a solution, so this is a numerical failure
            if highs.getSolution().value_valid:
                keep(highs.getSolution().col_value)
            answer.bound = highs.getInfo().mip_dual_bound
        return replace(answer)  # a copy, which a HiGHS that is still running cannot change

    def _load(self, costs: Floats, kept: Indices, limits: Limits, whole: bool) -> highspy.Highs:
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        shape = len(self._row_low), len(self.low)
        matrix = sparse.csc_matrix((factors.astype(float), (rows, columns)), shape)[:, kept]
        used = np.ones(self.row_count, np.bool_)
        used[self.detail] = whole
        matrix = matrix[used]
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", max(limits.seconds, 1e-3))
        if limits.nodes is not None:
            highs.setOptionValue("mip_max_nodes", min(limits.nodes, 2**31 - 1))
        no_entries = np.zeros(0, np.int32)
        sides = self._row_low[used], self._row_high[used]
        highs.addRows(matrix.shape[0], *sides, 0, no_entries, no_entries, [])
        bounds = self.low[kept], self.high[kept]
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        highs.addCols(len(kept), costs[kept], *bounds, *entries)
        if whole:
            everyone = np.arange(len(kept), dtype=np.int32)
            highs.changeColsIntegrality(len(kept), everyone, self.whole[kept].astype(np.uint8))
        return highs


def _is_optimal(highs: highspy.Highs) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _run(highs: highspy.Highs, checkpoints: tuple[Any, ...], limits: Limits) -> bool:
    """Whether HiGHS ended in time. If not, it is left to stop at its next checkpoint."""
    stop = threading.Event()
    for checkpoint in checkpoints:
        checkpoint.subscribe(lambda event: event.interrupt(stop.is_set()))
    thread = threading.Thread(target=highs.run)
    thread.start()
    try:
        while thread.is_alive() and not limits.stopped():
            thread.join(POLL_S)
    finally:
        stop.set()
    thread.join(LAST_WAIT_S)
    return not thread.is_alive()

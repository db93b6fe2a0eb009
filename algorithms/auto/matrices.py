"""The search's matrices and neighbour lists."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..kernels.model import Records
from ..objective import rates
from ..problem import NO_ROAD, NORMAL_SPEED, Problem

Matrix = NDArray[np.int32]
BLOCK = 256  # rows at a time, to bound memory
WAIT_WEIGHT, LATE_WEIGHT = 0.2, 1.0  # in the closeness of two visits (Vidal and others, 2013)


def least_times(problem: Problem) -> Matrix:
    """Times that no vehicle beats, at any hour, even by way of a reload."""
    time = _least(problem, problem.time)
    for home in {problem.depot_place(v.depot) for v in problem.vehicles if v.trips > 1}:
        by_depot = time[:, home, None].astype(np.uint32) + time[home].astype(np.uint32)
        time = np.minimum(time.view(np.uint32), by_depot).view(np.int32)
    fastest = max((speed for _, speed in problem.traffic), default=NORMAL_SPEED)
    if fastest > NORMAL_SPEED:
        time = np.where(time < NO_ROAD, time // np.int32(-(-fastest // NORMAL_SPEED)), time)
    return time


def arc_costs(problem: Problem, time: Matrix) -> tuple[Matrix, list[float]]:
    """A matrix of costs, and what each kind of vehicle is charged for a unit of it.

    The charge is exact for a plain job. Otherwise it is fitted on a sample of arcs.
    """
    sample = (slice(None, None, 1 + len(time) // 50),) * 2
    by_time, by_distance = [], []
    roads = (problem.time[:, sample[0], sample[1]] < NO_ROAD).all(axis=0)
    for vehicle in problem.vehicles:
        rate = rates(problem, vehicle)
        by_time.append((rate.drive + rate.duration) * problem.time[vehicle.matrix][sample][roads])
        by_distance.append(rate.distance * problem.distance[vehicle.matrix][sample][roads])
    cost = _least(problem, problem.distance) if np.sum(by_distance) > np.sum(by_time) else time
    total = max(int(cost[sample][roads].sum(dtype=np.int64)), 1)
    return cost, [
        float(a.sum() + b.sum()) / total for a, b in zip(by_time, by_distance, strict=True)
    ]


def _least(problem: Problem, matrices: Matrix) -> Matrix:
    used = sorted({vehicle.matrix for vehicle in problem.vehicles if vehicle.count})
    least = matrices[used[0]]
    for index in used[1:]:
        least = np.minimum(least, matrices[index])
    return np.require(least, requirements=["C", "W"])


def transposed(matrix: Matrix) -> Matrix:
    """The matrix by columns. A symmetric one is shared, which halves its load on the cache."""
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def likely_neighbours(
    times: Matrix, nodes: Records, days: NDArray[np.int32], count: int, after: bool
) -> NDArray[np.uint32]:
    """For each visit, those of its day likeliest to come just after it, or just before.

    `times` has a row for each place: to the others if `after`, else from them. A list that the
    day cannot fill is padded with the visit itself.
    """
    opens, close, unload = (nodes[name].astype(np.float32) for name in ("open", "close", "unload"))

    def closeness(rows: slice) -> NDArray[np.float32]:
        drive = times[nodes["place"][rows]][:, nodes["place"]].astype(np.float32)
        own, others = (rows, None), (None, slice(None))
        first, second = (own, others) if after else (others, own)
        ready = drive + unload[first]
        drive += WAIT_WEIGHT * np.maximum(opens[second] - close[first] - ready, 0)
        drive += LATE_WEIGHT * np.maximum(opens[first] + ready - close[second], 0)
        drive[days[own] != days[others]] = np.inf
        np.fill_diagonal(drive[:, rows], np.inf)
        return drive

    return _nearest(closeness, len(nodes), count)


def nearest_visits(out: Matrix, back: Matrix, nodes: Records, count: int) -> NDArray[np.uint32]:
    """For each visit, itself and then the others by the quicker way between them."""

    def closeness(rows: slice) -> NDArray[np.float32]:
        places = nodes["place"][rows]
        drive = np.minimum(out[places], back[places])[:, nodes["place"]].astype(np.float32)
        np.fill_diagonal(drive[:, rows], -1)
        return drive

    return _nearest(closeness, len(nodes), count)


def _nearest(
    closeness: Callable[[slice], NDArray[np.float32]], size: int, count: int
) -> NDArray[np.uint32]:
    count = min(count, size)
    nearest = np.empty((size, count), np.uint32)
    for start in range(0, size, BLOCK):
        rows = slice(start, min(start + BLOCK, size))
        apart = closeness(rows)
        chosen = np.argpartition(apart, count - 1, axis=1)[:, :count]
        apart = np.take_along_axis(apart, chosen, axis=1)
        chosen = np.where(np.isinf(apart), np.arange(size)[rows, None], chosen)
        nearest[rows] = np.take_along_axis(chosen, apart.argsort(axis=1, kind="stable"), axis=1)
    return nearest

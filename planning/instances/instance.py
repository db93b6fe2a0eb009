"""A benchmark instance in its file's own numbers, and its conversion to a Problem."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algorithms.problem import NEVER, Customer, Depot, Goal, Problem, Scale, Vehicle
from ...errors import InputError
from ..limits import MAX_NUMBER, MAX_STOPS
from ..units import LoadScale, down, up

ROUNDINGS = ("exact", "dimacs", "nearest")
FINEST_SCALE = 10**6
Line = tuple[int, list[str]]  # its number in the file, and its words


class Node(NamedTuple):
    """A customer or a depot."""

    x: float = 0.0
    y: float = 0.0
    demand: float = 0.0
    service: float = 0.0
    open: float = 0.0
    close: float = math.inf
    days: tuple[tuple[int, ...], ...] = ((0,),)


class Fleet(NamedTuple):
    """One depot's vehicles. A size of None is no limit."""

    size: int | None
    capacity: float
    max_time: float = math.inf


@dataclass(frozen=True)
class Instance:
    """`arcs`, if the file lists them, has the customers first and then the depots."""

    customers: list[Node]
    depots: list[Node]
    fleets: list[Fleet]
    days: int = 1
    arcs: NDArray[np.float64] | None = None
    located: bool = True


def numbers(line: Line, least: int = 1) -> list[float]:
    """A line's words as finite numbers."""
    try:
        values = [float(word) for word in line[1]]
    except ValueError:
        values = []
    if len(values) < least or not all(abs(value) <= MAX_NUMBER for value in values):
        raise InputError(
            f'line {line[0]} ("{" ".join(line[1])[:60]}") should hold {least} or more numbers.'
        )
    return values


def count(value: float, what: str, least: int, most: int) -> int:
    """A whole number within bounds."""
    if not (value.is_integer() and least <= value <= most):
        raise InputError(f"{what} is {value:g}; it must be a whole number, {least} to {most:,}.")
    return int(value)


def to_problem(instance: Instance, rounding: str, first: int | None, objective: str) -> Problem:
    """Scale as finely as fits. Times round up, so that a feasible plan is truly feasible."""
    customers = instance.customers[:first]
    nodes = [*customers, *instance.depots]
    _check(instance, nodes)
    positions = np.array([(node.x, node.y) for node in nodes])
    if instance.arcs is None:
        arcs = np.hypot(*(np.subtract.outer(axis, axis) for axis in positions.T))
    else:
        kept = [*range(len(customers)), *range(len(instance.customers), len(instance.arcs))]
        arcs = instance.arcs[np.ix_(kept, kept)]
        np.fill_diagonal(arcs, 0)
    if rounding == "dimacs":
        arcs = np.floor(arcs * 10 + 1e-9) / 10
    elif rounding == "nearest":
        arcs = np.floor(arcs + 0.5)
    scale = _finest_scale(instance, nodes, arcs)
    load = LoadScale.fitting([node.demand for node in customers])
    arcs *= scale

    def latest(time: float) -> int:
        return down(time, scale, NEVER)

    return Problem(
        time=np.ceil(arcs - 1e-6).astype(np.int32)[None],
        distance=np.rint(arcs).astype(np.int32)[None],
        customers=tuple(
            Customer(
                demand=load.need(node.demand),
                unload=up(node.service, scale),
                windows=((min(up(node.open, scale), latest(node.close)), latest(node.close)),),
                days=node.days,
            )
            for node in customers
        ),
        depots=tuple(Depot(up(node.open, scale), latest(node.close)) for node in instance.depots),
        vehicles=tuple(
            Vehicle(
                count=len(customers) if fleet.size is None else fleet.size,
                capacity=load.limit(fleet.capacity),
                depot=depot,
                max_time=latest(fleet.max_time),
            )
            for depot, fleet in enumerate(instance.fleets)
        ),
        days=instance.days,
        goal=Goal(objective),
        scale=Scale(float(scale), float(scale)),
        positions=positions if instance.located else None,
    )


def _check(instance: Instance, nodes: list[Node]) -> None:
    if not instance.customers or len(nodes) > MAX_STOPS:
        raise InputError(f"it has {len(instance.customers):,} customers; give 1 to {MAX_STOPS:,}.")
    for index, node in enumerate(nodes):
        if min(node.demand, node.service, node.open) < 0 or node.close < node.open:
            who = (
                f"customer {index + 1}" if index < len(nodes) - len(instance.depots) else "a depot"
            )
            raise InputError(f"{who} has a negative value, or closes before it opens.")
    if any(min(fleet.capacity, fleet.max_time) <= 0 for fleet in instance.fleets):
        raise InputError("a capacity or a longest duration is not above 0.")


def _finest_scale(instance: Instance, nodes: list[Node], arcs: NDArray[np.float64]) -> int:
    """The greatest power of ten at which no route's clock can pass `NEVER`."""
    latest_open = max(node.open for node in nodes)
    services = [node.service for node in nodes]
    horizon = min(
        max(depot.close for depot in instance.depots),
        latest_open + max(fleet.max_time for fleet in instance.fleets),
        latest_open + arcs.max(axis=1).sum() + sum(services),
    )
    longest = max(horizon, latest_open) + arcs.max() + max(services) + 1
    if longest >= NEVER:
        raise InputError(f"its times reach {longest:.3g}; the limit is {NEVER:,}. Scale them down.")
    return min(FINEST_SCALE, 10 ** math.floor(math.log10(NEVER / longest)))

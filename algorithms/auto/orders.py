"""Which of an order's visits are made, and which are owed."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record, Records
from .arrays import NOWHERE, Job


@inline_kernel
def served(nodes: Records, order: Record) -> int:
    """The order's visits that are on a route, as bits."""
    bits = 0
    for visit in range(int(order.first), int(order.last)):
        bits |= int(nodes[visit].route != NOWHERE) << (visit - order.first)
    return bits


@inline_kernel
def owed(job: Job, nodes: Records, order: Record) -> int:
    """The visits that the order still lacks, by the pattern that `evaluate` would hold it to."""
    made = served(nodes, order)
    if order.last_pattern - order.first_pattern == 1:
        return job.patterns[order.first_pattern] & ~made
    return _closest_pattern(job.visits, job.patterns, order, made) & ~made


@inline_kernel
def weight(job: Job, order: Record, bits: int) -> int:
    """What it weighs to miss these visits of the order."""
    total = 0
    for visit in range(int(order.first), int(order.last)):
        total += job.visits[visit].weight * (bits >> (visit - order.first) & 1)
    return total


@helper_kernel
def _closest_pattern(visits: Records, patterns: Records, order: Record, made: int) -> int:
    closest, least = made, 1 << 30
    for index in range(order.first_pattern, order.last_pattern):
        pattern = patterns[index]
        if made & ~pattern:
            continue
        distance = 0
        for visit in range(int(order.first), int(order.last)):
            if pattern >> (visit - order.first) & 1:
                distance += 64
            elif visits[visit].driver != NOWHERE:
                distance += 1
        if distance < least:
            closest, least = pattern, distance
    return closest

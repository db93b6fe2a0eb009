"""Dijkstra's search in integers, from one node until all the wanted nodes are settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import helper_kernel, inline_kernel, lean_kernel

COST, MS, MM = range(3)  # the columns of a link's weight
PARENT = 0  # in a node's trail, the link that led to it takes the place of the cost
UNREACHED = 2**62


class Links(NamedTuple):
    """Node `n` has the links `first[n]` to `first[n + 1]`."""

    first: np.ndarray
    head: np.ndarray
    weight: np.ndarray


class Work(NamedTuple):
    """One thread's working arrays."""

    cost: np.ndarray
    trail: np.ndarray
    wanted: np.ndarray
    heap_cost: np.ndarray
    heap_node: np.ndarray


def new_work(links: Links) -> Work:
    """Working arrays for searches over `links`."""
    nodes, room = len(links.first) - 1, len(links.head) + 8  # each link pushes once at most
    return Work(
        np.empty(nodes, np.int64),
        np.empty((nodes, 3), np.int64),
        np.zeros(nodes, np.bool_),
        np.empty(room, np.int64),
        np.empty(room, np.int32),
    )


@inline_kernel
def _push(costs: np.ndarray, nodes: np.ndarray, place: int, cost: int, node: int) -> None:
    while place > 0:
        parent = (place - 1) >> 2
        if costs[parent] <= cost:
            break
        costs[place], nodes[place] = costs[parent], nodes[parent]
        place = parent
    costs[place], nodes[place] = cost, node


@inline_kernel
def _drop_least(costs: np.ndarray, nodes: np.ndarray, size: int) -> None:
    """Remove the top of a four-way heap that is left with `size` entries.

    Entries past the end are UNREACHED, so that the least child is found without a branch.
    """
    cost, node = costs[size], nodes[size]
    costs[size] = UNREACHED
    place, child = 0, 1
    while child < size:
        left = child + (costs[child + 1] < costs[child])
        right = child + 2 + (costs[child + 3] < costs[child + 2])
        child = left + (right - left) * (costs[right] < costs[left])
        if costs[child] >= cost:
            break
        costs[place], nodes[place] = costs[child], nodes[child]
        place, child = child, 4 * child + 1
    if size:
        costs[place], nodes[place] = cost, node


@helper_kernel
def _search(links: Links, work: Work, source: int, targets: np.ndarray) -> None:
    """Equal costs go to the quicker path, then the shorter, so every search gives one answer."""
    first, head, weight = links
    cost, trail, wanted, costs, nodes = work
    for node in range(len(cost)):
        cost[node] = UNREACHED
    waiting = 0
    for target in targets:
        waiting += not wanted[target]
        wanted[target] = True
    cost[source] = trail[source, MS] = trail[source, MM] = 0
    for place in range(4):
        costs[place] = UNREACHED
    _push(costs, nodes, 0, 0, source)
    size, bound = 1, UNREACHED
    while size and costs[0] <= bound:
        spent, node = costs[0], nodes[0]
        size -= 1
        _drop_least(costs, nodes, size)
        if spent > cost[node]:
            continue
        if wanted[node]:
            wanted[node] = False
            waiting -= 1
            if waiting == 0:
                bound = spent
        for link in range(first[node], first[node + 1]):
            onward, total = head[link], spent + weight[link, COST]
            if total > cost[onward]:
                continue
            ms, mm = trail[node, MS] + weight[link, MS], trail[node, MM] + weight[link, MM]
            if total == cost[onward] and (ms, mm) >= (trail[onward, MS], trail[onward, MM]):
                continue
            cost[onward] = total
            trail[onward, PARENT], trail[onward, MS], trail[onward, MM] = link, ms, mm
            costs[size + 3] = UNREACHED
            _push(costs, nodes, size, total, onward)
            size += 1
    for target in targets:
        wanted[target] = False


@lean_kernel
def measure(
    links: Links,
    work: Work,
    source: int,
    targets: np.ndarray,
    seconds: np.ndarray,
    metres: np.ndarray,
) -> None:
    """Fill one row of each matrix, with NaN where there is no path."""
    _search(links, work, source, targets)
    for column, target in enumerate(targets):
        reached = work.cost[target] < UNREACHED
        seconds[column] = work.trail[target, MS] / 1000 if reached else np.nan
        metres[column] = work.trail[target, MM] / 1000 if reached else np.nan


@lean_kernel
def mark_detours(links: Links, cost: np.ndarray, seen: np.ndarray, beaten: np.ndarray) -> None:
    """Mark each link that costs more than a path of two or three links. `cost` is all UNREACHED."""
    first, head, weight = links
    for node in range(len(first) - 1):
        count, dearest = 0, 0
        for link in range(first[node], first[node + 1]):
            cost[head[link]], seen[count] = weight[link, COST], head[link]
            dearest = max(dearest, weight[link, COST])
            count += 1
        place = 0
        for _ in range(2):
            reached = count
            while place < reached:
                middle = seen[place]
                place += 1
                for link in range(first[middle], first[middle + 1]):
                    onward, total = head[link], cost[middle] + weight[link, COST]
                    if total < min(dearest, cost[onward]):
                        if cost[onward] == UNREACHED:
                            seen[count] = onward
                            count += 1
                        cost[onward] = total
        for link in range(first[node], first[node + 1]):
            beaten[link] = cost[head[link]] < weight[link, COST]
        for place in range(count):
            cost[seen[place]] = UNREACHED

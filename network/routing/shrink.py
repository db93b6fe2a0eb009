"""A smaller graph with the same distances, for when there are many searches to make.

Nodes with few links are bypassed, round after round. That removes chains and dead ends, yet
keeps what they allow, such as turning round at the end of a cul-de-sac. Links that a short
detour beats are dropped, which leaves more nodes with few links.
"""

from __future__ import annotations

import numpy as np

from ...monitor import Monitor
from ..lines import spread
from .dijkstra import UNREACHED, Links, mark_detours

_MOST_ROUNDS = 50
_LEAST_GAIN = 0.02  # of the nodes, for another round to pay
_SEARCHES_PER_NEW_LINK = 25  # the more searches, the more shrinking pays
_MOST_NEW_LINKS = 120


def pack(tail: np.ndarray, head: np.ndarray, weight: np.ndarray, nodes: int) -> Links:
    """Links that are sorted by tail, as the search takes them."""
    first = np.concatenate([[0], np.cumsum(np.bincount(tail, minlength=nodes))])
    return Links(first.astype(np.uint32), head.astype(np.uint32), np.ascontiguousarray(weight))


def shrink(
    links: Links, keep: np.ndarray, searches: int, monitor: Monitor
) -> tuple[Links, np.ndarray]:
    """The smaller graph, and the new number of each old node. Nodes in `keep` stay."""
    nodes = len(links.first) - 1
    tail = np.repeat(np.arange(nodes), np.diff(links.first))
    tail, head, weight = _best_of_parallel(tail, links.head.astype(np.int64), links.weight, nodes)
    free = np.ones(nodes, bool)
    free[keep] = False
    most_new = min(4 + searches // _SEARCHES_PER_NEW_LINK, _MOST_NEW_LINKS)
    lot = np.random.default_rng(0).permutation(nodes)
    for _ in range(_MOST_ROUNDS):
        monitor.check()
        leaving, entering = np.bincount(tail, minlength=nodes), np.bincount(head, minlength=nodes)
        growth = leaving * entering - leaving - entering
        chosen = _apart(free & (growth <= most_new), growth * nodes + lot, tail, head)
        into = np.flatnonzero(chosen[head])
        which, out = spread((np.cumsum(leaving) - leaving)[head[into]], leaving[head[into]])
        into, stay = into[which], np.flatnonzero(~(chosen[tail] | chosen[head]))
        tail, head, weight = _best_of_parallel(
            np.concatenate([tail[stay], tail[into]]),
            np.concatenate([head[stay], head[out]]),
            np.concatenate([weight.take(stay, 0), weight.take(into, 0) + weight.take(out, 0)]),
            nodes,
        )
        needed = np.flatnonzero(~detours(pack(tail, head, weight, nodes)))
        tail, head, weight = tail[needed], head[needed], weight.take(needed, 0)
        free &= ~chosen
        if chosen.sum() <= _LEAST_GAIN * free.sum():
            break
    free[keep] = True
    number = np.cumsum(free) - 1
    return pack(number[tail], number[head], weight, free.sum()), number


def detours(links: Links) -> np.ndarray:
    """Which links are on no cheapest path, as far as a short look shows."""
    nodes, beaten = len(links.first) - 1, np.zeros(len(links.head), bool)
    mark_detours(links, np.full(nodes, UNREACHED), np.empty(nodes, np.int64), beaten)
    return beaten


def _apart(able: np.ndarray, rank: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Many of the able nodes, no two of them linked, with low ranks first."""
    chosen = np.zeros_like(able)
    for _ in range(3):
        both = able[tail] & able[head]
        tail, head = tail[both], head[both]
        winners = able.copy()
        winners[np.where(rank[tail] > rank[head], tail, head)] = False
        chosen |= winners
        able = able & ~winners
        able[head[winners[tail]]] = able[tail[winners[head]]] = False
    return chosen


def _best_of_parallel(
    tail: np.ndarray, head: np.ndarray, weight: np.ndarray, nodes: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The links sorted by tail, without loops, and with only the best between any two nodes."""
    pair = tail * nodes + head
    order = np.argsort(pair, kind="stable")
    order = order[(tail != head)[order]]
    pair = pair[order]
    repeats = np.diff(pair, prepend=-1) == 0
    rivals = np.flatnonzero(repeats | np.roll(repeats, -1))
    order[rivals] = order[rivals][np.lexsort((*weight[order[rivals]].T[::-1], pair[rivals]))]
    order = order[~repeats]
    return tail[order], head[order], weight.take(order, 0)

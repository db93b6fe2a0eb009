"""Stops, and the ways to arrive at and leave each of them.

Any arrival at a stop may be followed by any of its departures. So that a route is legal as a
whole, a stop is given only arrivals and departures that are legal in every pairing.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from .. import values
from ..lines import matches
from ..tables import Network
from .components import NO_PART, Parts
from .dijkstra import COST, Links
from .moves import LOCAL_ENTRY_COST, Moves
from .shrink import pack

AT_NODE_M = 0.05
_CURBS = {
    "either": r"|0|either(_side)?(_of_vehicle)?|any|both",
    "kerb": r"[ck][ue]rb(_?side)?(_only)?|near(_?side)?",
    "far": r"far(_side)?|off_?side",
    "right": r"1|right(_side)?(_of_vehicle)?",
    "left": r"2|left(_side)?(_of_vehicle)?",
    "no_turn": r"3|no_?(u_?)?turn(s|ing)?(_a?round)?",
}


def parse_curb(value: Any) -> str:
    """One of either, kerb, far, right, left and no_turn, from words or ArcGIS's codes."""
    word = re.sub(r"[\s-]+", "_", values.text(value).lower())
    for curb, pattern in _CURBS.items():
        if re.fullmatch(pattern, word):
            return curb
    raise InputError(f'curb "{value}" is not known. Write either, kerb or no_turn.')


class Door(NamedTuple):
    """One way to arrive at or leave a stop: in a state, a fraction of the way along its arc."""

    state: int
    fraction: float
    toll: int = 0  # cost added for leaving this way


class Doors(NamedTuple):
    """All the ways to arrive at one stop and leave it."""

    arrivals: list[Door]
    departures: list[Door]
    node: int = -1  # the junction that the stop is on, if any


class StopGraph(NamedTuple):
    """The moves, with a source and a sink for each stop. Each link drives part of one arc."""

    links: Links
    tail: np.ndarray
    arc: np.ndarray
    span: np.ndarray  # from and to what fraction of the arc
    source: np.ndarray
    sink: np.ndarray


@dataclass(frozen=True)
class Stops:
    """Points placed on streets."""

    lonlat: np.ndarray  # where the vehicle stands; the point itself if it is not reachable
    snap_m: np.ndarray
    reachable: np.ndarray
    moved: np.ndarray  # not on its nearest street
    why: list[str]  # empty where reachable
    graph: StopGraph

    def __len__(self) -> int:
        return len(self.why)


class DoorMaker:
    """Works out the doors of stops on one graph."""

    def __init__(self, network: Network, moves: Moves, parts: Parts, chained: bool) -> None:
        self._chained = chained
        self._network, self._moves, self._parts = network, moves, parts
        self._copies: dict[int, list[int]] = {}
        for state in range(len(moves.open), len(moves.arc)):
            self._copies.setdefault(int(moves.arc[state]), []).append(state)
        self._by_tail = np.argsort(network.tail, kind="stable")
        self._sorted_tails = network.tail[self._by_tail]

    def headings(self, edge: int) -> list[int]:
        """The open arcs of an edge, less one that has no way round while the other has."""
        arcs = [arc for arc in (2 * edge, 2 * edge + 1) if self._moves.open[arc]]
        return [arc for arc in arcs if self._live(arc)] or arcs

    def facing(self, arc: int, fraction: float) -> Doors:
        """The doors of a stop that is passed along one arc. `fraction` is of the edge.

        On the middle of a rule over several arcs, a vehicle that drives on must not forget how it
        came: it leaves in one state, and arrives in that or the plain one, which allows no less.
        """
        along = 1 - fraction if arc % 2 else fraction
        if not self._chained:
            arrivals = [Door(state, along) for state in self._states(arc)]
            return Doors(arrivals, arrivals[:1])
        state = (self._live(arc) or [arc])[-1]
        return Doors([Door(s, along) for s in dict.fromkeys((arc, state))], [Door(state, along)])

    def either_way(self, edge: int, fraction: float) -> Doors:
        """The doors of a stop at which the vehicle may turn round."""
        end = 2 * edge + round(fraction)
        if min(fraction, 1 - fraction) * self._network.lines.length_m[edge] <= AT_NODE_M:
            node = self._network.tail[end]
            low, high = np.searchsorted(self._sorted_tails, [node, node + 1])
            arcs = self._by_tail[low:high].tolist()
            remembers = any(arc in self._copies or arc ^ 1 in self._copies for arc in arcs)
            if not (remembers and self._chained):
                return self._junction(int(node), arcs)
        arcs = [arc for arc in (2 * edge, 2 * edge + 1) if self._moves.open[arc]]
        sides = [self.facing(arc, fraction) for arc in arcs]
        return Doors(
            [d for s in sides for d in s.arrivals], [d for s in sides for d in s.departures]
        )

    def _junction(self, node: int, arcs: list[int]) -> Doors:
        is_open, rank = self._moves.open, self._moves.rank
        most_open = min(rank[arc] for arc in arcs if is_open[arc] or is_open[arc ^ 1])
        return Doors(
            [Door(s, 1.0) for arc in arcs if is_open[arc ^ 1] for s in self._states(arc ^ 1)],
            [Door(a, 0.0, LOCAL_ENTRY_COST * int(rank[a] > most_open)) for a in arcs if is_open[a]],
            node,
        )

    def _states(self, arc: int) -> list[int]:
        return [arc, *self._copies.get(arc, ())]

    def _live(self, arc: int) -> list[int]:
        part = self._parts.of_state
        states = self._states(arc)
        best = max(part[state] for state in states)
        return [state for state in states if part[state] == best != NO_PART]


def connect(moves: Moves, doors: list[Doors]) -> StopGraph:
    """Add the stops to the moves. Stops with the same doors share their source and sink."""
    distinct: dict[tuple[Any, ...], int] = {}
    place = [distinct.setdefault((*map(tuple, d[:2]), d.node), len(distinct)) for d in doors]
    states, count = len(moves.arc), len(distinct)
    to_stop, to_state, to_at, _ = _columns([key[0] for key in distinct])
    from_stop, from_state, from_at, toll = _columns([key[1] for key in distinct])
    source, sink = states + from_stop, states + count + to_stop
    to_weight = np.rint(moves.arc_weight[moves.arc[to_state]] * to_at[:, None]).astype(np.int64)
    behind = np.rint(moves.arc_weight[moves.arc[from_state]] * from_at[:, None]).astype(np.int64)
    behind[:, COST] -= toll

    door, move = matches(from_state, moves.tail)
    start, end = matches(moves.arc[from_state], moves.arc[to_state])
    # Along one arc, a vehicle keeps its state, which the next stop must accept.
    ahead = (to_at[end] >= from_at[start]) & (to_state[end] == from_state[start])
    start, end = start[ahead], end[ahead]
    nodes = np.array([key[2] for key in distinct], int)
    junctions = np.flatnonzero(nodes >= 0)
    here, there = (junctions[i] for i in matches(nodes[junctions], nodes[junctions]))
    groups: list[tuple[Any, ...]] = [  # tail, head, weight, state, from, to
        (moves.tail, moves.head, moves.weight, moves.tail, 0.0, 1.0),
        (to_state, sink, to_weight, to_state, 0.0, to_at),
        (
            source[door],
            moves.head[move],
            moves.weight[move] - behind[door],
            from_state[door],
            from_at[door],
            1.0,
        ),
        (
            source[start],
            sink[end],
            to_weight[end] - behind[start],
            from_state[start],
            from_at[start],
            to_at[end],
        ),
        (states + here, states + count + there, np.zeros((len(here), 3), np.int64), 0, 0.0, 0.0),
    ]
    tail = np.concatenate([group[0] for group in groups])
    order = np.argsort(tail, kind="stable")
    weight = np.concatenate([group[2] for group in groups])[order]
    head, state, low, high = (
        np.concatenate([np.broadcast_to(group[i], len(group[0])) for group in groups])[order]
        for i in (1, 3, 4, 5)
    )
    sources = states + np.array(place, np.int64)
    return StopGraph(
        pack(tail[order], head, weight, states + 2 * count),
        *(tail[order], moves.arc[state], np.column_stack([low, high]), sources, sources + count),
    )


def _columns(doors: list[tuple[Door, ...]]) -> tuple[np.ndarray, ...]:
    rows = [(stop, *door) for stop, listed in enumerate(doors) for door in listed]
    stop, state, fraction, toll = np.array(rows, float).reshape(-1, 4).T
    return stop.astype(np.int64), state.astype(np.int64), fraction, toll.astype(np.int64)

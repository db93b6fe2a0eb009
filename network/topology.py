"""Finding the arcs that a turn rule means, from street ids or from a drawn line."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from .lines import Lines
from .tables import arc_tails, open_arcs

REACH_M = 30.0  # how far a drawn line's ends may be from their streets
Arcs = tuple[int, ...]
Named = tuple[str, str]  # a street's id, and "+" for along its line, "-" for against, or ""


class Topology:
    """Which arcs meet where, with the id of each edge's street."""

    def __init__(self, edges: pd.DataFrame, lines: Lines, ids: pd.Series) -> None:
        self.lines = lines
        self.tail = arc_tails(lines, edges)
        self.open = open_arcs(edges)
        self._codes, distinct = pd.factorize(ids)
        self._code_of = dict(zip(distinct, range(len(distinct)), strict=True))

    def __contains__(self, street: str) -> bool:
        return street in self._code_of

    @cached_property
    def _by_street(self) -> tuple[np.ndarray, np.ndarray]:
        return _grouped(self._codes)

    @cached_property
    def _by_node(self) -> tuple[np.ndarray, np.ndarray]:
        return _grouped(self.tail)

    def leaving(self, node: int) -> list[int]:
        """The arcs that start at a node, open or not."""
        order, first = self._by_node
        return list(order[first[node] : first[node + 1]].tolist())

    def arcs_of(self, street: str, sign: str = "") -> list[int]:
        """A street's arcs, in one direction or both."""
        order, first = self._by_street
        code = self._code_of[street]
        sides = {"+": (0,), "-": (1,), "": (0, 1)}[sign]
        return [
            2 * e + side for e in order[first[code] : first[code + 1]].tolist() for side in sides
        ]

    def end_of(self, arc: int) -> np.ndarray:
        """The longitude and latitude at which an arc ends."""
        return np.asarray(self.lines.points[self.lines.ends[arc ^ 1], :2])

    def drivable(self, arcs: Arcs) -> bool:
        """Whether the streets' directions allow all of these arcs."""
        return all(self.open[arc] for arc in arcs)

    def sequences(self, streets: Sequence[Named]) -> list[Arcs]:
        """Every way to leave the first street, follow those between, and enter the last."""
        choices = [set(self.arcs_of(*street)) for street in streets]
        found = []
        pending: list[tuple[Arcs, int]] = [((arc,), 0) for arc in sorted(choices[0], reverse=True)]
        while pending:
            path, place = pending.pop()
            if place == len(streets) - 1:
                found.append(path)
                continue
            (street, sign), (following, next_sign) = streets[place : place + 2]
            turns_round = street == following and not (sign and sign == next_sign)
            for arc in self.leaving(self.tail[path[-1] ^ 1]):
                reverses = arc == path[-1] ^ 1
                if arc in choices[place + 1] and reverses == turns_round:
                    pending.append(((*path, arc), place + 1))
                elif place and arc in choices[place] and not reverses and arc not in path:
                    pending.append(((*path, arc), place))
        return found

    def along(self, drawn: shapely.LineString) -> Arcs | None:
        """The arcs under a line drawn from one street, through a junction, into another."""
        line = shapely.transform(drawn, self.lines.project)
        inset = min(1.0, line.length / 10)  # an end on a junction belongs to the street it follows
        tips = shapely.line_interpolate_point(line, [inset, line.length - inset])
        tree = self.lines.tree
        found = tree.query_nearest(tips, max_distance=REACH_M, all_matches=False)[1]
        if len(found) < 2:
            return None
        start, goal = found.tolist()
        if start != goal:
            return self._cheapest(line, start, goal)
        middle = line.interpolate(0.5, normalized=True)
        begin, turn, end = self.lines.fraction_nearest(found[[0, 0, 0]], np.insert(tips, 1, middle))
        if (turn - begin) * (turn - end) <= 0:
            return None
        arc = 2 * start + int(turn < begin)
        return arc, arc ^ 1

    def _cheapest(self, line: shapely.LineString, start: int, goal: int) -> Arcs | None:
        tree = self.lines.tree
        near = tree.query(line, "dwithin", distance=max(REACH_M, line.length / 2))
        middles = shapely.line_interpolate_point(tree.geometries[near], 0.5, normalized=True)
        strays = self.lines.length_m[near] * (1 + shapely.distance(middles, line))
        cost = defaultdict(lambda: np.inf, zip(near.tolist(), strays.tolist(), strict=True))
        cost[goal] = 0.0

        def reach(arc: int) -> float:
            return line.distance(shapely.Point(self.lines.flat[self.lines.ends[arc ^ 1]]))

        queue: list[tuple[float, Arcs]] = sorted(
            (reach(a), (a,)) for a in (2 * start, 2 * start + 1)
        )
        seen = set()
        while queue and queue[0][0] < np.inf:
            spent, path = heapq.heappop(queue)
            if path[-1] // 2 == goal:
                return path
            for arc in self._onward(path[-1], start):
                if arc not in seen:
                    heapq.heappush(queue, (spent + cost[arc // 2], (*path, arc)))
                    if arc // 2 != goal:
                        seen.add(arc)
        return None

    def _onward(self, arc: int, start: int) -> Iterator[int]:
        return (a for a in self.leaving(self.tail[arc ^ 1]) if a // 2 not in (start, arc // 2))


def _grouped(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.argsort(keys, kind="stable"), np.concatenate([[0], np.cumsum(np.bincount(keys))])

"""Which street serves each point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...errors import InputError
from ..tables import Network
from .components import NO_PART, Parts
from .moves import Moves

SHORT_WALK_M = 100.0  # how much further a stop may lie from a point to get a better street
ON_THE_ROAD_M = 1.0  # a point this near a motorway or tunnel was put on it on purpose
DWARFED = 0.25  # a part with less than this share of a neighbour's length is an island
NO_EDGE = -1


class Snapper:
    """Finds streets for points on the plane of the network's lines."""

    def __init__(self, network: Network, moves: Moves, reach_m: float) -> None:
        self._lines, self._reach_m = network.lines, reach_m
        self.parts = Parts(moves, network.lines.length_m)
        self._stopping = network.edges["stopping"].to_numpy()
        self._open = moves.open.reshape(-1, 2).any(axis=1)

    def nearest(self, spots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest edge of any kind, and its distance."""
        found, metres = self._lines.tree.query_nearest(
            spots, return_distance=True, all_matches=False
        )
        return found[1], metres

    def choose(
        self, spots: np.ndarray, depots: Sequence[int], stay: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """An edge for each point, or NO_EDGE, and its distance.

        With depots, it is one that a depot reaches both ways. Without, it is on the point's own
        part of the network unless that is an island beside a larger one. With `stay`, each depot
        keeps to the part nearest to it.
        """
        edge, metres = self.nearest(spots)
        part = self.parts.of_edge
        homes = {self._home(spots[depot], spots, stay) for depot in depots}
        good = np.isin(part, list(homes or {self.parts.main})) & self._open & (part != NO_PART)
        for point in np.flatnonzero(~(good & self._stopping)[edge] | (metres > self._reach_m)):
            near, away = self._around(spots[point])
            if homes:
                # Where no street has a way round, as on one one-way street, any will have to do.
                fit = good[near] | ((part[near] == NO_PART) & (NO_PART in homes))
            else:
                fit = self._preferred(near, away)
            near, away = near[fit], away[fit]
            if len(near):
                best = np.argmax(self._stopping[near] | (away <= ON_THE_ROAD_M))
                edge[point], metres[point] = near[best], away[best]
            else:
                edge[point] = NO_EDGE
        return edge, metres

    def refuse_strays(self, lonlat: np.ndarray, metres: np.ndarray) -> None:
        """Stop if no point is near any street, and say so if swapping the axes would mend it."""
        if not len(metres) or metres.min() <= self._reach_m:
            return
        swapped = self.nearest(shapely.points(self._lines.project(lonlat[:, ::-1])))[1]
        if np.median(swapped) < min(np.median(metres) / 10, 50_000):
            raise InputError(
                f"Longitude and latitude are swapped: the points lie {distance(metres.min())} from "
                "the streets, and on them the other way round. Swap them in the layer at fault."
            )
        raise InputError(
            f"No point is within {distance(self._reach_m)} of a street: the nearest is "
            f"{distance(metres.min())} away. Check that the roads cover the area and that each "
            "layer has its true CRS, or raise max_snap_m."
        )

    def _around(self, spot: shapely.Point) -> tuple[np.ndarray, np.ndarray]:
        """The open edges in reach and their distances, nearest first."""
        tree = self._lines.tree
        near = tree.query(
            shapely.box(*(np.array(spot.bounds) + self._reach_m * np.array([-1, -1, 1, 1])))
        )
        near = np.sort(near[self._open[near]])
        away = shapely.distance(tree.geometries[near], spot)
        order = np.argsort(away, kind="stable")
        order = order[away[order] <= self._reach_m]
        return near[order], away[order]

    def _preferred(self, near: np.ndarray, away: np.ndarray) -> np.ndarray:
        """Which of the edges round a point lie on the part that it should join."""
        if not len(near):
            return np.zeros(0, bool)
        part = self.parts.of_edge[near]
        size_m = self.parts.size_m[part]
        rivals = (away <= away[0] + SHORT_WALK_M) | (size_m[0] < DWARFED * size_m)
        rivals &= size_m > 1.01 * size_m[0]
        return np.asarray(part == part[rivals].max(initial=part[0]))

    def _home(self, depot: shapely.Point, spots: np.ndarray, stay: bool) -> int:
        """A depot's part: its nearest or the largest in reach, whichever suits the points."""
        near = self.parts.of_edge[self._around(depot)[0]]
        if not len(near):
            return self.parts.main
        if near.max() == NO_PART or (own := near[near != NO_PART][0]) == near.max():
            return int(near.max())
        if stay:
            return int(own)

        def merit(part: int) -> float:
            tree = shapely.STRtree(self._lines.tree.geometries[self.parts.of_edge == part])
            away = tree.query_nearest(spots, return_distance=True, all_matches=False)[1]
            served = np.maximum(1 - away / max(self._reach_m, 1), 0).sum()
            return float(served + self.parts.size_m[part] / self.parts.size_m[near.max()])

        return max(int(near.max()), int(own), key=merit)


def distance(metres: float) -> str:
    """A distance in words."""
    return f"{metres:,.0f} m" if metres < 2000 else f"{metres / 1000:,.1f} km"

"""A network as one vehicle may drive it."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError
from ...monitor import Monitor
from .. import values
from ..lines import offset_m, to_lonlat
from ..options import RoadOptions
from ..tables import SIZES, Network
from .driving_side import driving_side
from .legs import Leg
from .moves import Moves
from .searches import travel_matrix, travel_paths
from .snapping import NO_EDGE, SHORT_WALK_M, Snapper, distance
from .stops import AT_NODE_M, DoorMaker, Doors, Stops, connect, parse_curb

MAX_MATRIX_CELLS = 400_000_000
JUNCTION_M = 5.0  # turning round this near a junction with a ban would be making the banned turn
MOVED_M = 1.0
_MOST_ANCHORS = 4


class Matrix(NamedTuple):
    """Travel from each origin to each destination. NaN where there is no path."""

    seconds: np.ndarray
    metres: np.ndarray


class Graph:
    """Snaps stops, and gives the matrix and the legs between them."""

    def __init__(
        self, network: Network, options: RoadOptions | None = None, monitor: Monitor | None = None
    ) -> None:
        options, monitor = options or RoadOptions(), monitor or Monitor()
        self.network, self.options, self.side = network, options, options.driving_side
        if self.side == "auto":
            self.side, reason = driving_side(network)
            monitor.say(f"Roads: traffic keeps {self.side}, {reason}.")
        self.moves = monitor.wait_for(lambda: Moves(network, options, self.side))
        if self.moves.cuts_through:
            monitor.warn(
                "Roads: destination-only roads are used as short cuts, which may not be legal. "
                "Set destination_roads to avoid to keep them for reaching stops."
            )
        if not self.moves.open.any():
            raise InputError(
                "Roads: every street is closed to this vehicle. Check the one-way codes, the "
                "closures and the vehicle's size."
            )

    @property
    def closed_key(self) -> bytes:
        """Equal for two vehicle sizes that may use the same streets."""
        return self.moves.key

    @cached_property
    def snapper(self) -> Snapper:
        return Snapper(self.network, self.moves, self.options.max_snap_m)

    def snap(
        self,
        points: gpd.GeoSeries,
        curb: Sequence[Any] | None = None,
        depots: Sequence[int] = (),
        monitor: Monitor | None = None,
    ) -> Stops:
        """Place points on streets. `depots` are positions in `points`; its index names them.

        With depots, the legs are taken to be driven one after another, and stay legal as a whole.
        """
        monitor, lines, depots = monitor or Monitor(), self.network.lines, list(depots)
        curbs = ["either"] * len(points) if curb is None else [*map(parse_curb, curb)]
        shapes = to_lonlat(points, "Points")
        if (lost := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
            raise InputError(f"Points: {values.some(points.index[lost])} have no position. Add it.")
        lonlat = shapely.get_coordinates(shapely.centroid(shapes))
        spots = shapely.points(lines.project(lonlat))
        nearest_m = monitor.wait_for(lambda: self.snapper.nearest(spots)[1])
        self.snapper.refuse_strays(lonlat, nearest_m)
        edge, snap_m, why = monitor.wait_for(lambda: self._streets(spots, nearest_m, depots))
        reachable = edge != NO_EDGE
        fraction = np.zeros(len(edge))
        fraction[reachable] = lines.fraction_nearest(edge[reachable], spots[reachable])
        fraction = np.where(
            np.minimum(fraction, 1 - fraction) * lines.length_m[edge] <= AT_NODE_M,
            fraction.round(),
            fraction,
        )
        placed = lonlat.copy()
        placed[reachable] = lines.at(edge[reachable], fraction[reachable])[:, :2]
        choices, across = self._doors(edge, fraction, lonlat, curbs, bool(depots))
        doors = self._best_headings(choices, depots, monitor)
        moved = reachable & (snap_m > nearest_m + MOVED_M)
        if moved.any():
            listed = (f"{points.index[i]} ({snap_m[i]:.0f} m)" for i in np.flatnonzero(moved))
            monitor.warn(
                "Roads: these stop on a further street, as the nearest is an island, a one-way "
                f"trap, closed, or no place to stop: {values.some(listed)}."
            )
        if across:
            monitor.warn(
                "Roads: these can be passed in one direction only, which does not put them on the "
                f"side that their curb asks for: {values.some(points.index[across])}."
            )
        return Stops(placed, snap_m, reachable, moved, why, connect(self.moves, doors))

    def matrix(
        self,
        stops: Stops,
        origins: Any = None,
        destinations: Any = None,
        threads: int | None = None,
        monitor: Monitor | None = None,
    ) -> Matrix:
        """Travel between stops, chosen by position. From a reachable stop to itself is 0."""
        rows, columns = (
            np.arange(len(stops)) if chosen is None else np.asarray(chosen, np.int64)
            for chosen in (origins, destinations)
        )
        if len(rows) * len(columns) > MAX_MATRIX_CELLS:
            raise InputError(
                f"A matrix of {len(rows):,} by {len(columns):,} is over the limit of "
                f"{MAX_MATRIX_CELLS:,} pairs. Split the points into areas."
            )
        monitor = (monitor or Monitor()).part(0, 1, "Travel times")
        return Matrix(*travel_matrix(stops.graph, rows, columns, threads, monitor))

    def legs(
        self, stops: Stops, pairs: Any, threads: int | None = None, monitor: Monitor | None = None
    ) -> list[Leg | None]:
        """The path between each pair of stops, or None where there is none."""
        monitor, graph = monitor or Monitor(), stops.graph
        pairs = np.asarray(pairs, np.int64).reshape(-1, 2)
        paths = travel_paths(graph, pairs, threads, monitor.part(0, 0.8, "Drawing legs"))
        legs: list[Leg | None] = []
        for pair, path in zip(pairs, paths, strict=True):
            monitor.check()
            if path is None:
                legs.append(None)
                continue
            arcs, weight = graph.arc[path], graph.links.weight[path]
            points = self.network.lines.trace(arcs, *graph.span[path].T) if weight.any() else None
            points = stops.lonlat[pair] if points is None else points
            points[[0, -1]] = stops.lonlat[pair]
            legs.append(Leg(shapely.LineString(points), arcs, weight, self.network, self.moves))
        return legs

    def _streets(
        self, spots: np.ndarray, nearest_m: np.ndarray, depots: list[int]
    ) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """Each point's edge and distance from it, or why it has none."""
        edge, snap_m = self.snapper.choose(spots, depots)
        reach = distance(self.options.max_snap_m)
        why = [""] * len(edge)
        for point in np.flatnonzero(edge == NO_EDGE):
            away = f"The nearest street is {distance(nearest_m[point])} away"
            if nearest_m[point] > self.options.max_snap_m:
                why[point] = f"{away}, and the limit is {reach}."
            elif depots:
                why[point] = f"{away}, but none within {reach} has a way from a depot and back."
            else:
                why[point] = f"{away}, but none within {reach} is open to the vehicle."
        far = (edge == NO_EDGE) | (snap_m > nearest_m + SHORT_WALK_M)
        if self.moves.size_matters and far.any():
            # A stop short of a low bridge does not serve a shop well beyond it.
            no_size: dict[str, Any] = dict.fromkeys(SIZES, 0.0)
            tiny = dataclasses.replace(self.options, driving_side=self.side, **no_size)
            small_edge, small_m = Graph(self.network, tiny).snapper.choose(spots, depots)
            if (snap_m[depots] > small_m[depots] + SHORT_WALK_M).any():
                edge, snap_m = self.snapper.choose(spots, depots, stay=True)
            barred = (edge == NO_EDGE) | (snap_m > small_m + SHORT_WALK_M)
            for point in np.flatnonzero(barred & (small_edge != NO_EDGE)):
                got = reach if edge[point] == NO_EDGE else distance(snap_m[point])
                why[point] = (
                    f"Weight or size limits keep the vehicle at least {got} away. A smaller one "
                    f"comes within {distance(small_m[point])}."
                )
                edge[point] = NO_EDGE
        return edge, np.where(edge == NO_EDGE, nearest_m, snap_m), why

    def _doors(
        self,
        edges: np.ndarray,
        fractions: np.ndarray,
        lonlat: np.ndarray,
        curbs: list[str],
        chained: bool,
    ) -> tuple[list[list[Doors]], list[int]]:
        """Each stop's one or two choices of doors, and the stops whose side cannot be had."""
        lines = self.network.lines
        maker = DoorMaker(self.network, self.moves, self.snapper.parts, chained)
        vertex = lines.locate(np.maximum(edges, 0), fractions)[0]
        east, north = offset_m(lines.points[vertex], lines.points[vertex + 1])
        x, y = offset_m(lines.points[vertex], lonlat)
        right_m = (x * north - y * east) / np.maximum(np.hypot(east, north), 1e-9)
        sides = {"kerb": self.side, "far": "left" if self.side == "right" else "right"}
        choices, across = [], []
        for stop, (edge, fraction) in enumerate(
            zip(edges.tolist(), fractions.tolist(), strict=True)
        ):
            if edge == NO_EDGE:
                choices.append([Doors([], [])])
                continue
            curb, arcs = sides.get(curbs[stop], curbs[stop]), maker.headings(edge)
            if curb == "either" and self._may_turn_round(edge, fraction, chained):
                choices.append([maker.either_way(edge, fraction)])
                continue
            if curb in ("left", "right") and abs(right_m[stop]) > AT_NODE_M:
                wanted = 2 * edge + int((right_m[stop] > 0) != (curb == "right"))
                across += [] if wanted in arcs else [stop]
                arcs = [wanted] if wanted in arcs else arcs
            choices.append([maker.facing(arc, fraction) for arc in arcs])
        return choices, across

    def _may_turn_round(self, edge: int, fraction: float, chained: bool) -> bool:
        to_ends_m = np.array([fraction, 1 - fraction]) * self.network.lines.length_m[edge]
        ruled = self.moves.ruled[self.network.tail[2 * edge : 2 * edge + 2]]
        dodges = chained and (ruled & (to_ends_m < JUNCTION_M)).any()
        return self.options.u_turns != "none" and not dodges

    def _best_headings(
        self, choices: list[list[Doors]], depots: list[int], monitor: Monitor
    ) -> list[Doors]:
        """Where a stop must keep one heading, take the one with the quicker round trips."""
        owner = np.repeat(np.arange(len(choices)), [len(listed) for listed in choices])
        undecided = np.flatnonzero(np.bincount(owner)[owner] > 1)
        doors = [listed[0] for listed in choices]
        if not len(undecided):
            return doors
        usable = [stop for stop, door in enumerate(doors) if door.arrivals]
        anchors = np.flatnonzero(
            np.isin(owner, usable[:: len(usable) // _MOST_ANCHORS + 1] + depots)
        )
        graph = connect(self.moves, [door for listed in choices for door in listed])
        quiet = monitor.part(0, 0)
        trips = travel_matrix(graph, anchors, undecided, None, quiet)[0].T
        trips += travel_matrix(graph, undecided, anchors, None, quiet)[0]
        trips[owner[undecided, None] == owner[anchors]] = 0
        trips = np.nan_to_num(trips, nan=1e9).sum(axis=1).reshape(-1, 2)
        for stop, heading in zip(owner[undecided[::2]], trips.argmin(axis=1), strict=True):
            doors[stop] = choices[stop][heading]
        return doors

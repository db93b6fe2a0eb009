"""Where street lines meet: at shared vertices, across small gaps, and at crossings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...errors import InputError
from ..lines import Lines, number_places, spread
from ..routing.components import components
from ..tables import Finding

SAME_SPOT_M = 0.02
_LEAST_LOOP_M = 10.0
_OPPOSED = 0.75  # arms whose mean direction is shorter than this leave a point on both sides


@dataclass(frozen=True)
class Streets:
    """Lines, with the layer row of each, and the level of each vertex."""

    lines: Lines
    row: np.ndarray
    level: np.ndarray  # vertices at one position meet if these are equal
    layer: np.ndarray  # the vertex's level in the source

    def cut(self, at_vertex: np.ndarray) -> Streets:
        """The lines cut at the marked vertices, less any piece that leads nowhere."""
        lines, was = self.lines.cut(at_vertex)
        start, end = self.level[was[lines.ends]].reshape(-1, 2).T
        lines, kept = lines.keep((lines.length_m > 0) | (start != end))
        if not len(lines):
            raise InputError("Streets: no line is longer than the gap tolerance. Check the CRS.")
        was = was[kept]
        row = self.row[self.lines.line[was[lines.first[:-1]]]]
        return Streets(lines, row, self.level[was], self.layer[was])

    def with_vertices(self, line: np.ndarray, fraction: np.ndarray) -> tuple[Streets, np.ndarray]:
        """The streets with a vertex at a fraction of some lines, and the number of each."""
        lines = self.lines
        before, share = lines.locate(line, fraction)
        span_m = lines.run_m[before + 1] - lines.run_m[before]
        share = np.where(np.minimum(share, 1 - share) * span_m < SAME_SPOT_M, share.round(), share)
        place = before + share.round(9)
        places = np.union1d(np.arange(len(lines.points)), place)
        low = places.astype(int)
        high, part = np.ceil(places).astype(int), (places - low)[:, None]
        points = lines.points[low] * (1 - part) + lines.points[high] * part
        layer = self.layer[np.rint(places).astype(int)]
        level = np.where(high > low, layer, self.level[low])
        grown = Lines(points, np.append(np.searchsorted(places, lines.first[:-1]), len(places)))
        return Streets(grown, self.row, level, layer), np.searchsorted(places, place)

    def joined(self, vertices: np.ndarray, to: np.ndarray) -> Streets:
        """The streets with some vertices moved onto others, and cut there."""
        points, level = self.lines.points.copy(), self.level.copy()
        count = len(points)
        group = components(vertices, to, count, "weak")
        anchor = np.arange(count)
        one = np.zeros(count, int)
        one[group[to]] = to
        moving = np.concatenate([vertices, to])
        anchor[moving] = one[group[moving]]
        points[:, :2], level = points[anchor, :2], level[anchor]
        marked = np.zeros(count, bool)
        marked[moving] = True
        return Streets(Lines(points, self.lines.first), self.row, level, self.layer).cut(marked)

    def nodes(self) -> np.ndarray:
        """The node at the start and end of each line in turn."""
        return number_places(self.lines.points[self.lines.ends], self.level[self.lines.ends])


def join_at_vertices(lines: Lines, row: np.ndarray, layer: np.ndarray, exact: bool) -> Streets:
    """Cut lines where they share a vertex on one level.

    Unless the levels are `exact` for each end, a line has one level all along, and a bridge must
    still meet the street at its foot. Then levels stay apart only if each passes through.
    """
    level = layer if exact or not layer.any() else _levels_that_pass(lines, layer)
    node = number_places(lines.points, level)
    return Streets(lines, row, level, layer).cut(np.bincount(node)[node] > 1)


def _levels_that_pass(lines: Lines, layer: np.ndarray) -> np.ndarray:
    place, group = number_places(lines.points), number_places(lines.points, layer)
    ends, count = group[lines.ends], group.max() + 1
    heading = np.radians(lines.bearing)
    pull = np.hypot(*(np.bincount(ends, part(heading), count) for part in (np.sin, np.cos)))
    arms = np.bincount(ends, minlength=count)
    passes = ((np.bincount(group) > arms) | (pull < _OPPOSED * arms))[group]
    lowest = np.full(place.max() + 1, layer.max() + 1)
    np.minimum.at(lowest, place[passes], layer[passes])
    return np.where(passes, layer, np.where(lowest[place] > layer.max(), 0, lowest[place]))


def gaps(streets: Streets, within_m: float, exact: bool) -> tuple[np.ndarray, ...]:
    """Street ends near a street that they do not meet.

    Gives the end (as an arc), the other line, the fraction along it, and the distance.
    """
    lines, node = streets.lines, streets.nodes()
    spots = shapely.points(lines.flat[lines.ends])
    x, y = lines.flat[lines.ends].T
    end, line = lines.tree.query(
        shapely.box(x - within_m, y - within_m, x + within_m, y + within_m)
    )
    apart = (node[end] != node[2 * line]) & (node[end] != node[2 * line + 1])
    end, line = end[apart], line[apart]
    metres = shapely.distance(spots[end], lines.tree.geometries[line])
    end, line, metres = (part[metres <= within_m] for part in (end, line, metres))
    fraction = lines.fraction_nearest(line, spots[end])
    other = 2 * line + fraction.round().astype(int)
    tip_m = shapely.distance(spots[end], spots[other])
    tips = tip_m <= within_m
    fraction, metres = np.where(tips, fraction.round(), fraction), np.where(tips, tip_m, metres)
    loose = np.bincount(node)[node] == 1
    vertex, share = lines.locate(line, fraction)
    level = streets.layer[lines.ends[end]] == streets.layer[vertex + (share > 0.5)]
    level |= tips & loose[end] & loose[other] & (not exact)  # a bridge's foot
    # Nodes that a short street already links are not a gap.
    linked = np.isin(
        node[end] * len(node) + node[other], node * len(node) + node[np.arange(len(node)) ^ 1]
    )
    short = lines.length_m[end // 2] <= 2 * within_m
    linked &= tips & (short | ~loose[end] & ~loose[other])
    chosen = np.flatnonzero(level & (loose[end] | tips) & ~linked)
    others = end[chosen], line[chosen], fraction[chosen], metres[chosen]
    own = _gaps_in_loops(streets, np.flatnonzero(loose), within_m)
    return tuple(np.concatenate(pair) for pair in zip(others, own, strict=True))


def _gaps_in_loops(streets: Streets, ends: np.ndarray, within_m: float) -> tuple[np.ndarray, ...]:
    """As `gaps`, for ends that come back round to their own line."""
    lines = streets.lines
    which, vertex = spread(lines.first[ends // 2], np.diff(lines.first)[ends // 2] - 1)
    end = ends[which]
    tip, step = lines.ends[end], lines.flat[vertex + 1] - lines.flat[vertex]
    towards = lines.flat[tip] - lines.flat[vertex]
    share = np.clip((towards * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18), 0, 1)
    metres = np.hypot(*(towards - share[:, None] * step).T)
    run_m = lines.run_m[vertex] + share * (lines.run_m[vertex + 1] - lines.run_m[vertex])
    round_again = np.abs(run_m - lines.run_m[tip]) > _LEAST_LOOP_M + 4 * within_m
    level = streets.layer[tip] == streets.layer[vertex + (share > 0.5)]
    chosen = np.flatnonzero((metres <= within_m) & round_again & level)
    line = end[chosen] // 2
    fraction = (run_m[chosen] - lines.run_m[lines.first[line]]) / lines.length_m[line]
    return end[chosen], line, fraction, metres[chosen]


def close_gaps(
    streets: Streets,
    tolerance_m: float,
    exact: bool,
    ids: np.ndarray,
    only: np.ndarray | None = None,
) -> tuple[Streets, list[Finding]]:
    """Join street ends, of all rows or `only` some, to the streets within the tolerance."""
    end, line, fraction, metres = gaps(streets, tolerance_m, exact)
    if only is not None:
        edited = only[streets.row[end // 2]] | only[streets.row[line]]
        end, line, fraction, metres = (part[edited] for part in (end, line, fraction, metres))
    if not len(end):
        return streets, []
    grown, to = streets.with_vertices(line, fraction)
    # All the ends on one node move together.
    node, ends = streets.nodes(), grown.lines.ends
    one = np.zeros(node.max() + 1, int)
    one[node] = ends
    touched = np.isin(node, np.concatenate([node[end], node[np.isin(ends, to)]]))
    joined = grown.joined(np.append(ends[touched], ends[end]), np.append(one[node[touched]], to))
    places = distinct_gaps(grown.lines.points[to], grown.lines.points[ends[end]])
    findings = [
        Finding(
            "closed gap",
            f"Joined to street {ids[streets.row[line[gap]]]} across {metres[gap]:.2f} m.",
            f"street {ids[streets.row[end[gap] // 2]]}",
            grown.lines.points[to[gap]],
        )
        for gap in places
    ]
    return joined, findings


def distinct_gaps(here: np.ndarray, there: np.ndarray) -> np.ndarray:
    """One of each set of gaps that lie between the same two points."""
    return np.sort(np.unique(number_places((here + there) / 2), return_index=True)[1])


def crossings(streets: Streets) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of lines that cross on one level with no junction, and how far along each."""
    lines = streets.lines
    shapes = lines.tree.geometries
    one, other = lines.tree.query(shapes)
    one, other = one[one < other], other[one < other]
    cross = shapely.crosses(shapes[one], shapes[other])
    one, other = one[cross], other[cross]
    spots, pair = shapely.get_parts(
        shapely.intersection(shapes[one], shapes[other]), return_index=True
    )
    line, spots = np.stack([one[pair], other[pair]]), shapely.centroid(spots)
    fraction = np.stack([lines.fraction_nearest(side, spots) for side in line])
    vertex, share = lines.locate(line, fraction)
    layer = streets.layer[vertex + (share > 0.5)]
    inside = (np.minimum(fraction, 1 - fraction) * lines.length_m[line] > SAME_SPOT_M).all(axis=0)
    chosen = inside & (layer[0] == layer[1])
    return line[:, chosen], fraction[:, chosen], lines.at(line[0, chosen], fraction[0, chosen])


def settle_crossings(
    streets: Streets, join: bool, ids: np.ndarray
) -> tuple[Streets, list[Finding]]:
    """List the crossings, and make junctions of them if asked."""
    line, fraction, places = crossings(streets)
    kind, verdict = (
        ("joined crossing", "a junction was made") if join else ("crossing", "no junction")
    )
    findings = [
        Finding(kind, f"Crosses street {other} on one level: {verdict}.", f"street {one}", place)
        for one, other, place in zip(*ids[streets.row[line]], places, strict=True)
    ]
    if join and findings:
        grown, vertices = streets.with_vertices(line.ravel(), fraction.ravel())
        streets = grown.joined(*vertices.reshape(2, -1))
    return streets, findings

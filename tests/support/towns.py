"""Small towns drawn as text, as OSM files or as street layers.

Letters are nodes, and digits are shops, which may stand on a street or beside it. A column is 25 m
and a row is 50 m, so `a---b` is 100 m, and so is a step of two rows. Streets are the drawn
dashes and bars, unless `ways` names them by their letters.
"""

import re
import tempfile
from itertools import pairwise
from pathlib import Path
from textwrap import dedent
from xml.sax.saxutils import quoteattr

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from milkrun.monitor import Monitor
from milkrun.network import Graph, RoadOptions, from_osm, from_streets

PLANE = pyproj.CRS("+proj=tmerc +lat_0=48 +lon_0=11 +datum=WGS84 +units=m")
_TO_LONLAT = pyproj.Transformer.from_crs(PLANE, 4326, always_xy=True)
_TABLES = ("turns", "closures", "classes")


class Log(Monitor):
    def __init__(self):
        self.lines, self.warnings = [], []

    def say(self, message):
        self.lines.append(message)

    def warn(self, message):
        self.lines.append(message)
        self.warnings.append(message)

    @property
    def text(self):
        return "\n".join(self.lines)


def places(drawing):
    """Each letter's and digit's metres east and north."""
    rows = dedent(drawing).strip("\n").splitlines()
    return {
        mark: (25.0 * column, -50.0 * row)
        for row, line in enumerate(rows)
        for column, mark in enumerate(line)
        if mark.isalnum()
    }


def drawn_streets(drawing):
    rows = dedent(drawing).strip("\n").splitlines()
    columns = map("".join, zip(*(row.ljust(max(map(len, rows))) for row in rows), strict=True))
    pairs = [re.findall(r"(?=([a-z])[-\d]*-[-\d]*([a-z]))", row) for row in rows]
    pairs += [re.findall(r"(?=([a-z])[|\d]+([a-z]))", column) for column in columns]
    return ["".join(pair) for found in pairs for pair in found]


def osm_text(drawing, ways=None, tags=None, nodes=None, banned=(), only=(), relations=(), sign=1):
    """`ways` are all the streets and `tags` adds to drawn ones, both as {"abc": "k=v k=v"}."""
    spots = {mark: xy for mark, xy in places(drawing).items() if mark.isalpha()}
    ways = {**dict.fromkeys(() if ways else drawn_streets(drawing), ""), **(ways or {})}
    for name, written in (tags or {}).items():
        ways.pop(name[::-1], None)
        ways[name] = written
    ids = {name: sign * number for number, name in enumerate(ways, 1)}

    def way_of(pair):
        return next(name for name in ways if pair in name or pair[::-1] in name)

    def restriction(letters, kind):
        along = [way_of(a + b) for a, b in pairwise(letters)]
        via = letters[1] if len(letters) == 3 else ",".join(dict.fromkeys(along[1:-1]))
        return f"{along[0]} {via} {along[-1]}", f"restriction={kind}"

    def tagged(written):
        pairs = dict(re.findall(r"([\w:]+)=(.*?)(?= [\w:]+=|$)", written))
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in pairs.items() if v)

    parts = []
    for mark, xy in spots.items():
        lon, lat = _TO_LONLAT.transform(*xy)
        own = tagged((nodes or {}).get(mark, ""))
        parts.append(f'<node id="{sign * ord(mark)}" lon="{lon:.7f}" lat="{lat:.7f}">{own}</node>')
    for name, written in ways.items():
        refs = "".join(f'<nd ref="{sign * ord(mark)}"/>' for mark in name)
        own = tagged(f"highway=residential name={name} {written}".strip())
        parts.append(f'<way id="{ids[name]}">{refs}{own}</way>')
    listed = [restriction(turn, "no_left_turn") for turn in banned]
    listed += [restriction(turn, "only_straight_on") for turn in only]
    for number, (members, written) in enumerate([*listed, *relations], 1):
        inside = "".join(
            f'<member type="node" ref="{sign * ord(name)}" role="{role}"/>'
            if len(name) == 1
            else f'<member type="way" ref="{ids.get(name, 999)}" role="{role}"/>'
            for role, names in zip(("from", "via", "to"), members.split(), strict=False)
            for name in names.split(",")
        )
        own = tagged(f"type=restriction {written}".strip())
        parts.append(f'<relation id="{number}">{inside}{own}</relation>')
    return '<osm version="0.6">\n' + "\n".join(parts) + "\n</osm>\n"


def street_layer(drawing, ways=None, **columns):
    """A layer with a line for each way, whose id is its letters."""
    spots, ways = places(drawing), ways or drawn_streets(drawing)
    lines = [shapely.LineString([spots[mark] for mark in name]) for name in ways]
    return gpd.GeoDataFrame({"id": list(ways), **columns}, geometry=lines, crs=PLANE)


def shapes(*geometries, **columns):
    """A layer in the towns' plane, from WKT."""
    return gpd.GeoDataFrame(columns, geometry=shapely.from_wkt(list(geometries)), crs=PLANE)


def town(drawing, **settings):
    """The town read from an OSM file."""
    names = ("ways", "tags", "nodes", "banned", "only", "relations", "sign")
    text = osm_text(drawing, **{name: settings.pop(name) for name in names if name in settings})
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "town.osm").write_text(text, encoding="utf-8")
        return Town(drawing, from_osm, path, **settings)


def street_town(drawing, layer=None, **settings):
    """The town read from a street layer."""
    return Town(
        drawing, from_streets, street_layer(drawing) if layer is None else layer, **settings
    )


class Town:
    def __init__(self, drawing, read, *source, **settings):
        tables = {name: settings.pop(name) for name in _TABLES if name in settings}
        self.places, self.options, self.log = places(drawing), RoadOptions(**settings), Log()
        self.network = read(*source, self.options, monitor=self.log, **tables)
        self.graph = Graph(self.network, self.options, self.log)

    def points(self, marks):
        spots = [shapely.Point(self.places.get(mark, mark)) for mark in marks]
        return gpd.GeoSeries(spots, index=list(map(str, marks)), crs=PLANE)

    def snap(self, marks, **settings):
        return self.graph.snap(self.points(marks), monitor=self.log, **settings)

    def legs(self, marks, **settings):
        """The legs through some marks in turn, each checked against the matrix."""
        stops = self.snap(marks, **settings)
        pairs = list(pairwise(range(len(marks))))
        legs, matrix = self.graph.legs(stops, pairs), self.graph.matrix(stops)
        for pair, leg in zip(pairs, legs, strict=True):
            figures = (leg.seconds, leg.metres) if leg else (np.nan, np.nan)
            np.testing.assert_array_equal(figures, (matrix.seconds[pair], matrix.metres[pair]))
        return legs

    def leg(self, start, end, **settings):
        return self.legs([start, end], **settings)[0]

    def letters(self, leg):
        """The nodes that a leg's line passes."""
        if leg is None:
            return None
        points = shapely.get_coordinates(gpd.GeoSeries([leg.line], crs=4326).to_crs(PLANE))
        nodes = {mark: xy for mark, xy in self.places.items() if mark.isalpha()}
        passed = (m for p in points for m, xy in nodes.items() if np.hypot(*(p - xy)) < 0.6)
        return re.sub(r"(.)\1+", r"\1", "".join(passed))

    def path(self, start, end, **settings):
        return self.letters(self.leg(start, end, **settings))

    def found(self, kind):
        return [item for item in self.network.found if item.kind == kind]

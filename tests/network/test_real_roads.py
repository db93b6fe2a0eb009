"""Real cities, where the outside data is present."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import pytest
import shapely
from towns import Log

from milkrun.network import Graph, RoadOptions, from_osm, from_streets


def test_oslo_agrees_with_osrm_and_is_never_shorter(shared):
    options = RoadOptions(profile="car", path="shortest")
    graph = Graph(from_osm(shared / "data/osm/oslo-east.osm.pbf", options), options)
    table = pd.read_csv(shared / "data/reference/oslo-east_points.csv", index_col="id")
    theirs = pd.read_csv(shared / "data/reference/oslo-east_osrm_km.csv")
    theirs = theirs.pivot(index="from_id", columns="to_id", values="km").loc[
        table.index, table.index
    ]
    stops = graph.snap(gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326))
    long = theirs.to_numpy() > 0.5
    ratio = graph.matrix(stops).metres[long] / 1000 / theirs.to_numpy()[long]
    assert (abs(ratio - 1) <= 0.01).mean() >= 0.95
    assert ratio.min() >= 0.99


@pytest.mark.parametrize("city", ["portland-central", "helsinki-centre"])
def test_unsorted_and_clipped_files_give_legs_along_their_own_ways(shared, city):
    path = shared / f"data/osm/{city}.osm.pbf"
    nodes = {
        n.id: (n.location.x, n.location.y) for n in osmium.FileProcessor(path, osmium.osm.NODE)
    }
    ways = ([nodes.get(n.ref) for n in w.nodes] for w in osmium.FileProcessor(path, osmium.osm.WAY))
    steps = {frozenset(pair) for way in ways for pair in pairwise(way)}
    network = from_osm(path)
    graph, points = Graph(network), network.edges.sample(20, random_state=1).representative_point()
    stops = graph.snap(points)
    legs = [leg for leg in graph.legs(stops, [(n, n + 1) for n in range(19)]) if leg]
    assert len(legs) >= 15
    assert len(network.rules) >= 30
    for leg in legs:
        inner = [*map(tuple, np.rint(shapely.get_coordinates(leg.line)[1:-1] * 1e7).tolist())]
        assert all(frozenset(pair) in steps for pair in pairwise(inner))


@pytest.mark.parametrize(
    ("file", "side", "said"),
    [
        ("cambridge_ma/TRANS_Centerlines.geojson", "right", ["-1 is against (502)", "closes 276"]),
        ("henry_county_tn/streets.shp", "right", ["arcgis", "in mph", 'end level "t_elev"']),
        ("malta_geofabrik/gis.osm_roads_free_1.shp", "left", ["geofabrik", "left out 2,589"]),
    ],
)
def test_street_layers_work_with_no_field_chosen(shared, file, side, said):
    log = Log()
    graph = Graph(from_streets(gpd.read_file(shared / "data/streets" / file), monitor=log))
    parts = graph.snapper.parts
    assert [words for words in said if words not in log.text] == []
    assert graph.side == side
    assert (parts.of_edge == parts.main).mean() > 0.7

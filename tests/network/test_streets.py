"""Street layers: their CRS, geometry, fields and junctions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from towns import PLANE, Log, shapes, street_layer, street_town

from milkrun.errors import InputError
from milkrun.network import RoadOptions, from_streets

BLOCK = """
a---b---c
    |   |
    d---e
"""
CROSS = """
    n
    |
w---x---e
    |
    s
"""


@pytest.mark.parametrize("streets_crs", [4326, 32632, 3857, 2274, 31468])
def test_the_same_minutes_and_km_in_every_crs(streets_crs):
    plain = street_town(BLOCK).leg("a", "e")
    roads = street_town(BLOCK, street_layer(BLOCK).to_crs(streets_crs))
    matrix = roads.graph.matrix(roads.graph.snap(roads.points("ae").to_crs(25833)))
    assert matrix.metres[0, 1] == pytest.approx(300, abs=0.05)
    assert matrix.seconds[0, 1] == pytest.approx(plain.seconds, abs=0.02)


def test_a_missing_or_false_crs_is_named():
    layer = street_layer(BLOCK).to_crs(32632)
    with pytest.raises(InputError, match="Streets: the layer has no CRS"):
        from_streets(layer.set_crs(None, allow_override=True))
    with pytest.raises(InputError, match="Assign the true CRS"):
        from_streets(layer.set_crs(4326, allow_override=True))


@pytest.mark.parametrize(
    ("other", "goal"),
    [
        ("LINESTRING (100.3 0, 200 0)", (200, 0)),
        ("LINESTRING (50 0.3, 50 100)", (50, 100)),
        ("LINESTRING (50 -0.3, 50 100)", (50, 100)),
        ("MULTILINESTRING ((100.3 0, 200 0), (100.3 0, 100.3 90))", (200, 0)),
    ],
)
def test_small_gaps_are_joined_and_listed(other, goal):
    layer = shapes("LINESTRING (0 0, 100 0)", other)
    roads = street_town("a", layer, max_snap_m=0.1)
    assert roads.leg("a", goal).metres == pytest.approx(sum(goal), abs=0.5)
    assert "across 0.30 m" in roads.found("closed gap")[0].detail
    assert street_town("a", layer, tolerance_m=0.2, max_snap_m=0.1).leg("a", goal) is None


@pytest.mark.parametrize("start", [0, -100])
def test_a_loop_that_just_misses_itself_is_closed(start):
    layer = shapes(f"LINESTRING ({start} 0, 100 0, 100 100, 0 100, 0 0.3)")
    assert street_town("a", layer).leg((20, 0), (0, 20)).metres == pytest.approx(40, abs=0.5)


def test_an_osm_file_opened_as_a_layer_keeps_its_one_ways_and_loses_its_rivers():
    tags = ['"oneway"=>"-1","maxspeed"=>"40"', '"junction"=>"roundabout"', '"hgv"=>"no"', None]
    layer, log = ladder(4, highway=["primary"] * 3 + [None], other_tags=tags), Log()
    edges = from_streets(layer, monitor=log).edges
    assert edges["direction"].tolist() == ["against", "along", "closed"]
    assert edges["kmh"].tolist() == [40, 50, 50]
    assert "Give the file itself" in log.warnings[0]


def test_an_end_that_touches_a_streets_side_is_a_junction():
    layer = shapes("LINESTRING (0 0, 100 0)", "LINESTRING (50 0, 50 100)")
    assert street_town("a", layer).leg("a", (50, 100)).metres == pytest.approx(150, abs=0.01)


@pytest.mark.parametrize(
    ("ways", "columns", "meets"),
    [
        (["wxe", "nxs"], {}, True),
        (["wxe", "nxs"], {"layer": [1, 1]}, True),
        (["wxe", "nxs"], {"layer": [0, None]}, True),
        (["wxe", "nxs"], {"layer": [0, -1]}, False),
        (["wxe", "nxs"], {"level": [13, 17]}, False),
        (["wxe", "nxs"], {"bridge": ["F", "T"]}, False),
        (["wx", "xe", "nx", "xs"], {"layer": [0, 0, 1, 1]}, False),
        (["wx", "xs"], {"layer": [0, 1]}, True),
        (["wxe", "xs"], {"layer": [1, 0]}, True),
        (["wx", "xs"], {"f_elev": [1, 2], "t_elev": [1, 1]}, False),
        (["wx", "xs"], {"f_elev": [1, 2], "t_elev": [2, 1]}, True),
        (["wx", "xe", "nx", "xs"], {"F_ZLEV": [0, 0, 0, 1], "T_ZLEV": [0, 0, 1, 0]}, False),
    ],
)
def test_a_shared_vertex_is_a_junction_unless_the_levels_differ(ways, columns, meets):
    roads = street_town(CROSS, street_layer(CROSS, ways, **columns), max_snap_m=1)
    assert roads.path("w", "s") == ("wxs" if meets else None)


def test_a_crossing_is_listed_and_joined_only_on_request_and_a_tunnel_never():
    layer = street_layer(CROSS, ["we", "ns"])
    roads = street_town(CROSS, layer, max_snap_m=1)
    assert roads.path("w", "s") is None
    assert len(roads.found("crossing")) == 1
    assert street_town(CROSS, layer, join_crossings=True).path("w", "s") == "wxs"
    tunnel = street_town(CROSS, layer.assign(tunnel=["F", "T"]), join_crossings=True, max_snap_m=1)
    assert (tunnel.path("w", "s"), tunnel.network.found) == (None, [])


def test_odd_geometry_is_read_or_skipped_with_a_count():
    layer = shapes(
        "MULTILINESTRING ((0 0, 50 0), (50 0, 100 0))",
        "LINESTRING Z (100 0 5, 100 0 5, 200 0 9)",
        "LINESTRING ZM (200 0 9 1, 300 0 9 2)",
        "GEOMETRYCOLLECTION (POINT (1 1), MULTILINESTRING ((300 0, 400 0)))",
        *("LINESTRING EMPTY", None, "LINESTRING (7 7, 7 7)", "POINT (3 3)"),
    )
    roads = street_town("a", layer)
    assert roads.leg("a", (400, 0)).metres == pytest.approx(400, abs=0.01)
    assert "skipped 4 features" in roads.log.warnings[0]
    for empty in (layer.iloc[4:], layer.iloc[:0]):
        with pytest.raises(InputError, match="has no lines"):
            from_streets(empty)


def ladder(count, **columns):
    lines = [f"LINESTRING (0 {100 * n}, 100 {100 * n})" for n in range(count)]
    return shapes(*lines, **columns)


@pytest.mark.parametrize(
    ("written", "kmh"),
    [
        *((None, 25), (0, 25), (-5, 25), (1e30, 25), (np.inf, 25), ("signals", 25), ("none", 25)),
        *((40, 40), ("40,5", 40.5), ("30 mph", 48.28), ("70|100", 70), ("50;80", 50)),
        ("DE:urban", 50),
    ],
)
def test_a_speed_is_the_sensible_one_else_the_classs(written, kmh):
    layer = ladder(2, speed=[written, 60], fclass=["residential"] * 2)
    assert from_streets(layer).edges["kmh"][0] == pytest.approx(kmh, abs=0.01)


def test_speed_units_and_minutes():
    def kmh(layer, **options):
        return from_streets(layer, RoadOptions(**options)).edges["kmh"][0]

    assert kmh(ladder(1, SPEED_MPH=[30])) == pytest.approx(48.28, abs=0.01)
    assert kmh(ladder(1, speed=[30]), speed_unit="mph") == pytest.approx(48.28, abs=0.01)
    assert kmh(ladder(1, speed=[30], minutes=[0.5])) == pytest.approx(12)
    assert kmh(ladder(1, v=[30], minutes=[0.5]), speed_field="V") == 30
    assert kmh(ladder(1, speed=[70]), ignore_fields="Speed, x") == 30
    nashville = ladder(1, speed=[30]).set_crs(
        "+proj=tmerc +lat_0=36 +lon_0=-87", allow_override=True
    )
    assert kmh(nashville) == pytest.approx(48.28, abs=0.01)
    with pytest.raises(InputError, match='no field "pace" for speed_field'):
        kmh(ladder(1, speed=[70]), speed_field="pace")


@pytest.mark.parametrize(
    ("field", "codes", "name", "read"),
    [
        ("oneway", ["yes", "true", "1", "-1", "no", None], "osm", "aaagbb"),
        ("oneway", ["F", "T", "B", "N"], "geofabrik", "agbc"),
        ("DIR_TRAVEL", ["T", "T"], "geofabrik", "gg"),
        ("Oneway", ["FT", "TF", None, "N"], "arcgis", "agbc"),
        ("oneway", ["N", None, None], "arcgis", "cbb"),
        ("TRAFDIR", ["FT", "TF", "TW", "NV"], "nyc-centerline", "agbc"),
        ("TrafDir", ["W", "A", "T"], "nyc-lion", "agb"),
        ("TrafDir", ["T", "T"], "nyc-lion", "bb"),
        ("direction", [1.0, -1.0, 0.0, np.nan], "signed", "agbb"),
        ("one_way", ["Y", "YES", "N", " no "], "yes-no", "aabb"),
        ("oneway", ["N", "N", None], "yes-no", "bbb"),
        ("oneway", [True, False], "osm", "ab"),
    ],
)
def test_one_way_conventions_are_detected_and_named(field, codes, name, read):
    log = Log()
    edges = from_streets(ladder(len(codes), **{field: codes}), monitor=log).edges
    letters = {"along": "a", "against": "g", "both": "b", "closed": "c"}
    assert "".join(edges["direction"].map(letters)) == read
    assert f"read as {name}" in log.text


def test_codes_that_fit_no_convention_or_two_stop_the_run_until_the_user_explains_them():
    with pytest.raises(InputError, match='"FT", "Y", which fit no known'):
        from_streets(ladder(2, oneway=["FT", "Y"]))
    with pytest.raises(InputError, match="read differently"):
        from_streets(ladder(2, dir=["T", "T"]))
    layer, own = ladder(2, oneway=["up", "2"]), RoadOptions(direction_codes="along=UP,both=2|3")
    assert from_streets(layer, own).edges["direction"].tolist() == ["along", "both"]
    with pytest.raises(InputError, match="not in the one-way codes osm"):
        from_streets(layer, RoadOptions(direction_codes="osm"))


def test_footways_are_left_out_and_truck_bans_bind_only_trucks():
    layer = ladder(3, fclass=["footway", "primary", "A41"], Restriction=["F", "T", "F"])
    assert from_streets(layer).edges["direction"].tolist() == ["closed", "both"]
    cars = from_streets(layer, RoadOptions(profile="car")).edges
    assert cars[["direction", "kmh"]].to_numpy().tolist() == [["both", 55], ["both", 25]]


def test_a_street_across_the_date_line_has_its_true_length():
    line = shapely.LineString([(179.9995, -16.8), (-179.9995, -16.8)])
    network = from_streets(gpd.GeoDataFrame(geometry=[line], crs=4326))
    assert network.edges["length_m"][0] == pytest.approx(106.6, abs=0.1)


def test_the_inputs_are_left_as_they_were():
    layer = street_layer(BLOCK, speed=[10, 20, 30, 40, 50]).set_axis([7, 7, 3, 2, 9])
    before = layer.copy()
    from_streets(layer, closures=shapes("POINT (50 0)", factor=[0.5]))
    pd.testing.assert_frame_equal(layer, before)
    assert layer.crs == PLANE

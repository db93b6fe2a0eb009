"""The user's class table, slopes, closures and slow zones."""

import numpy as np
import pandas as pd
import pytest
from towns import PLANE, shapes, street_town, town

from milkrun.errors import InputError

BYPASS = """
a---b-------c---d
    |       |
    e-------f
"""
MAIN = dict.fromkeys(("be", "ef", "cf"), "highway=primary maxspeed=25")


def test_preference_changes_the_path_but_not_the_times_along_it():
    favoured = pd.DataFrame({"class": ["primary"], "preference": [5]})
    assert town(BYPASS, tags=MAIN, turn_factor=0).path("a", "d") == "abcd"
    roads = town(BYPASS, tags=MAIN, turn_factor=0, classes=favoured)
    assert roads.path("a", "d") == "abefcd"
    assert roads.leg("a", "d").seconds == pytest.approx(600 / 25 * 3.6, abs=0.02)


def test_a_class_speed_replaces_the_default_and_caps_posted_speeds():
    table = pd.DataFrame({"Class": ["Residential", "primary", "lane"], "kmh": [40, "10", 5]})
    roads = town(BYPASS, tags=MAIN, classes=table)
    speeds = roads.network.edges.groupby("class")["kmh"].unique()
    assert speeds.map(list).to_dict() == {"primary": [10], "residential": [40]}
    assert "no street is of class lane" in roads.log.warnings[0]


def test_a_bad_class_table_gives_all_its_faults():
    table = pd.DataFrame({"class": ["a", "b"], "kmh": ["fast", 30], "preference": [1, 0]})
    with pytest.raises(InputError) as raised:
        town(BYPASS, classes=table)
    assert [problem[:32] for problem in raised.value.problems] == [
        'Road classes, "a" (row 1): kmh "',
        'Road classes, "b" (row 2): prefe',
    ]


@pytest.mark.parametrize(
    "shape",
    [
        "POINT (200 8)",
        "LINESTRING (200 20, 200 -20)",
        "LINESTRING (100 1, 300 -2)",
        "POLYGON ((180 10, 220 10, 220 -10, 180 -10, 180 10))",
        "MULTIPOINT ((200 8), (210 8))",
    ],
)
def test_any_shape_closes_the_street_under_it_and_no_other(shape):
    roads = town(BYPASS, closures=shapes(shape))
    assert roads.path("a", "d") == "abefcd"
    assert (roads.network.edges["direction"] == "closed").sum() == 1


@pytest.mark.parametrize(
    ("effect", "added_s"),
    [({"factor": [0.5]}, 14.4), ({"kmh": [5]}, 57.6), ({"delay_min": [1]}, 60)],
)
def test_a_slow_zone_slows_the_part_of_a_street_inside_it(effect, added_s):
    zone = shapes("POLYGON ((150 10, 250 10, 250 -10, 150 -10, 150 10))", **effect)
    leg = town(BYPASS, closures=zone, path="shortest").leg("a", "d")
    assert leg.seconds == pytest.approx(4 * 14.4 + added_s, abs=0.05)


def test_closures_that_touch_nothing_or_make_no_sense_are_reported():
    roads = town(BYPASS, closures=shapes("POINT (5000 0)", None))
    assert "no street lies under row 1, 2" in roads.log.warnings[0]
    with pytest.raises(InputError, match='row 1: factor "-1"'):
        town(BYPASS, closures=shapes("POINT (200 0)", factor=[-1]))


def test_slopes_from_z_values_slow_a_truck_more_uphill():
    hill = shapes("LINESTRING Z (0 0 0, 100 0 10)", speed=[36])
    flat = street_town("a---b", hill)
    assert flat.leg("a", "b").seconds == pytest.approx(10)
    assert "Z values are not used" in flat.log.text
    roads = street_town("a---b", hill, slopes=True)
    assert [leg.seconds for leg in roads.legs("aba")] == pytest.approx([16, 12], abs=0.01)
    with pytest.raises(InputError, match="no Z values"):
        street_town("a---b", slopes=True)


def test_slopes_from_a_raster(tmp_path):
    gdal = pytest.importorskip("osgeo.gdal")
    path = str(tmp_path / "heights.tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, 30, 4, 1, gdal.GDT_Float64)
    raster.SetGeoTransform((-50, 10, 0, 20, 0, -10))
    raster.SetProjection(PLANE.to_wkt())
    raster.GetRasterBand(1).WriteRaster(0, 0, 30, 4, np.tile(np.arange(30.0), 4).tobytes())
    del raster
    roads = town("a---b", tags={"ab": "maxspeed=36"}, elevation=path)
    assert [leg.seconds for leg in roads.legs("aba")] == pytest.approx([16, 12], abs=0.02)
    assert "have no height" in town("a-------------------b", elevation=path).log.warnings[0]
    with pytest.raises(InputError, match="cannot be opened"):
        town("a---b", elevation=str(tmp_path / "none.tif"))

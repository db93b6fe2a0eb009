"""Where stops are placed, and how the truck passes them."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from towns import town

from milkrun.errors import InputError
from milkrun.network import Graph, RoadOptions, parse_curb

RING = """
a-------b---e
|       |
c-------d
"""
CLOCKWISE = dict.fromkeys(("ab", "bd", "dc", "ca"), "oneway=yes")


def test_a_stop_lies_part_way_along_its_street():
    roads = town(RING)
    stops = roads.snap([(30, 12), (170, -3)])
    assert stops.snap_m == pytest.approx([12, 3], abs=0.02)
    assert roads.graph.matrix(stops).metres == pytest.approx(
        np.array([[0, 140], [140, 0]]), abs=0.02
    )


@pytest.mark.parametrize("curb", ["either", "kerb", "no_turn"])
@pytest.mark.parametrize("spot", [(30, 12), (200, 0)])
def test_two_customers_at_one_spot_are_no_time_apart(spot, curb):
    leg = town(RING, tags=CLOCKWISE).leg(spot, spot, curb=[curb, curb])
    assert (leg.seconds, leg.line.length, leg.steps) == (0, 0, [])


def test_five_metres_apart_on_a_one_way_is_a_moment_or_once_round_the_block():
    on, back = town(RING, tags=CLOCKWISE).legs([(50, 4), (55, 4), (50, 4)])
    assert (on.metres, back.metres) == pytest.approx((5, 595), abs=0.05)
    assert on.seconds == pytest.approx(0.72, abs=0.01)


def test_a_stop_on_a_junction_is_reached_and_left_by_any_street():
    roads = town(RING, tags=CLOCKWISE)
    assert [roads.path(*pair) for pair in ("ab", "eb", "bd", "be")] == ["ab", "eb", "bd", "be"]


ISLAND = """
    x-1-y

a-0---------b-----------------------c
"""


def test_a_point_by_an_island_snaps_to_a_street_that_the_depot_reaches():
    roads = town(ISLAND)
    stops = roads.snap("01", depots=[0])
    assert stops.moved.tolist() == [False, True]
    assert stops.snap_m[1] == pytest.approx(100, abs=0.05)
    assert "1 (100 m)" in roads.log.warnings[0]
    assert roads.snap("10", depots=[0]).moved.tolist() == [True, False]
    assert roads.snap("01").moved.tolist() == [False, True]


@pytest.mark.parametrize("trap", ["be", "eb"])
def test_a_point_by_a_one_way_trap_snaps_to_a_street_with_a_way_back(trap):
    roads = town(RING, tags={trap: "oneway=yes"})
    stops = roads.snap(["c", (280, 5)], depots=[0])
    assert stops.moved[1]
    assert np.isfinite(roads.graph.matrix(stops).seconds).all()


TWO_TOWNS = "a-1-2-b" + " " * 60 + "c-3-4-----d"


def test_no_path_is_empty_and_each_town_keeps_its_own_distances():
    roads = town(TWO_TOWNS)
    metres = roads.graph.matrix(roads.snap("1234")).metres.round()
    apart = np.nan
    expected = [
        [0, 50, apart, apart],
        [50, 0, apart, apart],
        [apart, apart, 0, 50],
        [apart, apart, 50, 0],
    ]
    np.testing.assert_array_equal(metres, expected)


def test_each_depot_serves_its_own_town():
    roads = town(TWO_TOWNS)
    alone = roads.snap("1234", depots=[0])
    assert alone.reachable.tolist() == [True, True, False, False]
    assert "none within 500 m has a way from a depot and back" in alone.why[2]
    assert roads.snap("1234", depots=[0, 2]).reachable.all()


def test_a_customer_300_km_away_is_left_out_with_its_distance():
    roads = town(RING)
    stops = roads.snap(["a", "d", (0, 300_000)], depots=[0])
    assert stops.reachable.tolist() == [True, True, False]
    assert re.search(r"The nearest street is (299\.9|300\.0) km away", stops.why[2])
    seconds = roads.graph.matrix(stops).seconds
    assert np.isnan(seconds[2]).all()
    assert np.isnan(seconds[:, 2]).all()
    assert np.isfinite(seconds[:2, :2]).all()


def test_swapped_axes_a_missing_crs_and_a_missing_position_are_named():
    roads = town(RING)
    points = roads.points("ad").to_crs(4326)
    with pytest.raises(InputError, match="Longitude and latitude are swapped"):
        roads.graph.snap(gpd.GeoSeries(gpd.points_from_xy(points.y, points.x), crs=4326))
    with pytest.raises(InputError, match="has no CRS"):
        roads.graph.snap(gpd.GeoSeries(list(points)))
    with pytest.raises(InputError, match="No point is within 500 m"):
        roads.snap([(9000, 9000)])
    for nowhere in (None, shapely.Point(), shapely.Point(np.nan, 48), shapely.Point(11, np.inf)):
        with pytest.raises(InputError, match=r"no position|off Earth"):
            roads.graph.snap(gpd.GeoSeries([points.iloc[0], nowhere], crs=4326))


def test_no_stop_is_made_on_a_motorway_or_in_a_tunnel():
    for tags in ("highway=motorway oneway=no", "tunnel=yes"):
        stops = town(RING, tags={"ab": tags}).snap(["e", (100, -10)], depots=[0])
        assert stops.snap_m[1] == pytest.approx(90, abs=0.05)


def test_a_truck_too_tall_for_the_only_bridge_does_not_serve_the_shop_beyond():
    roads = town("a---b-c-------1-d", tags={"bc": "maxheight=3.5"})
    assert roads.snap("a1", depots=[0]).reachable.all()
    tall = Graph(roads.network, RoadOptions(height_m=4))
    stops = tall.snap(roads.points("a1"), depots=[0])
    assert "size limits keep the vehicle at least 250 m away" in stops.why[1]
    assert tall.closed_key != roads.graph.closed_key
    assert Graph(roads.network, RoadOptions(height_m=3.4)).closed_key == roads.graph.closed_key


KERB = """
          1
x-0-a-----------b
    |           |
    c-----------d
"""


@pytest.mark.parametrize(
    ("curb", "side", "there", "back"),
    [
        ("either", "right", "a", "a"),
        ("kerb", "right", "acdb", "a"),
        ("kerb", "left", "a", "bdca"),
        ("far", "right", "a", "bdca"),
        (1, "left", "acdb", "a"),
        (2, "right", "a", "bdca"),
    ],
)
def test_kerb_side_stops(curb, side, there, back):
    roads = town(KERB, driving_side=side)
    legs = roads.legs("010", curb=["either", curb, "either"], depots=[0])
    assert [roads.letters(leg) for leg in legs] == [there, back]


def test_a_truck_that_cannot_turn_round_drives_on():
    roads = town(KERB)
    for curb in ("no_turn", 3):
        legs = roads.legs("010", curb=["either", curb, "either"], depots=[0])
        assert "".join(map(roads.letters, legs)) in ("acdba", "abdca")


def test_with_u_turns_banned_no_stop_turns_round():
    roads = town(RING, u_turns="none")
    there, back = roads.legs([(50, 0), (100, 0), (50, 0)], depots=[0])
    assert there.metres + back.metres == pytest.approx(600, abs=0.1)


def test_a_kerb_that_a_one_way_cannot_give_is_reported():
    roads = town(KERB, tags={"ab": "oneway=yes"})
    assert roads.snap("01", curb=["either", "kerb"], depots=[0]).reachable.all()
    assert "curb asks for: 1." in roads.log.warnings[0]


@pytest.mark.parametrize("stop", [(100, -100), (101, -100), (100, -99), (98, -100)])
def test_a_stop_at_the_junction_does_not_dodge_its_turn_ban(stop):
    drawing = """
        d---e
        |   |
    a---b---c
    """
    roads = town(drawing, banned=["abd"])
    legs = roads.legs(["a", stop, "d"], depots=[0])
    assert sum(leg.metres for leg in legs) > 399
    if stop[0] >= 100:  # a trip that starts on or past the junction has not come from a
        assert roads.leg(stop, "d").metres < 103


def test_a_stop_in_the_gap_of_a_dual_carriageway_does_not_dodge_the_u_turn_ban():
    drawing = """
    f-2-g---h
    |   |   |
    |   1   |
    |   |   |
    a-0-b---c
    """
    one_way = dict.fromkeys(("ab", "bc", "ch", "hg", "gf", "fa", "bg"), "oneway=yes")
    roads = town(drawing, ways={**one_way, "gh": "oneway=yes"}, banned=["abgf"])
    legs = roads.legs("012", depots=[0])
    assert [roads.letters(leg) for leg in legs] == ["b", "ghg"]


def test_unknown_curb_is_refused():
    assert [parse_curb(word) for word in (None, "Kerb side", "no turning round", 3.0)] == [
        *("either", "kerb", "no_turn", "no_turn")
    ]
    with pytest.raises(InputError, match='curb "up" is not known'):
        parse_curb("up")


def test_directions_name_each_street_turn_and_roundabout_exit():
    drawing = """
                  x
                  |
                  q
    a---b---c---p   r---y
    |             s
    o             |
                  z
    """
    ways = {"oa": "name=Mill Lane", "ab": "name=High St", "bcp": "name=High St"}
    ways |= {"psrqp": "junction=roundabout name=", "sz": "", "ry": "", "qx": "name=North Rd"}
    leg = town(drawing, ways=ways).leg("o", "x")
    assert [(step.turn, step.name, step.exit) for step in leg.steps] == [
        ("depart", "Mill Lane", 0),
        ("right", "High St", 0),
        ("roundabout", "North Rd", 3),
    ]
    assert leg.steps[1].angle == pytest.approx(90, abs=0.1)
    assert leg.steps[1].metres == pytest.approx(300, abs=0.1)
    assert sum(step.seconds for step in leg.steps) == pytest.approx(leg.seconds)

"""What a way's and a node's tags allow."""

import pytest
from towns import town

# The short way from a to d is b-c. The long way is always open.
BYPASS = """
a---b-1-c---d
    |   |
    |   |
    |   |
    e---f
"""
SHORT, LONG = "abcd", "abefcd"


def both_ways(tags, **settings):
    roads = town(BYPASS, tags={"bc": tags}, path="shortest", **settings)
    return roads.path("a", "d") == SHORT, roads.path("d", "a") == SHORT[::-1]


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ("", True, True),
        ("oneway=yes", True, False),
        ("oneway=true", True, False),
        ("oneway=1", True, False),
        ("oneway=-1", False, True),
        ("oneway=reversible", False, False),
        ("oneway=alternating", True, True),
        ("highway=motorway", True, False),
        ("highway=motorway oneway=no", True, True),
        ("junction=roundabout", True, False),
        ("oneway:hgv=yes", True, False),
        ("oneway=yes oneway:hgv=no", True, True),
        ("oneway=yes oneway:bicycle=no", True, False),
        ("oneway:conditional=-1 @ (07:00-09:00)", False, True),
        ("hgv:backward=no", True, False),
        ("access:forward=destination", False, True),
    ],
)
def test_one_ways(tags, along, against):
    assert both_ways(tags) == (along, against)


@pytest.mark.parametrize(
    ("tags", "truck", "car"),
    [
        ("access=no", False, False),
        ("access=no motor_vehicle=yes", True, True),
        ("access=no hgv=designated", True, False),
        ("hgv=no", False, True),
        ("goods=no", False, True),
        ("goods=no hgv=yes", True, True),
        ("motorcar=no", False, False),
        ("vehicle=no motorcar=yes", True, True),
        ("motor_vehicle=agricultural;forestry", False, False),
        ("motor_vehicle=agricultural;yes", True, True),
        ("bicycle=no foot=no", True, True),
        ("highway=footway", False, False),
        ("highway=pedestrian", False, False),
        ("highway=pedestrian motor_vehicle=yes", True, True),
        ("highway=construction", False, False),
        ("area=yes", False, False),
        ("smoothness=impassable", False, False),
        ("motor_vehicle:conditional=no @ (Mo-Fr 07:00-09:00; Sa 08:00-10:00)", False, True),
        ("access=no motor_vehicle:conditional=yes @ (22:00-06:00)", False, False),
    ],
)
def test_access_comes_from_the_most_specific_key(tags, truck, car):
    assert both_ways(tags) == (truck, truck)
    assert both_ways(tags, profile="car") == (car, car)


def test_part_time_bans_can_be_obeyed_or_ignored_and_the_log_says_which():
    tags = {"bc": "access:conditional=no @ (07:00-09:00)"}
    obeying = town(BYPASS, tags=tags, profile="car", conditional="obey")
    ignoring = town(BYPASS, tags=tags, conditional="ignore")
    assert (obeying.path("a", "d"), ignoring.path("a", "d")) == (LONG, SHORT)
    assert "1 part-time restrictions are obeyed" in obeying.log.text
    assert "1 part-time restrictions are ignored" in ignoring.log.text


@pytest.mark.parametrize("settings", [{}, {"path": "shortest"}, {"profile": "car"}])
@pytest.mark.parametrize(
    "tags",
    [
        "access=private",
        "motor_vehicle=destination",
        "access=delivery",
        "highway=track",
        "access=no motor_vehicle:conditional=yes @ delivery",
    ],
)
def test_local_roads_reach_a_stop_but_are_no_short_cut(tags, settings):
    roads = town(BYPASS, tags={"bc": tags}, **settings)
    assert roads.path("a", "d") == LONG
    assert roads.path("a", "1") == "ab"
    assert roads.leg("a", "1").seconds < 100


def test_a_stop_on_the_corner_of_a_private_road_does_not_open_it():
    assert town(BYPASS, tags={"bc": "access=private"}).path("b", "d") == "befcd"


def test_a_cars_shortest_path_cuts_through_destination_roads_with_a_warning_unless_told_not_to():
    car = {"tags": {"bc": "access=destination"}, "profile": "car", "path": "shortest"}
    roads = town(BYPASS, **car)
    assert roads.path("a", "d") == SHORT
    assert "used as short cuts" in roads.log.warnings[0]
    assert town(BYPASS, **car, destination_roads="avoid").path("a", "d") == LONG
    assert both_ways("access=private", profile="car") == (False, False)


@pytest.mark.parametrize(
    ("tags", "size", "fits", "too_big"),
    [
        ("maxheight=3.5", "height_m", 3.5, 3.6),
        ("maxheight=12'6\"", "height_m", 3.8, 3.9),
        ("maxheight=4 maxheight:physical=3,3 m", "height_m", 3.3, 3.4),
        ("maxwidth=7 ft", "width_m", 2.1, 2.2),
        ("maxlength=10", "length_m", 10, 12),
        ("maxweight=3500 kg", "weight_t", 3.5, 3.6),
        ("maxweight=10 st", "weight_t", 9, 9.1),
        ("maxweightrating:hgv=12", "weight_t", 12, 13),
        ("hgv:conditional=no @ (weight>12)", "weight_t", 12, 13),
    ],
)
def test_limits_are_held_against_the_trucks_size(tags, size, fits, too_big):
    assert both_ways(tags, **{size: fits}) == (True, True)
    assert both_ways(tags, **{size: too_big}) == (False, False)


def test_a_weight_limit_that_exempts_deliveries_still_lets_the_truck_reach_its_stop():
    roads = town(BYPASS, tags={"bc": "maxweight=3.5 maxweight:conditional=none @ delivery"})
    assert (roads.path("a", "d"), roads.path("a", "1")) == (LONG, "ab")
    assert roads.leg("a", "1").metres == pytest.approx(150, abs=0.1)


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("barrier=bollard", False),
        ("barrier=bollard access=yes", False),
        ("barrier=bollard motor_vehicle=yes", True),
        ("barrier=gate", True),
        ("barrier=gate access=no", False),
        ("barrier=gate access=private", False),
        ("barrier=lift_gate hgv=no", False),
        ("barrier=cattle_grid", True),
        ("barrier=kerb kerb=lowered", True),
        ("barrier=height_restrictor maxheight=2.2", False),
        ("barrier=height_restrictor maxheight=4", True),
    ],
)
def test_barriers(tags, passes):
    drawing = BYPASS.replace("1", "g")
    roads = town(drawing, ways={"abgcd": "", "befc": ""}, nodes={"g": tags})
    assert roads.path("a", "d") == ("abgcd" if passes else LONG)


def test_a_private_gate_lets_the_truck_reach_a_stop_behind_it():
    assert town("a---g-1-b", nodes={"g": "barrier=gate access=private"}).path("a", "1") == "ag"


@pytest.mark.parametrize(
    ("tags", "along_kmh", "against_kmh"),
    [
        ("", 25, 25),
        ("highway=primary", 50, 50),
        ("maxspeed=40", 40, 40),
        ("maxspeed=30 mph", 48.28, 48.28),
        ("maxspeed=DE:urban", 50, 50),
        ("maxspeed=signals", 25, 25),
        ("maxspeed=130", 90, 90),
        ("maxspeed=80 maxspeed:hgv=60", 60, 60),
        ("maxspeed=50 maxspeed:backward=30", 50, 30),
        ("maxspeed:forward=50", 50, 25),
        ("maxspeed:type=DE:zone30", 30, 30),
        ("maxspeed=80 surface=gravel", 30, 30),
        ("surface=sand", 10, 10),
    ],
)
def test_speeds(tags, along_kmh, against_kmh):
    roads = town("a---b", tags={"ab": tags})
    assert roads.leg("a", "b").seconds == pytest.approx(360 / along_kmh, rel=1e-3)
    assert roads.leg("b", "a").seconds == pytest.approx(360 / against_kmh, rel=1e-3)


def test_a_signal_delays_the_traffic_that_faces_it():
    signal = {"b": "highway=traffic_signals traffic_signals:direction=forward"}
    roads = town("a---b---c", ways={"abc": "maxspeed=36"}, nodes=signal)
    assert roads.leg("a", "c").seconds == pytest.approx(20 + 10, abs=0.01)
    assert roads.leg("c", "a").seconds == pytest.approx(20, abs=0.01)


def test_ferries_are_used_on_request_and_take_their_duration_and_boarding():
    drawing, ferry = "a---b-----------c---d", {"bc": "highway= route=ferry duration=00:25"}
    assert town(drawing, tags=ferry).path("a", "d") is None
    leg = town(drawing, tags=ferry, ferries=True).leg("a", "d")
    assert leg.seconds == pytest.approx(2 * 14.4 + 25 * 60 + 15 * 60, abs=0.1)
    assert [step.turn for step in leg.steps] == ["depart", "ferry", "straight"]
    on_foot = {"bc": "highway= route=ferry foot=yes"}
    assert town(drawing, tags=on_foot, ferries=True).path("a", "d") is None

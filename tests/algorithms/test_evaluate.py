"""The judge, on a street where the depot is at 0 and customers 0, 1, 2 are 10, 20, 30 along."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.objective import satisfaction
from milkrun.algorithms.problem import (
    NO_ROAD,
    Anchors,
    Break,
    Customer,
    Depot,
    Goal,
    Problem,
    Vehicle,
)
from milkrun.algorithms.route_report import report_route
from milkrun.algorithms.run import solve
from milkrun.algorithms.solution import RELOAD, Route, Solution
from milkrun.algorithms.traffic import arrival, latest_departure
from milkrun.errors import InputError

SHOP = Customer(demand=4, unload=5)


def street(*changes, depot=None, vehicle=None, **fields):
    along = np.array([10, 20, 30, 0])
    matrix = np.abs(along[:, None] - along).astype(np.int32)[None]
    customers = tuple(replace(SHOP, **change) for change in (*changes, {}, {}, {})[:3])
    depots, vehicles = (Depot(**depot or {}),), (Vehicle(count=2, **vehicle or {}),)
    return Problem(matrix, matrix.copy(), customers, depots, vehicles, **fields)


def driven(problem, stops=(0, 1, 2)):
    return report_route(problem, Route(0, 0, 0, stops))


def test_a_truck_leaves_no_earlier_than_helps():
    # The last shop opens at 200. It is 30 away, with two stops of 5 on the way.
    route = driven(street({}, {}, {"windows": ((200, 300),)}))
    assert (route.start, route.wait, route.end) == (160, 0, 235)


def test_waiting_that_an_early_window_forces_is_no_fault():
    # Served at 50 at the latest, the truck reaches the last shop at 80.
    route = driven(street({"windows": ((0, 50),)}, {}, {"windows": ((200, 300),)}))
    assert (route.start, route.wait, route.faults) == (40, 120, ())


def test_a_shop_closed_for_lunch_is_served_in_its_next_window():
    route = driven(street({"windows": ((10, 10),)}, {"windows": ((0, 20), (60, 90))}))
    assert [step.start for step in route.visits] == [10, 60, 75]


def test_lateness_is_a_fault_unless_it_has_a_price():
    late = {"windows": ((0, 33),)}  # reached at 40
    assert driven(street({}, {}, late)).faults == (("window", 40, 33, 2),)
    route = driven(street({}, {}, {**late, "late_cost": 2}))
    assert (route.faults, route.late_cost) == ((), 14)


def test_returns_are_weighed_along_the_route():
    problem = street({"pickup": 7}, vehicle={"capacity": 12})
    assert driven(problem).faults == (("capacity", 15, 12, None),)
    assert driven(problem, (2, 1, 0)).aboard == (8, 4, 7)


def test_a_reload_empties_the_count_of_load_and_age():
    fresh = {"shelf_lives": (40,)}
    problem = street({}, {}, fresh, depot={"load_time": 7}, vehicle={"capacity": 8, "trips": 2})
    route = driven(problem, (0, 1, RELOAD, 2))
    assert (route.faults, route.drive, route.end, route.freshness) == ((), 100, 129, 0.25)


def test_the_break_goes_where_the_truck_would_wait_anyway():
    shops = ({"windows": ((10, 10),)}, {}, {"windows": ((100, 100),)})
    route = driven(street(*shops, vehicle={"rest": Break(30, 20, 60)}))
    assert (route.faults, route.time_in("break"), route.end) == ((), 30, 135)


def test_a_break_that_fits_nowhere_is_a_fault():
    shops = [{"windows": ((at, at),)} for at in (10, 25, 40)]
    assert driven(street(*shops, vehicle={"rest": Break(30, 12, 30)})).faults


def test_a_leg_with_no_road_is_a_fault_and_no_huge_number():
    problem = street()
    problem.time[0, 0, 1] = problem.distance[0, 0, 1] = NO_ROAD
    route = driven(problem)
    assert (route.faults, route.distance) == ((("no_road", 0, 0, 1),), 50)


def test_faults_between_routes():
    routes = (Route(0, 0, 0, (0, 1)), Route(0, 0, 1, (1,)))
    judged = evaluate(street(depot={"stock": 10}), Solution(routes))
    assert [fault.rule for fault in judged.faults] == ["doubled", "stock"]
    assert judged.unserved == ((0, 2),)


def test_rush_hour_slows_only_the_part_of_a_drive_that_it_covers():
    # 4 of the 10 are done by 100; the other 6 take 12 at half speed.
    assert arrival(((0, 1000), (100, 500)), 96, 10) == 112


@given(st.dictionaries(st.integers(0, 200), st.integers(50, 3000)), st.integers(0, 90))
def test_leaving_later_never_arrives_earlier(speeds, usual):
    periods = sorted(speeds.items())
    arrivals = [arrival(periods, leave, usual) for leave in range(220)]
    assert all(first <= second for first, second in pairwise(arrivals))
    for arrive in arrivals[::20]:
        leave = latest_departure(periods, arrive, usual)
        assert arrival(periods, leave, usual) <= arrive < arrival(periods, leave + 1, usual)


def test_the_compromise_follows_its_formula():
    goal = Goal("compromise", gamma=0.4, theta=0.75, anchors=Anchors(100, 200, 10, 20))
    assert satisfaction(goal, 180, 12) == pytest.approx(0.4 * 0.2 + 0.6 * (0.75 * 0.8 + 0.25 * 0.2))
    assert satisfaction(replace(goal, anchors=Anchors(9, 9, 2, 2)), 9, 2) == pytest.approx(1)


@pytest.mark.parametrize(
    "change",
    [
        {"demand": -1},
        {"unload": 2**31},
        {"revenue": float("nan")},
        {"days": ((3,),)},
        {"windows": ()},
    ],
)
def test_numbers_that_would_upset_a_kernel_are_refused(change):
    with pytest.raises(InputError, match="Customer 1"):
        solve(street(change))

"""Given routes are drawn and timed, whatever rules they break."""

import pytest
from small_jobs import QUICK, evaluate, orders, plan

from milkrun.errors import InputError

SHOPS = """
    id,x,y,demand,days,close
    a,10,0,40,daily,
    b,20,0,40,daily,
    c,30,0,40,even,06:35
    d,0,10,40,odd,
"""
ROW = "id,x,y,demand \n a,10,0,40 \n b,20,0,40 \n c,30,0,40 \n d,0,10,1"


def test_an_untouched_plan_evaluates_to_the_same_figures(tmp_path):
    fleet = "id,count,capacity,speed \n small,2,50,1 \n large,1,100,0.9"
    first = plan(SHOPS, vehicles=fleet, out=tmp_path / "plan.gpkg")
    again = evaluate(SHOPS, tmp_path / "plan.gpkg", vehicles=fleet)
    assert len(first.routes) == 4
    for name, layer in first.layers.items():
        assert layer.equals(again.layers[name]), name


def test_overloads_late_missed_doubled_and_wrong_days_are_written_in_problems():
    result = evaluate(
        SHOPS,
        """
        day,route,seq,customer
        even,7,1,b
        even,7,2,a
        even,7,3,c
        even,8,1,d
        odd,1,1,a
        odd,2,1,a
        """,
    )
    problems = result.routes.set_index(["day", "route"])["problems"]
    assert "120 on board, over the capacity of 100" in problems["even", 7]
    assert "c: 15 min late: at 06:50, closed at 06:35" in problems["even", 7]
    assert problems["even", 8] == "d: wrong day: not due on even"
    assert problems["odd", 1] == problems["odd", 2] == "a: doubled: visited 2 times on odd"
    assert list(result.stops["problems"] != "") == [False, False, True, True, True, True]
    missed = result.unserved[["day", "customer", "reason"]].to_numpy().tolist()
    assert missed == [["odd", "b", "missed"], ["odd", "d", "missed"]]


def test_todays_routes_as_people_list_them():
    result = evaluate(
        ROW,
        "Route,Order,Customer \n North,1,HQ \n North,3,B \n North,2,A \n North,4,HQ \n East,1,c",
        "id,x,y \n HQ,0,0",
    )
    assert list(result.routes["route"]) == [1, 2]
    assert orders(result) == ["ab", "c"]


def test_routes_with_no_vehicle_get_the_one_that_fits():
    result = evaluate(
        ROW,
        "route,customer \n 1,c \n 2,a \n 2,b",
        vehicles="id,capacity \n large,100 \n small,50",
    )
    assert list(result.routes["vehicle"]) == ["small", "large"]
    assert result.totals["problems"] == 0


def test_a_stop_moved_by_hand_joins_its_new_routes_vehicle_and_keeps_its_lock():
    fleet = "id,count,capacity \n t,3,200"
    rows = """
        route,seq,customer,vehicle,driver,locked
        1,1,a,t,1,
        1,2,b,t,1,
        1,1.5,c,t,2,yes
        5,1,d,t,1,
    """
    result = evaluate(ROW, rows, vehicles=fleet)
    assert orders(result) == ["acb", "d"]
    assert result.routes[["route", "driver"]].to_numpy().tolist() == [[1, 1], [5, 2]]
    assert list(result.stops["locked"]) == [False, True, False, False]


def test_more_routes_than_vehicles_is_a_problem():
    result = evaluate(ROW, "route,customer \n 1,a \n 2,b", vehicles="id \n t")
    assert list(result.routes["problems"]) == ["", "needs t number 2, but the fleet has 1"]


def test_unknown_ids_are_errors_that_come_with_those_of_other_tables():
    with pytest.raises(InputError) as caught:
        evaluate(SHOPS.replace("40,odd", "-1,odd"), "day,route,customer \n sun,1,a \n odd,1,q")
    assert [problem.split(":")[0] for problem in caught.value.problems] == [
        'Customers, "d" (row 4)',
        'Assignment, "a" (row 1)',
        'Assignment, "q" (row 2)',
    ]


def test_reordering_keeps_every_stop_on_its_route_even_if_it_is_overloaded():
    result = evaluate(ROW, "route,customer \n 3,b \n 3,a \n 3,c \n 4,d", reorder=True, **QUICK)
    assert sorted(result.stops.query("route == 3")["customer"]) == ["a", "b", "c"]
    assert list(result.routes["km"]) == [60, 20]
    assert result.totals["saved_min"] == 20
    assert "overloaded" in result.routes["problems"][0]


def test_reordering_cuts_lateness_when_no_order_is_on_time():
    shops = "id,x,y,close,unload_min \n a,10,0,06:05,10 \n b,20,0,,10 \n c,30,0,,10"
    result = evaluate(shops, "route,customer \n 1,c \n 1,b \n 1,a", reorder=True, **QUICK)
    assert (result.stops["customer"][0], result.totals["late_min"]) == ("a", 5)

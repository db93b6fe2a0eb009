"""Every unserved customer has a true reason, its numbers, and a remedy that works."""

import pytest
from small_jobs import job_options, orders, plan
from towns import Log

from milkrun.algorithms.solution import Solution
from milkrun.planning.job import prepare
from milkrun.planning.options import split_options
from milkrun.planning.report import build_plan

# Customer z cannot be served while "?" stands for the first value, and can with the second.
CASES = {
    "too heavy": (
        {"customers": "id,x,y,demand \n a,1,0,5 \n z,2,0,?"},
        ("150.5", "100"),
        ["150.5", "has 100"],
    ),
    "too bulky": (
        {
            "customers": "id,x,y,volume \n a,1,0,1 \n z,2,0,?",
            "vehicles": "id,count,volume \n t,2,8",
        },
        ("9", "8"),
        ["volume of 9", "has 8"],
    ),
    "closes too early": (
        {"customers": "id,x,y,close \n a,1,0, \n z,50.5,0,?"},
        ("06:30", "06:51"),
        ["closes at 06:30", "is 06:50:30", "to 06:51 or later"],
    ),
    "no skill": (
        {"customers": "id,x,y,skills \n a,1,0, \n z,2,0,freezer", "vehicles": "id,skills \n t,?"},
        ("lift", "freezer"),
        ["needs freezer"],
    ),
    "out of stock": (
        {
            "customers": "id,x,y,demand_milk \n a,1,0,30 \n z,9,0,40",
            "depots": "id,x,y,stock_milk \n D,0,0,?",
        },
        ("50", "70"),
        ["needs 40 of milk", "20 left of 50"],
    ),
    "fleet full": (
        {
            "customers": "id,x,y,demand \n a,1,0,70 \n z,9,0,60",
            "vehicles": "id,count,capacity \n t,?,100",
        },
        ("1", "2"),
        ["1 x t", "needs 60", "room is 30"],
    ),
    "would spoil": (
        {
            "customers": "id,x,y,demand_milk \n a,1,0,1 \n z,50,0,1",
            "products": "id,shelf_min \n milk,?",
        },
        ("45", "50"),
        ["keep 45 min", "50 min old"],
    ),
    "too far": (
        {"customers": "id,x,y \n a,1,0 \n z,50,0", "vehicles": "id,max_km \n t,?"},
        ("80", "100"),
        ["100 km", "may drive 80"],
    ),
    "takes too long": (
        {"customers": "id,x,y \n a,1,0 \n z,50,0", "vehicles": "id,max_min \n t,?"},
        ("80", "100"),
        ["100 min", "may work 80"],
    ),
    "outside working hours": (
        {"customers": "id,x,y,open \n a,1,0, \n z,10,0,?"},
        ("19:00", "17:50"),
        ["back at 19:10", "ends at 18:00"],
    ),
    "not worth it": (
        {
            "customers": "id,x,y,optional,revenue \n a,10,0,no,0 \n z,30,0,yes,?",
            "vehicles": "id,km_cost \n t,1",
            "objective": "profit",
        },
        ("25", "41"),
        ["earns 25", "costs 40"],
    ),
    "too many late stops": (
        {"customers": "id,x,y,close,late_cost \n a,1,0,, \n z,50,0,?,1", "max_late": 0},
        ("06:30", "06:50"),
        ["only 0"],
    ),
    "no road": (
        {
            "customers": "id \n a \n z",
            "matrix": "from_id,to_id,minutes \n D,a,1 \n a,D,1 \n a,z, \n z,a, \n z,D,5 \n D,z,?",
            "distance": None,
            "kmh": None,
            "crs": None,
            "depots": "id \n D",
        },
        ("", "5"),
        ["no way from D"],
    ),
}


@pytest.mark.parametrize("reason", CASES)
def test_reason_numbers_and_remedy(reason):
    job, (failing, mended), numbers = CASES[reason]

    def planned(value, **more):
        given = {k: v.replace("?", value) if isinstance(v, str) else v for k, v in job.items()}
        return plan(**given, **more)

    log = Log()
    result = planned(failing, monitor=log)
    (row,) = result.unserved.itertuples()
    assert (row.customer, row.reason, orders(result)) == ("z", reason, ["a"])
    assert [text for text in numbers if text not in f"{row.detail} {row.remedy}"] == []
    assert f'"z" is unserved (daily): {reason}.' in log.warnings[-1]
    assert planned(mended).unserved.empty


def test_a_full_fleet_with_room_names_the_rule_that_is_in_the_way():
    result = plan("id,x,y,close \n a,20,0,06:30 \n z,-25,0,06:30", vehicles="id \n t")
    assert result.unserved["reason"][0] == "fleet full"
    assert "a 40 min late: at 07:10, closed at 06:30" in result.unserved["detail"][0]


def test_the_reason_is_that_of_the_vehicle_that_comes_nearest():
    result = plan(
        "id,x,y,demand,skills \n z,1,0,80,freezer",
        vehicles="id,capacity,skills \n big,200, \n cold,50,freezer",
    )
    detail = result.unserved["detail"][0]
    assert "cold, has 50" in detail
    assert "Other vehicles fall short in skills" in detail


def test_with_too_few_trucks_the_most_customers_are_served():
    result = plan(
        "id,x,y,demand \n a,1,0,90 \n b,9,0,30 \n c,9,1,30 \n d,9,2,30",
        vehicles="id,capacity \n t,100",
    )
    assert list(result.unserved["customer"]) == ["a"]


def test_no_customer_is_dropped_while_a_truck_stands_idle():
    result = plan(
        "id,x,y,demand \n a,1,0,90 \n z,300,0,90",
        vehicles="id,capacity,fixed_cost \n cheap,100,1 \n dear,100,1000000",
        objective="cost",
    )
    assert orders(result) == ["a", "z"]


def test_a_customer_whom_a_solver_missed_is_not_blamed_on_the_fleet():
    job = prepare(split_options(job_options("id,x,y \n a,5,0"))[0])
    (row,) = build_plan(job, Solution()).unserved.itertuples()
    assert row.reason == "not placed"
    assert "a further truck for 10 min" in row.detail


def test_a_plan_that_serves_nobody_is_still_a_plan(tmp_path):
    result = plan("id,x,y,demand \n z,1,0,500", out=tmp_path / "plan.gpkg")
    assert (len(result.routes), len(result.unserved)) == (0, 1)
    assert (tmp_path / "plan.gpkg").exists()
    assert "daily" in result.summary()

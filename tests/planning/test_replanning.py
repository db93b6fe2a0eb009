"""Planning again from a plan. Customers lie on two spokes, east and north of the depot."""

import geopandas as gpd
import pytest
import shapely
from small_jobs import PLANE, evaluate, orders, plan, table
from towns import Log

from milkrun import planning
from milkrun.planning import InputError
from milkrun.planning.cli import main

SHOPS = """id,x,y,demand
    a,10,0,10 \n b,20,0,10 \n c,30,0,10 \n p,0,10,10 \n q,0,20,10 \n r,0,30,10"""
TWO_TRUCKS = "id,count,capacity \n truck,2,40"
TIDY = "route,seq,customer \n 1,1,a \n 1,2,b \n 1,3,c \n 2,1,p \n 2,2,q \n 2,3,r"
CROSSED = "route,seq,customer \n 1,1,a \n 1,2,r \n 1,3,b \n 2,1,p \n 2,2,c \n 2,3,q"


def replan(start, customers=SHOPS, vehicles=TWO_TRUCKS, **options):
    return plan(customers, vehicles=vehicles, start=start, **options)


def routes(result):
    return {n: "".join(sorted(own["customer"])) for n, own in result.stops.groupby("route")}


def changes(result, *kinds):
    rows = result.extra_layers["changes"].itertuples()
    return sorted((r.customer, r.from_route, r.to_route) for r in rows if r.change in kinds)


def test_a_good_plan_is_left_alone():
    result = replan(TIDY)
    assert routes(result) == {1: "abc", 2: "pqr"}
    assert changes(result, "moved", "added", "cancelled", "unserved") == []


def test_new_customers_are_fitted_in_and_cancelled_ones_dropped():
    result = replan(TIDY, SHOPS.replace("b,20,0", "s,0,25"), max_moved=0)
    assert routes(result) == {1: "ac", 2: "pqrs"}
    assert changes(result, "added") == [("s", 0, 2)]
    assert changes(result, "cancelled") == [("b", 1, 0)]
    assert "1 added, 1 cancelled" in result.summary()


@pytest.mark.parametrize("cap", [0, 1, 2])
def test_no_more_visits_move_than_is_asked(cap):
    result = replan(CROSSED, max_moved=cap)
    assert len(changes(result, "moved")) == result.totals["moved"] == cap
    assert result.totals["unserved"] == 0
    assert (result.totals["km"] == 120) == (cap == 2)  # it takes two to undo the crossing


def test_a_locked_stop_stays_with_its_driver():
    locked = CROSSED.replace("customer", "customer,locked").replace(",r ", ",r,yes ")
    result = replan(table(locked).fillna(""))
    assert routes(result) == {1: "pqr", 2: "abc"}  # four move, where two would have done
    assert list(result.stops[result.stops["locked"]]["customer"]) == ["r"]


def test_a_locked_route_keeps_its_order_and_takes_nobody_else():
    result = replan(CROSSED, SHOPS + "\n d,15,0,10", lock_routes=1)
    assert "arb" in orders(result)
    assert routes(result)[2] == "cdpq"


def test_a_spare_truck_takes_over_a_lost_one_s_route():
    result = replan(TIDY, vehicles="id,count,capacity \n truck,3,40", lost_routes="1")
    assert routes(result) == {1: "abc", 2: "pqr"}
    assert list(result.routes["driver"]) == [3, 2]
    assert changes(result, "vehicle", "moved") == [("", 1, 1)]


@pytest.mark.parametrize(
    "loss",
    [
        {"lost_routes": 2},
        {"vehicles": "id,count,capacity \n truck,1,40"},
        {"lost_routes": 2, "vehicles": None, "capacity": 40},
    ],
)
def test_the_others_absorb_what_they_can_of_a_lost_truck(loss):
    result = replan(TIDY, max_moved=0, **loss)
    assert routes(result) == {1: "abcp"}
    assert changes(result, "unserved") == [("q", 2, 0), ("r", 2, 0)]
    assert set(result.unserved["reason"]) == {"fleet full"}


@pytest.mark.parametrize(("cap", "kept"), [(0, 3), (1, 2)])
def test_a_customer_who_is_pushed_out_for_another_counts_as_moved(cap, kept):
    # The lost truck's customers are so much nearer that they would push out all three.
    shops = SHOPS.replace(",0,10 ", "0,0,10 ", 3)
    result = replan(TIDY, shops, "id,count,capacity \n truck,2,30", lost_routes=2, max_moved=cap)
    assert len(set(routes(result)[1]) & set("abc")) >= kept


def test_a_kind_of_vehicle_that_is_gone_is_a_lost_truck():
    fleet = "id,count,capacity \n truck,1,60 \n van,1,30"
    named = table(TIDY).assign(vehicle=["truck"] * 3 + ["van"] * 3)
    result = replan(evaluate(SHOPS, named, vehicles=fleet), vehicles=fleet.rpartition("\n")[0])
    assert changes(result, "moved") == [("p", 2, 1), ("q", 2, 1), ("r", 2, 1)]


def test_a_lost_truck_stays_lost_in_the_next_plan(tmp_path):
    replan(TIDY, lost_routes=2, out=tmp_path / "first.gpkg")
    log = Log()
    assert len(replan(tmp_path / "first.gpkg", monitor=log).routes) == 1
    assert "out of service" in log.text


def test_a_truck_may_be_lost_on_one_day_only():
    shops = table(SHOPS).assign(days="even,odd")
    result = replan(table(TIDY).assign(day="daily"), shops, lost_routes="even:2", lock_routes="odd")
    assert result.routes.groupby("day").size().to_dict() == {"even": 1, "odd": 2}
    assert set(result.extra_layers["changes"]["day"]) == {"even"}


def test_a_lock_that_cannot_be_kept_is_reported():
    log = Log()
    shops = table(SHOPS).assign(close=["", "", "06:05", "", "", ""])  # c is 30 min away
    result = replan(table(TIDY).assign(locked=[0, 0, 1, 0, 0, 0]), shops, monitor=log)
    assert list(result.unserved["customer"]) == ["c"]
    assert any("lock on" in line and "c" in line for line in log.warnings)


def test_a_closed_street_is_driven_round(tmp_path):
    corners = [(11, 48), (11.01, 48), (11.01, 48.01), (11, 48.01), (11, 48)]
    sides = [shapely.LineString(corners[at : at + 2]) for at in range(4)]
    job = {
        "roads": gpd.GeoDataFrame(geometry=sides, crs=4326),
        "customers": table("id,lon,lat \n a,11.009,48"),
        "depots": table("id,lon,lat \n D,11.001,48"),
        "capacity": 1,
        "iterations": 50,
    }
    before = planning.plan(**job)
    works = gpd.GeoDataFrame(geometry=[shapely.Point(11.005, 48)], crs=4326)
    after = planning.plan(**job, start=before, closures=works, max_moved=0)
    assert orders(after) == ["a"]
    assert after.totals["km"] > 2 * before.totals["km"]
    assert works.geometry[0].distance(after.routes.geometry[0]) > 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None, "max_moved": 1}, "Give that plan as start"),
        ({"start": TIDY, "max_moved": -1}, "whole number"),
        ({"start": TIDY, "lost_routes": 7}, '"7" is not a route'),
        ({"start": TIDY, "lock_routes": "odd:1"}, '"odd:1" is not a route'),
        ({"start": "route,seq,customer \n 1,1,zz"}, "no stop at any of these customers"),
        ({"start": TIDY, "max_moved": 1, "solver": "tabu"}, "locks and limits"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        replan(**options)


def test_the_command_saves_the_changes_and_spares_its_start(tmp_path, capsys):
    words = ["plan", "--iterations=400", *(f"--{name}={value}" for name, value in PLANE.items())]
    for name, text in {
        "customers": SHOPS,
        "depots": "id,x,y\nD,0,0",
        "vehicles": TWO_TRUCKS,
    }.items():
        table(text).to_csv(tmp_path / f"{name}.csv", index=False)
        words.append(f"--{name}={tmp_path / name}.csv")
    start, out = tmp_path / "start.gpkg", tmp_path / "new.gpkg"
    evaluate(SHOPS, CROSSED, vehicles=TWO_TRUCKS, out=start)
    assert main([*words, f"--start={start}", f"--out={start}"]) == 2
    assert main([*words, f"--start={start}", "--max-moved=2", f"--out={out}"]) == 0
    assert "2 moved" in capsys.readouterr().out
    assert changes(planning.read_plan(out), "moved") == [("c", 2, 1), ("r", 1, 2)]

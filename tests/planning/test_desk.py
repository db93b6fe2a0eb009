"""Editing a plan, without any widget. A km is a minute, and the depot opens at 06:00."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_jobs import QUICK, evaluate, table

from milkrun.monitor import Monitor
from milkrun.planning.desk.desk import Desk
from milkrun.planning.desk.views import Span, day_view
from milkrun.planning.options import Search
from milkrun.planning.plan_rows import PlanRows
from milkrun.planning.report import build_plan

SHOPS = """id,x,y,demand,unload_min,open,close
    a,10,0,10,5,,06:15
    b,20,0,10,5,07:00,08:00
    c,30,0,10,5,,
    p,0,10,10,5,,
    q,0,20,20,5,,
    r,0,30,10,5,,"""
FLEET = "id,count,capacity,trips \n truck,3,40,2"
DAY = "daily"


def desk_of(*routes, shops=SHOPS, vehicles=FLEET, **options):
    rows = (f"{n},{seq},{c}" for n, own in enumerate(routes, 1) for seq, c in enumerate(own, 1))
    plan = evaluate(shops, "\n".join(["route,seq,customer", *rows]), vehicles=vehicles, **options)
    return Desk(plan.job, plan)


def routes(desk, day=DAY):
    view = day_view(desk.rows, day)
    return {route.number: "".join(stop.customer for stop in route.stops) for route in view.routes}


def stops(desk, names, day=DAY):
    view = day_view(desk.rows, day)
    return [
        stop for name in names for stop in (*view.stops, *view.unserved) if stop.customer == name
    ]


@pytest.mark.parametrize(
    ("names", "route", "seq", "result"),
    [
        ("a", 1, 3, {1: "bac", 2: "pqr"}),
        ("a", 1, 4, {1: "bca", 2: "pqr"}),
        ("c", 1, 1, {1: "cab", 2: "pqr"}),
        ("b", 1, 2, {1: "abc", 2: "pqr"}),
        ("ar", 2, 2, {1: "bc", 2: "parq"}),
        ("abc", 2, 4, {2: "pqrabc"}),
        ("p", 1, None, {1: "abcp", 2: "qr"}),  # first would make a late
        ("q", 0, None, {1: "abc", 2: "pr"}),
    ],
)
def test_stops_go_where_they_are_dropped(names, route, seq, result):
    desk = desk_of("abc", "pqr")
    desk.move(DAY, stops(desk, names), route, seq)
    assert routes(desk) == result


def test_a_move_that_breaks_rules_is_made_and_says_so():
    desk = desk_of("abc", "pqr")
    desk.move(DAY, stops(desk, "q"), 1, 1)
    view = day_view(desk.rows, DAY, desk.time_limits())
    assert "overloaded: 50 on board" in view.routes[0].row["problems"]
    assert view.routes[0].load_share == 1.25
    assert "late" in stops(desk, "a")[0].problems
    assert view.faulty_routes == 1


def test_the_timeline_shows_driving_waiting_and_unloading_against_the_window():
    (b,) = stops(desk_of("abc", "pqr"), "b")
    # a closes at 06:15, so the truck cannot leave later to spare the wait for b.
    assert b.spans == (Span("drive", 380, 390), Span("wait", 390, 420), Span("unload", 420, 425))
    assert b.windows == (Span("window", 420, 480),)


def test_best_places_give_the_minutes_that_the_move_then_adds():
    desk = desk_of("abcr", "pq")
    places = desk.best_places(DAY, *stops(desk, "r"))
    # Between c and the depot, r costs 30 * sqrt(2) min; beyond q it costs 20, and alone 60.
    assert [(p.route, round(p.drive_min, 1)) for p in places] == [(2, -22.4), (1, 0), (3, 17.6)]
    assert [p.is_current for p in places] == [False, True, False]
    assert places[2].vehicle == "truck"
    for place in places:
        before = day_view(desk.rows, DAY)
        desk.take(place)
        for field in ("drive_min", "total_min"):
            added = day_view(desk.rows, DAY).total(field) - before.total(field)
            assert added == pytest.approx(getattr(place, field), abs=0.02)
        desk.undo()


def test_best_places_put_those_that_break_a_rule_last():
    desk = desk_of("abc", "pr", vehicles="id,count,capacity \n truck,2,40")
    places = desk.best_places(DAY, *stops(desk, "q"))
    assert (places[0].route, places[0].drive_min) == (2, 0)
    assert "overloaded" in places[1].problems[0]


def test_best_places_know_that_a_depot_may_run_out():
    fleet = "id,depot,count,capacity \n truck,D,1,99 \n van,E,1,99"
    desk = desk_of("abc", vehicles=fleet, depots="id,x,y,stock \n D,0,0,999 \n E,0,20,5")
    spare = next(own for own in desk.best_places(DAY, *stops(desk, "q")) if own.vehicle)
    assert "out of stock" in spare.problems[0]


def test_a_full_truck_makes_a_second_trip_for_one_more_stop():
    desk = desk_of("abc", "pr")
    desk.move(DAY, stops(desk, "q"), 1)
    assert [stop.reloads for stop in stops(desk, "abcq")].count(True) == 1
    assert day_view(desk.rows, DAY).faulty_routes == 0
    desk.toggle_reload(DAY, next(stop for stop in stops(desk, "abcq") if stop.reloads))
    assert day_view(desk.rows, DAY).faulty_routes == 1


def test_a_locked_route_stays_locked_and_is_offered_to_nobody():
    desk = desk_of("abc", "pq")
    desk.lock(DAY, stops(desk, "pq"))
    assert 2 not in [place.route for place in desk.best_places(DAY, *stops(desk, "r"))]
    desk.move(DAY, stops(desk, "r"), 2)
    assert day_view(desk.rows, DAY).routes[1].locked


@pytest.mark.parametrize("ties", [{}, {"same_driver": 1}])
def test_one_day_is_optimised_and_the_other_left(ties):
    shops = table(SHOPS).assign(days="even,odd", open="", close="")
    crossed = table("route,seq,customer \n 1,1,a \n 1,2,r \n 1,3,b \n 2,1,p \n 2,2,c \n 2,3,q")
    fleet = "id,count,capacity \n truck,3,40"
    plan = evaluate(shops, crossed.assign(day="daily"), vehicles=fleet, **ties)
    desk = Desk(plan.job, plan)
    desk.adopt(desk.search("odd", Search(**QUICK), Monitor()))
    assert routes(desk, "even") == {1: "arb", 2: "pcq"}
    assert day_view(desk.rows, "odd").total("km") == 120


def test_a_lost_truck_takes_no_stop_until_it_is_back():
    desk = desk_of("abc", "pqr", vehicles="id,count,capacity \n truck,2,40")
    desk.lose_truck(DAY, 2)
    assert desk.spares(DAY) == []
    desk.adopt(desk.search(DAY, Search(**QUICK), Monitor()))
    assert routes(desk) == {1: "abcp"}
    desk.restore_trucks(DAY)
    assert desk.spares(DAY) == [("truck", 1)]
    assert {stop.row["reason"] for stop in stops(desk, "qr")} == {"missed"}


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.sampled_from("abcpqr"), st.integers(0, 5), st.integers(1, 5)), max_size=8)
)
def test_any_edits_agree_with_a_whole_evaluation_and_can_be_undone(edits):
    desk = desk_of("abc", "pqr")
    history = [desk.rows]
    for name, what, seq in edits:
        before, (stop,) = desk.roster, stops(desk, name)
        if what in (0, *routes(desk)):
            desk.move(DAY, [stop], what, seq)
        elif what == 5:
            desk.lock(DAY, [stop], not stop.locked)
        elif desk.spares(DAY):
            desk.open_route(DAY, [stop], "truck")
        whole = build_plan(desk.job, desk.roster.solution, None, desk.roster.assignment)
        assert desk.rows.routes == PlanRows.of(whole).routes
        assert desk.tells(whole)
        assert len(stops(desk, "abcpqr")) == 6
        history += [desk.rows] * (desk.roster is not before)
    for earlier in reversed(history[:-1]):
        desk.undo()
        assert desk.rows == earlier
    assert not desk.can_undo
    while desk.can_redo:
        desk.redo()
    assert desk.rows == history[-1]

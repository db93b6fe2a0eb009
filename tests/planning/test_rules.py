"""Each field of the tables reaches the plan, and is reported in the user's units."""

import itertools

import pandas as pd
import pytest
from small_jobs import evaluate, orders, plan, table
from towns import Log

from milkrun.errors import InputError


def test_even_odd_and_daily_customers_make_two_days():
    result = plan("id,x,y,days \n a,10,0,even \n b,0,10,odd \n c,20,0,daily")
    due = result.stops.groupby("day")["customer"].apply(set)
    assert due.to_dict() == {"even": {"a", "c"}, "odd": {"b", "c"}}
    assert result.totals["km"] == pytest.approx(40 + 10 + 500**0.5 + 20, abs=0.002)


def test_an_early_truck_waits_and_leaves_no_earlier_than_helps():
    result = plan("id,x,y,open,close,unload_min \n a,10,0,08:00,08:30,5 \n b,20,0,10:00,11:00,5")
    route, last = result.routes.iloc[0], result.stops.iloc[1]
    assert (route.start_time, route.end_time, route.problems) == ("08:20:00", "10:25:00", "")
    assert (last.arrive, last.serve, last.wait_min) == ("08:45:00", "10:00:00", 75)
    assert route.total_min == route.drive_min + route.unload_min + route.wait_min == 125


def test_a_twice_a_week_customer_is_never_seen_twice_on_one_day():
    result = plan('id,x,y,days \n a,10,0,"mon,thu | tue,fri" \n b,11,0,tue \n c,12,0,fri')
    assert list(result.stops.query("customer == 'a'")["day"]) == ["tue", "fri"]


def test_either_customers_go_where_the_peak_fleet_is_smallest():
    result = plan("id,x,y,days,demand \n a,10,0,even,90 \n b,10,0,either,90 \n c,50,0,odd,5")
    assert result.totals["vehicles"] == 1
    assert result.stops.set_index("customer")["day"]["b"] == "odd"


def test_products_add_up_to_load_volume_time_and_revenue():
    result = plan(
        "id,x,y,unload_min,demand_milk,demand_Cheese \n a,30,0,2,10,4",
        products="""
            id,weight,volume,price,shelf_min,unload_min
            milk,1.5,0.1,2,120,0.5
            cheese,3,0.25,10,,1
        """,
    )
    route = result.routes.iloc[0]
    assert (route.load, route.volume, route.unload_min, route.revenue) == (27, 2, 11, 60)
    assert route.freshness == result.totals["freshness"] == 1 - 30 / 120
    assert result.cargo[["product", "quantity", "weight"]].to_numpy().tolist() == [
        ["milk", 10, 15],
        ["cheese", 4, 12],
    ]


def test_a_demand_that_only_sums_the_products_is_not_counted_twice():
    assert plan("id,x,y,demand,demand_a,demand_b \n c,1,0,7,3,4").routes["load"][0] == 7


def test_stock_of_a_product_sends_a_customer_to_the_further_depot():
    result = plan(
        "id,x,y,demand_milk \n a,1,0,10", "id,x,y,stock_milk \n near,0,0,9 \n far,20,0,10"
    )
    assert list(result.routes["depot"]) == ["far"]


def test_a_depots_fixed_cost_decides_whether_it_opens():
    result = plan(
        "id,x,y \n a,1,0",
        "id,x,y,fixed_cost \n near,0,0,100 \n far,11,0,10",
        vehicles="id,depot,km_cost \n n,near,1 \n f,far,1",
        objective="cost",
    )
    assert (list(result.routes["depot"]), result.totals["cost"]) == (["far"], 10 + 20)


def test_costs_speed_loading_and_shift_of_a_vehicle():
    result = plan(
        "id,x,y \n a,15,0",
        "id,x,y,open,load_min \n D,0,0,06:00,30",
        vehicles="id,fixed_cost,km_cost,hour_cost,speed,start \n slow,50,2,20,0.5,07:00",
    )
    route = result.routes.iloc[0]
    assert (route.start_time, route.drive_min, route.total_min) == ("07:00:00", 60, 90)
    assert route.cost == 50 + 2 * 30 + 20 * 1.5


def test_each_speed_has_its_own_matrix():
    result = plan("id,x,y,close \n a,40,0,06:45", vehicles="id,speed \n slow,0.5 \n fast,1")
    assert list(result.routes["vehicle"]) == ["fast"]


def test_returns_are_collected_once_there_is_room():
    result = plan("id,x,y,demand,pickup \n a,10,0,10,95 \n b,20,0,90,0")
    assert orders(result) == ["ba"]
    assert list(result.stops["load"]) == [10, 95]


def test_a_second_window_is_used_when_the_first_is_missed():
    result = plan("id,x,y,windows \n a,90,0,06:00-07:00; 13:00-17:00")
    assert list(result.stops["serve"]) == ["13:00:00"]


def test_a_soft_window_costs_by_the_minute_and_the_unit():
    result = plan(
        "id,x,y,close,late_cost,demand_milk \n a,40,0,06:30,2,10",
        products="id,late_cost \n milk,0.1",
    )
    assert (result.stops["late_min"][0], result.totals["cost"]) == (10, 10 * (2 + 10 * 0.1))
    assert result.routes["problems"][0] == ""


@pytest.mark.parametrize(
    "night",
    [
        {"depots": "id,x,y,open,close \n D,0,0,22:00,06:00"},
        {"depots": "id,x,y \n D,0,0", "vehicles": "id,start,end \n t,22:00,06:00"},
    ],
)
def test_a_night_shift_runs_past_midnight(night):
    result = plan("id,x,y,open,close \n a,10,0,23:00,00:30 \n b,20,0,01:00,03:00", **night)
    assert orders(result) == ["ab"]
    assert result.stops["serve"][1] == "25:00:00"


def test_traffic_slows_only_its_own_hours():
    # By 06:30 half speed has covered 15 km; the other 15 take 15 minutes.
    result = plan("id,x,y,close \n a,30,0,06:45", traffic="from,to,factor \n 05:00,06:30,0.5")
    assert list(result.legs["drive_min"]) == [45, 30]


def test_overlapping_traffic_periods_are_refused():
    with pytest.raises(InputError, match="overlaps row 1"):
        plan("id,x,y \n a,1,0", traffic="from,to,factor \n 22:00,07:00,0.5 \n 06:00,09:00,0.8")


def test_a_break_is_taken_in_its_hours():
    result = plan(
        "id,x,y,close,unload_min \n a,30,0,06:30,10 \n b,90,0,,10",
        vehicles="id,break_min,break_from,break_to \n t,20,06:35,06:45",
    )
    pause = result.timeline.query("kind == 'break'").iloc[0]
    assert (pause.start_time, pause.end_time, pause.place) == ("06:40:00", "07:00:00", "a")
    assert result.routes["break_min"][0] == 20


def test_a_reload_is_part_of_the_leg_to_the_next_stop():
    customers, fleet = "id,x,y,demand \n a,10,0,80 \n b,0,20,80", "id,capacity,trips \n t,100,2"
    result = plan(customers, vehicles=fleet)
    assert list(result.stops["trip"]) == [1, 2]
    assert list(result.legs["via"]) == ["", "D", ""]
    assert result.legs["km"][1] == result.legs.geometry[1].length / 1000 == 30
    assert evaluate(customers, result, vehicles=fleet).routes.equals(result.routes)


@pytest.mark.parametrize("limit", ["max_stops \n t,2,1", "max_km \n t,2,30", "max_min \n t,2,30"])
def test_limits_split_a_route(limit):
    assert orders(plan("id,x,y \n a,10,0 \n b,-10,0", vehicles=f"id,count,{limit}")) == ["a", "b"]


def test_skills_and_ending_elsewhere():
    result = plan(
        "id,x,y,skills \n a,10,0,Tail lift",
        "id,x,y \n D,0,0 \n home,10,5",
        vehicles='id,depot,end_depot,skills \n van,D,, \n lift,D,home,"freezer, tail_lift"',
    )
    assert (result.routes["vehicle"][0], result.legs["to_id"][1]) == ("lift", "home")
    assert result.totals["km"] == 15


def test_balance_evens_the_work_and_shows_its_price():
    near = "\n".join(f"{name},10,{index},10,20" for index, name in enumerate("abcdefghi"))
    job = {"customers": f"id,x,y,demand,unload_min \n {near} \n z,-10,0,15,20", "iterations": 3000}
    assert sorted(plan(**job).routes["stops"]) == [1, 9]
    even = plan(**job, balance=1)
    assert even.routes["stops"].max() <= 6
    assert even.totals["spread_min"] < 40 < even.totals["unweighted_spread_min"]
    price = even.totals["drive_min"] - plan(**job).totals["drive_min"]
    assert even.totals["price_drive_min"] == pytest.approx(price, abs=0.01)
    assert f"{price:+.1f} min of driving" in even.summary()


def test_the_same_driver_share_and_what_it_cost():
    # c is nearer to the even days' van, but on odd days only the truck goes its way.
    job = {
        "customers": """
            id,x,y,days,skills
            a,10,0,even,small
            b,-10,0,even,large
            c,11,0,daily,
            d,12,0,odd,large
        """,
        "vehicles": "id,skills \n van,small \n truck,large",
    }
    assert plan(**job).totals["same_driver_share"] == 0
    kept = plan(**job, same_driver=100)
    assert (kept.totals["same_driver_share"], kept.totals["price_km"]) == (1, 20)
    assert "100% of repeat customers (0% without the weight)" in kept.summary()


def test_theta_trades_profit_for_freshness():
    job = {
        "customers": "id,x,y,demand_milk \n a,30,0,1 \n b,-30,0,1",
        "products": "id,price,shelf_min \n milk,100,120",
        "vehicles": "id,count,fixed_cost \n t,2,40",
        "objective": "compromise",
        "gamma": 0,
    }
    thrifty, fresh = (plan(**job, theta=theta).totals for theta in (0.9, 0.1))
    assert (thrifty["profit"], thrifty["freshness"]) == (160, 0.5)
    assert (fresh["profit"], fresh["freshness"]) == (120, 0.75)


def test_ants_takes_depots_a_mixed_fleet_products_and_several_windows():
    result = plan(
        "id,x,y,demand_milk,windows \n a,1,0,30,06:00-06:00; 09:00-10:00 \n b,49,0,80,",
        "id,x,y,open,stock_milk \n west,0,0,06:00,50 \n east,50,0,06:00,100",
        vehicles="id,depot,capacity \n van,west,50 \n truck,east,90",
        solver="ants",
        iterations=5,
    )
    served = result.stops[["customer", "vehicle", "serve"]].to_numpy().tolist()
    assert served == [["a", "van", "09:00:00"], ["b", "truck", "06:01:00"]]


def test_grid_distance():
    assert plan("id,x,y \n a,3,4", distance="grid").totals["km"] == 14


def test_straight_distance_on_the_earth():
    result = plan("id,lon,lat \n a,10,1", "id,lon,lat \n D,10,0", crs=None)
    assert result.legs["km"][0] == pytest.approx(110.574, abs=0.002)  # a degree of latitude


OWN = {"distance": None, "kmh": None, "crs": None, "depots": "id,open \n D,06:00"}
ONE_WAY_RING = "from_id,to_id,minutes,km \n D,a,1,2 \n a,b,1,2 \n b,D,1,2 \n D,b,9,9 \n a,D,9,9"


def test_an_own_matrix_needs_no_positions_and_may_have_gaps():
    result = plan("id \n a \n b", matrix=f"{ONE_WAY_RING} \n b,a,,", **OWN)
    assert (orders(result), result.totals["drive_min"], result.totals["km"]) == (["ab"], 3, 6)


@pytest.mark.parametrize(
    ("more", "cause"),
    [("", 'such as "b" to "a"'), ("b,a,-1,1", "negative"), ("b,a,1,1 \n a,b,5,2", "another row")],
)
def test_a_faulty_matrix_is_refused(more, cause):
    with pytest.raises(InputError, match=cause):
        plan("id \n a \n b", matrix=f"{ONE_WAY_RING} \n {more}", **OWN)


@pytest.mark.parametrize("form", ["frame", "csv", "european"])
def test_a_long_matrix_is_read_in_chunks_to_the_same_figures(form, tmp_path):
    ids = ["D", *(f"{index:03}" for index in range(170))]
    pairs = enumerate(itertools.product(ids, ids))
    rows = [(a, b, index / 1000, index / 100) for index, (a, b) in pairs]
    source = pd.DataFrame(rows, columns=["from_id", "to_id", "minutes", "km"])
    if form != "frame":
        style = {"sep": ";", "decimal": ",", "encoding": "utf-16"} if form == "european" else {}
        source.to_csv(source := tmp_path / "matrix.csv", index=False, **style)
    result = evaluate(
        pd.DataFrame({"id": ids[1:]}), table("route,customer \n 1,169"), matrix=source, **OWN
    )
    assert list(result.legs["km"]) == [1.7, 290.7]
    assert list(result.legs["drive_min"]) == [0.17, 29.07]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"vehicles": "id,km_cost \n t,2"}, "Costs play no part"),
        ({"customers": "id,x,y,revenue \n a,1,0,5"}, "Revenue and prices play no part"),
        ({"customers": "id,x,y,optional \n a,1,0,yes"}, "Optional customers are served whenever"),
        ({"customers": "id,x,y,volume \n a,1,0,5"}, "can carry any volume"),
        ({"vehicles": "id,height_m \n t,4"}, "straight lines: height_m"),
        ({"vehicles": "id,start,end \n t,19:00,23:00"}, 'Vehicle "t" cannot be used'),
        ({"theta": 0.9}, "Gamma and theta play no part"),
        ({"max_late": 1}, "no customer has a late_cost"),
        ({"same_driver": 5}, "only one day"),
        ({"objective": "cost"}, "No vehicle or depot has a cost"),
    ],
)
def test_what_plays_no_part_is_warned_of(options, warning):
    log = Log()
    job = {"customers": "id,x,y,demand \n a,1,0,1"} | options
    evaluate(assignment="route,customer \n 1,a", monitor=log, **job)
    assert warning in "\n".join(log.warnings)


def test_a_plain_job_has_no_warning():
    log = Log()
    plan("id,x,y,demand \n a,1,0,1", monitor=log)
    assert log.warnings == []


def test_with_no_monitor_warnings_are_pythons():
    with pytest.warns(UserWarning, match='"a" is unserved'):
        plan("id,x,y,demand \n a,1,0,500")


def test_a_misspelt_option_is_refused():
    with pytest.raises(InputError, match='Did you mean "seconds"'):
        plan("id,x,y \n a,1,0", secnds=3)


def test_fractional_loads_fill_a_truck_exactly_and_no_further():
    rows = "id,x,y,demand \n a,1,0,0.1 \n b,2,0,0.2 \n c,3,0,{}"
    assert plan(rows.format("0.4"), capacity=0.7).totals["routes"] == 1
    assert plan(rows.format("0.400001"), capacity=0.7).totals["routes"] == 2


def test_tehran(shared):
    result = plan(
        shared / "data/cases/tehran/customers.csv",
        "id,x_m,y_m \n D,0,0",
        capacity=10,
        kmh=30,
        crs=None,
        iterations=400_000,
    )
    assert (result.totals["vehicles"], result.totals["unserved"]) == (13, 0)
    assert result.totals["km"] <= 127.8

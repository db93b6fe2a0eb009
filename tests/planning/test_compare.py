"""Comparing solvers, loading a plan of the front, and what `exact` tells its user."""

import re

import geopandas as gpd
import pandas as pd
import pytest
from corner_shops import write_job
from small_jobs import QUICK, evaluate, job_options, orders, plan

from milkrun import planning
from milkrun.planning.cli import main

# On a line: a and b lie east of the depot, c and d west. Two trucks drive 40 + 40 km at best.
SHOPS = """id,x,y,demand
    a,10,0,50
    b,20,0,50
    c,-10,0,50
    d,-20,0,50"""
CROSSED = "route,customer \n 1,a \n 1,c \n 2,b \n 2,d"  # 40 + 80 km
# One truck drives 30 + 50 + 40 km; two drive 60 + 80.
CORNER = "id,x,y,demand \n a,30,0,1 \n b,0,40,1"
TWO_DAYS = "id,x,y,demand,days \n a,30,0,1,daily \n b,0,40,1,daily \n c,15,0,1,even"


def compare(customers=SHOPS, **options):
    usual = {"solvers": "tabu,nearest", "seeds": 1, "iterations": 20}
    return planning.compare_solvers(**job_options(customers, **usual | options))


def row(comparison, solver, day=None):
    table = comparison.table.set_index(["solver", "day"])
    return table.loc[solver, day or comparison.table["day"].iloc[-1]]


def test_savings_are_against_todays_routes():
    comparison = compare(assignment=CROSSED)
    assert list(comparison.plans) == ["today", "tabu", "nearest"]
    assert row(comparison, "today")[["trucks", "km", "drive_min"]].tolist() == [2, 120, 120]
    assert row(comparison, "tabu")[["km", "saving_pct", "km_saving_pct"]].tolist() == [
        80,
        33.33,
        33.33,
    ]
    assert pd.isna(row(comparison, "today")["saving_pct"])
    assert orders(comparison.plans["today"]) == ["ac", "bd"]


def test_serving_fewer_is_no_saving():
    comparison = compare(assignment=CROSSED, vehicles="id,count,capacity \n van,1,100")
    tabu = row(comparison, "tabu")
    assert (tabu["unserved"], tabu["km"], tabu["note"]) == (2, 40, "serves 2 fewer")
    assert tabu[["saving_pct", "total_saving_pct", "km_saving_pct"]].isna().all()
    assert row(comparison, "today")["note"] == "breaks rules"
    assert "tabu leaves unserved" in comparison.html()


def test_each_days_figures_are_those_of_the_plan():
    comparison = compare(TWO_DAYS, seeds=2, seed=5)
    assert comparison.baseline == "nearest"
    assert comparison.runs.groupby("solver")["seed"].apply(list)["tabu"] == [5, 5, 5, 6, 6, 6]
    for solver, own in comparison.plans.items():
        for day, routes in own.routes.groupby("day"):
            assert row(comparison, solver, day)["km"] == pytest.approx(routes["km"].sum())
        assert row(comparison, solver, "all")["total_min"] == own.totals["total_min"]


def test_the_run_that_is_shown_is_the_best_and_can_be_repeated():
    places = (f"s{n},{n * 37 % 41},{n * 23 % 31},{10 + n % 17}" for n in range(30))
    shops = "\n".join(["id,x,y,demand", *places])
    options = {"iterations": 30, "objective": "time"}
    comparison = compare(shops, solvers=["genetic"], seeds=4, **options)
    assert comparison.runs["drive_min"].nunique() > 1
    assert row(comparison, "genetic")["drive_min"] == comparison.runs["drive_min"].min()
    again = plan(shops, solver="genetic", seed=int(row(comparison, "genetic")["seed"]), **options)
    assert orders(again) == orders(comparison.plans["genetic"])


def test_every_run_has_the_same_budget_and_its_own_settings(monkeypatch):
    from milkrun.planning import search

    calls, solve = [], search.solve

    def listen(problem, solver, budget):
        calls.append((solver, budget.seconds, budget.threads, dict(budget.settings)))
        return solve(problem, solver, budget)

    monkeypatch.setattr(search, "solve", listen)
    settings = {"ants.patience": 7, "patience": 3, "beta": 1}
    compare(TWO_DAYS, solvers="ants,tabu", seconds=5, parameters=settings)
    assert calls == [  # three customers on even days, two on odd
        ("ants", 3, 1, {"patience": 7, "beta": 1}),
        ("ants", 2, 1, {"patience": 7, "beta": 1}),
        ("tabu", 3, 1, {"patience": 3}),
        ("tabu", 2, 1, {"patience": 3}),
    ]


def test_a_solver_that_refuses_is_reported_and_the_rest_run():
    shops = "id,x,y,demand,days \n a,1,0,1,either \n b,2,0,1,even \n c,3,0,1,odd"
    with pytest.warns(UserWarning, match="tabu did not run.*These can: auto"):
        comparison = compare(shops, solvers="tabu,auto")
    assert (list(comparison.refused), list(comparison.plans)) == (["tabu"], ["auto"])
    assert "tabu did not run" in comparison.html()
    assert pd.isna(row(comparison, "auto", "even")["run_s"])  # the days were planned together
    with pytest.raises(planning.InputError, match="These can: auto"):
        compare(shops, solvers="tabu")


def test_a_job_too_large_for_exact_is_left_to_the_others():
    shops = "\n".join(["id,x,y", *(f"s{n},{n % 15},{n // 15}" for n in range(201))])
    comparison = compare(shops, solvers="exact,nearest")
    assert "too large" in comparison.refused["exact"]
    assert row(comparison, "nearest")["served"] == 201


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvers": "tabu,antz"}, 'Did you mean "ants"'),
        ({"solvers": ""}, "no solver is chosen"),
        ({"solver": "tabu"}, '"solvers"'),
        ({"seeds": 0}, "from 1 to 100"),
        ({"parameters": {"beta": 1}}, "tabu.tenure"),
        ({"parameters": {"tabu.tenure": 0}}, "whole number from 1"),
        ({"out": "report.pdf"}, "must end in .html"),
        ({"layers": "layers.gpkg"}, "Name the report"),
    ],
)
def test_a_wrong_option_is_refused_before_any_table_is_read(options, message):
    with pytest.raises(planning.InputError, match=message):
        compare("no-such-file.csv", **options)


def test_a_cancel_keeps_the_solvers_that_finished_and_saves_nothing(tmp_path):
    class Impatient(planning.Monitor):
        stop = False

        def progress(self, fraction, stage=""):
            self.stop |= stage.startswith("tabu")

        def cancelled(self):
            return self.stop

    comparison = compare(solvers="nearest,tabu", monitor=Impatient(), out=tmp_path / "r.html")
    assert (comparison.cancelled, list(comparison.plans)) == (True, ["nearest"])
    assert not list(tmp_path.iterdir())


def test_any_plan_of_a_comparison_can_be_loaded(tmp_path):
    compare(CORNER, solvers="swarm-pareto,nearest", seeds=2, out=tmp_path / "r.html")
    file = tmp_path / "r.gpkg"
    front = gpd.read_file(file, layer="compare_front")
    assert front[["choice", "total", "longest"]].to_numpy().tolist() == [
        ["front-1", 120, 120],
        ["front-2", 140, 80],
    ]
    for pick, km in {"front-1": [120], "front-2": [60, 80], "nearest": [120]}.items():
        assert sorted(evaluate(CORNER, file, pick=pick).routes["km"]) == km
    with pytest.raises(planning.InputError, match="Use swarm-pareto, nearest, front-1, front-2"):
        evaluate(CORNER, file, pick="front-3")
    with pytest.raises(planning.InputError, match="several plans"):
        evaluate(CORNER, f"{file}|layername=compare_choices")


def test_a_plan_keeps_its_front_and_a_pick_changes_one_day(tmp_path):
    file = tmp_path / "plan.gpkg"
    made = plan(TWO_DAYS, solver="swarm-pareto", iterations=20, out=file)
    assert "front-4 (odd): 140.00 min" in made.summary()
    for source in (made, file, planning.read_plan(file)):
        picked = evaluate(TWO_DAYS, source, pick="front-4")
        assert picked.routes["day"].tolist() == ["even", "odd", "odd"]
    assert len(evaluate(TWO_DAYS, file, pick="front-2, front-4").routes) == 4
    plan(TWO_DAYS, solver="nearest", out=file)
    for source in (file, planning.read_plan(file), "day,route,customer \n odd,1,a"):
        with pytest.raises(planning.InputError, match="none to pick"):
            evaluate(TWO_DAYS, source, pick="front-4")


def test_exact_says_what_it_proved():
    proved = plan(SHOPS, solver="exact", **QUICK)
    assert "proven optimal." in proved.summary()
    assert "not proven" not in proved.summary()
    assert (proved.totals["proven"], proved.totals["gap"]) == (1, pytest.approx(0, abs=1e-6))
    hurried = plan(SHOPS, solver="exact", iterations=None, seconds=0)
    assert "not proven optimal" in hurried.summary()
    assert row(compare(solvers="exact"), "exact")["note"] == "proven optimal"


def test_a_compromise_is_raced_towards_one_aim():
    shops = "id,x,y,demand_milk \n a,30,0,1 \n b,0,40,1"
    goods = "id,price,shelf_min \n milk,500,200"
    fleet = "id,count,capacity,km_cost \n van,2,10,1"
    options = {"products": goods, "vehicles": fleet, "objective": "compromise"}
    comparison = compare(shops, solvers="genetic,auto", seeds=2, **options)
    heats = [heat for own in comparison.race.heats.values() for heat in own]
    assert len({id(heat.results[0][1].problem.goal.anchors) for heat in heats}) == 1
    assert row(comparison, "auto")["profit"] == 1000 - row(comparison, "auto")["km"]


def test_a_job_without_positions_has_a_report_without_maps():
    matrix = "from_id,to_id,minutes,km \n D,a,5,4 \n a,D,7,4"
    travel = {"matrix": matrix, "distance": None, "kmh": None, "crs": None}
    comparison = compare("id,demand \n a,1", depots="id,open \n D,06:00", **travel)
    assert row(comparison, "tabu")["drive_min"] == 12
    assert "<h2>Maps" not in comparison.html()


def test_the_command_writes_one_page_and_a_layer_for_each_solver(tmp_path, capsys):
    job = [f"--{name}={path}" for name, path in write_job(tmp_path).items()]
    report, file = tmp_path / "report.html", tmp_path / "report.gpkg"
    command = ["compare", *job, "--iterations=10", "--seeds=2", f"--out={report}"]
    assert main([*command, "--solvers=tabu,swarm-pareto", "--set=tabu.tenure=3"]) == 0
    assert re.search(r"even +today +2 +0 ", capsys.readouterr().out)
    page = report.read_text(encoding="utf-8")
    for section in ("Results", "Maps", "Over the seeds", "Convergence", "The front", "Routes: "):
        assert f"<h2>{section}" in page
    assert "&lt;i&gt;van" in page
    assert set(re.findall(r'(?:src|href)="(.*?)"', page)) == {"#streets"}
    assert 'id="streets"' in page
    assert len(gpd.read_file(file, layer="compare_routes_swarm_pareto")) == 4

    picked = ["evaluate", *job, f"--assignment={file}", f"--out={tmp_path / 'plan.gpkg'}"]
    assert main([*picked, "--pick=front-1"]) == 0
    assert planning.read_plan(tmp_path / "plan.gpkg").totals["served"] == 12

    assert main([*command, "--solvers=nearest"]) == 0
    assert gpd.read_file(file, layer="compare_routes_tabu").empty
    before = report.read_bytes()
    assert main([*command, f"--assignment={file}"]) == 2
    assert "overwrite an input" in capsys.readouterr().err
    assert report.read_bytes() == before


def test_a_picked_plan_keeps_its_route_numbers_and_its_reloads():
    fleet = "id,count,capacity,trips \n van,2,100,2"
    today = "route,customer \n 7,a \n 7,b \n 7,D \n 7,c \n 3,d"
    comparison = compare(solvers="auto", vehicles=fleet, assignment=today)
    for name, own in comparison.plans.items():
        picked = evaluate(SHOPS, comparison.choices, vehicles=fleet, pick=name)
        fields = ["route", "trips", "km", "problems"]
        assert picked.routes[fields].equals(own.routes[fields])


def test_a_job_that_nobody_can_serve_still_has_a_report(tmp_path):
    comparison = compare(capacity=1, solvers="tabu,swarm-pareto", out=tmp_path / "r.html")
    assert row(comparison, "tabu")[["trucks", "unserved"]].tolist() == [0, 4]
    assert len(gpd.read_file(tmp_path / "r.gpkg", layer="compare_unserved")) == 8

"""What is particular to each method, and the moves and decoders that they share."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from paper_runs import run, supported, ties
from random_jobs import brute_force, random_job, random_rules

from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.papers.ants import Colony
from milkrun.algorithms.papers.catalogue import PAPER_SOLVERS, SETTINGS
from milkrun.algorithms.papers.common.particles import map_customers
from milkrun.algorithms.papers.common.plan import new_plan, stops_of
from milkrun.algorithms.papers.common.run import Run
from milkrun.algorithms.papers.common.sequence import decode, encode, new_code
from milkrun.algorithms.problem import Customer, Depot, Goal, Problem, Vehicle
from milkrun.algorithms.rules import Rule
from milkrun.algorithms.search import Search
from milkrun.algorithms.solution import Route, Solution
from milkrun.planning.instances.solving import read_instance


def on_a_map(points, customers, vehicles, depots=1, objective="distance"):
    points = np.array(points, float)
    matrix = np.hypot(*(points[:, None] - points).T).round().astype(np.int32)[None]
    depots = (Depot(),) * depots if isinstance(depots, int) else depots
    return Problem(matrix, matrix, tuple(customers), depots, tuple(vehicles), goal=Goal(objective))


def routes(result):
    return {(route.vehicle, route.stops) for route in result.solution.routes}


def test_nearest_goes_where_service_can_start_soonest():
    customers = Customer(windows=((100, 200),)), Customer(), Customer()
    problem = on_a_map([(1, 0), (9, 0), (4, 0), (0, 0)], customers, [Vehicle()])
    assert routes(run(problem, "nearest")) == {(0, (2, 1, 0))}


def test_the_fleet_colony_saves_a_truck_that_the_nearest_neighbour_wastes():
    customers = [Customer(demand=demand) for demand in (4, 4, 6, 6)]
    points = [(1, 0), (2, 0), (30, 0), (0, 30), (0, 0)]
    problem = on_a_map(points, customers, [Vehicle(count=4, capacity=10)], objective="vehicles")
    assert len(run(problem, "nearest").solution.routes) == 3
    assert len(run(problem, "ants").solution.routes) == 2


def test_ants_lay_their_trails_from_the_starting_plan():
    problem = on_a_map([(1, 0), (2, 0), (3, 0), (0, 0)], [Customer()] * 3, [Vehicle()])
    started = Run("ants", problem, Search(start=Solution((Route(0, 0, 0, (2, 0, 1)),))))
    trails = Colony(started, started.nearest_plan(), 1).guide.trails
    assert set(map(tuple, np.argwhere(trails > 1))) == {(3, 2), (2, 0), (0, 1), (1, 3)}


def test_savings_groups_by_the_nearest_depot_with_stock_and_picks_the_cheapest_truck():
    points = [(10, 0), (11, 0), (40, 0), (0, 0), (100, 0)]
    depots = Depot(stock=8), Depot()
    large, small = Vehicle(2, capacity=20, fixed_cost=30), Vehicle(2, capacity=8, fixed_cost=20)
    fleet = large, small, replace(large, depot=1)
    problem = on_a_map(points, [Customer(demand=4)] * 3, fleet, depots, "cost")
    assert routes(run(problem, "savings-annealing", {"rounds": 0})) == {(1, (0, 1)), (2, (2,))}


def test_the_papers_chromosome_decodes_as_in_its_figure_3():
    problem = on_a_map([(x, 0) for x in range(8)], [Customer()] * 7, [Vehicle(count=3)])
    job, code = Run("genetic", problem, Search()).job, new_code(np.arange(3))
    plan, genes = new_plan(job), np.array([1, 8, 7, 2, 6, 5, 3, 9, 10, 4], np.int32) - 1
    decode(job, plan, code, genes)
    assert [stops_of(plan, slot) for slot in range(3)] == [(0,), (6, 1, 5, 4, 2), ()]
    written = np.arange(10, dtype=np.int32)
    encode(job, plan, code, written)
    assert written.tolist() == genes.tolist()


@pytest.mark.parametrize("solver", ["genetic", "annealing"])
def test_the_choice_of_customers_and_the_compromise_match_brute_force(solver):
    always = {Rule.OPTIONAL, Rule.COSTS, Rule.SOFT_WINDOWS, Rule.SHELF_LIFE}
    declined = 0
    for seed in range(12):
        problem = random_job(seed, 4, always | ({Rule.COMPROMISE} if seed % 2 else set()))
        result = run(problem, solver)
        assert ties(result.evaluation.score, brute_force(problem)), seed
        declined += len(result.evaluation.unserved)
    assert declined


def test_the_front_trades_total_travel_against_the_longest_route():
    corners = [(-30, 40), (30, 40), (0, 0)]  # one round is 160; two out and back are 100 each
    problem = on_a_map(corners, [Customer()] * 2, [Vehicle(count=2)])
    front = [evaluate(problem, plan) for plan in run(problem, "swarm-pareto").parts[0][1].front]
    aims = [(plan.distance, max(route.distance for route in plan.routes)) for plan in front]
    assert aims == [(160, 160), (200, 100)]


def test_every_plan_on_a_front_holds_and_none_beats_another():
    lengths = []
    for seed in range(8):
        problem = random_job(seed, 12, random_rules(seed, supported("swarm-pareto")), trucks=8)
        problem = replace(problem, goal=Goal("time"))
        result = run(problem, "swarm-pareto", {"archive": 3})
        front = [evaluate(problem, plan) for plan in result.parts[0][1].front]
        assert all(plan.feasible for plan in front)
        assert front[0].drive == result.evaluation.drive
        aims = [(plan.drive, max(route.drive for route in plan.routes)) for plan in front]
        assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(aims))
        lengths.append(len(front))
    assert max(lengths) == 3


def test_without_positions_the_swarms_draw_a_map_from_the_matrix():
    points = np.random.default_rng(0).uniform(0, 10_000, (21, 2))
    problem = on_a_map(points, [Customer()] * 20, [Vehicle()])
    drawn = map_customers(problem)
    apart = np.hypot(*(drawn[:, None] - drawn).T)
    assert np.corrcoef(apart.ravel(), problem.time[0, :20, :20].ravel())[0, 1] > 0.999


@pytest.mark.parametrize(("solver", "iterations"), [("tabu", 500), ("swarm", 30), ("exact", 1000)])
def test_solomons_r105_is_solved_on_25_customers(shared, solver, iterations):
    problem = read_instance(shared / "data/vrp/solomon100/R105.txt", "dimacs", 25, "time")
    score = run(problem, solver, iterations=iterations).evaluation.score
    assert score.value == pytest.approx(530.5)


def test_the_manual_gives_every_setting_with_its_default():
    manual = (Path(__file__).resolve().parents[3] / "docs/solvers.md").read_text(encoding="utf-8")
    for solver in PAPER_SOLVERS:
        section = manual.split(f"\n## `{solver.name}`\n")[1].split("\n## ")[0]
        for name, setting in SETTINGS[solver.name].items():
            assert f"| `{name}` | {setting.default:g} | {setting.help} |" in section

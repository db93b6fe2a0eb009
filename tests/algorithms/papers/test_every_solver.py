"""What each of the papers' solvers promises."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from paper_runs import ALL, HEURISTICS, SEARCHES, run, supported, ties
from random_jobs import brute_force, random_job, random_rules

from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.papers.catalogue import PAPER_SOLVERS, SETTINGS
from milkrun.algorithms.problem import NO_ROAD, Customer, Depot, Goal, Problem, Vehicle
from milkrun.algorithms.rules import Rule
from milkrun.algorithms.solution import RELOAD, Route, Solution
from milkrun.errors import InputError
from milkrun.monitor import Monitor


@functools.cache
def tiny_job(seed):
    problem = random_job(seed, 1 + seed % 5, random_rules(seed, supported("swarm-pareto")))
    return problem, brute_force(problem)


def test_these_tests_cover_the_catalogue():
    assert {solver.name for solver in PAPER_SOLVERS} == set(ALL) == set(SETTINGS)


@pytest.mark.parametrize("solver", HEURISTICS)
def test_plans_hold_and_are_priced_as_the_judge_prices_them_under_any_supported_rules(solver):
    for seed in range(20):
        problem = random_job(seed, 12, random_rules(seed, supported(solver)), trucks=2 + seed % 4)
        result = run(problem, solver, seed=seed, iterations=3)
        assert result.evaluation.feasible
        if result.solution.routes:
            _, routes, value = result.parts[0][1].history[-1]
            assert routes == len(result.solution.routes), seed
            assert value == pytest.approx(result.evaluation.score.value, abs=1e-6), seed


@pytest.mark.parametrize("solver", SEARCHES)
def test_searches_match_brute_force_on_nearly_all_tiny_jobs(solver):
    matched = 0
    for seed in range(20):
        problem, best = tiny_job(seed)
        score = run(problem, solver, seed=seed).evaluation.score
        assert score.missed == best.missed, seed
        assert ties(score, best) or score > best
        matched += ties(score, best)
    assert matched >= 18


@pytest.mark.parametrize("solver", HEURISTICS)
def test_with_too_much_work_nobody_is_left_out_who_fits_on_a_route_or_an_idle_truck(solver):
    left_out = 0
    for seed in range(10):
        problem = random_job(seed, 12, {Rule.STOCK, Rule.MIXED_FLEET}, trucks=2 + seed % 3)
        result = run(problem, solver, iterations=2)
        driven = {route.driver: route.stops for route in result.solution.routes}
        drivers = [(k, unit) for k, v in enumerate(problem.vehicles) for unit in range(v.count)]
        for _, customer in result.evaluation.unserved:
            left_out += 1
            for driver in drivers:
                stops = driven.get(driver, ())
                for at in range(len(stops) + 1):
                    plan = driven | {driver: (*stops[:at], customer, *stops[at:])}
                    routes = tuple(Route(0, *who, route) for who, route in plan.items())
                    assert not evaluate(problem, Solution(routes)).feasible, (seed, customer)
    assert left_out > 10


@pytest.mark.parametrize("solver", ALL)
def test_a_customer_with_no_road_from_the_depot_is_reached_through_another(solver):
    matrix = np.full((1, 4, 4), NO_ROAD, np.int32)
    matrix[0, [3, 0, 1, 0], [0, 1, 3, 3]] = 5  # customer 2 has no road at all
    problem = Problem(matrix, matrix, (Customer(),) * 3, (Depot(),), (Vehicle(count=2),))
    assert [route.stops for route in run(problem, solver).solution.routes] == [(0, 1)]


@pytest.mark.parametrize("solver", ALL)
@pytest.mark.parametrize("objective", ["vehicles", "time"])
def test_customers_who_all_stand_at_the_depot_are_served(solver, objective):
    matrix = np.zeros((1, 5, 5), np.int32)
    customers, fleet = (Customer(demand=1),) * 4, (Vehicle(count=0), Vehicle(count=3, capacity=2))
    problem = Problem(matrix, matrix, customers, (Depot(),), fleet, goal=Goal(objective))
    assert run(problem, solver).evaluation.unserved == ()


@pytest.mark.parametrize("solver", ALL)
def test_a_job_that_no_truck_can_touch_gives_an_empty_plan(solver):
    problem = random_job(0, 4)
    problem = replace(problem, vehicles=(Vehicle(count=2, capacity=0),))
    assert len(run(problem, solver).evaluation.unserved) == 4


@pytest.mark.parametrize("solver", ALL)
def test_a_starting_plan_is_never_made_worse(solver):
    problem = random_job(3, 14, trucks=6)
    good = run(problem, "tabu")
    assert good.evaluation.score < run(problem, "nearest").evaluation.score
    again = run(problem, solver, start=good.solution, iterations=1).evaluation.score
    assert again < good.evaluation.score or ties(again, good.evaluation.score)


@pytest.mark.parametrize("solver", ALL)
def test_a_broken_starting_plan_is_mended(solver):
    problem = random_job(3, 8, trucks=5)
    overloaded = Route(0, 0, 0, (0, 1, 1, RELOAD, 2, 3, 4, 5, 6))
    start = Solution((overloaded, Route(0, 0, 0, (2,)), Route(0, 0, 9, (7, 0))))
    result = run(problem, solver, start=start, iterations=0)
    assert result.evaluation.feasible
    assert result.evaluation.unserved == run(problem, "tabu").evaluation.unserved


@pytest.mark.parametrize("solver", SEARCHES)
def test_the_same_seed_and_iterations_give_the_same_search(solver):
    problem = replace(random_job(5, 30, trucks=12), positions=None)

    def trace(seed):
        result = run(problem, solver, seed=seed)
        assert result.evaluation.score < run(problem, "nearest").evaluation.score
        return result.solution, result.parts[0][1].history[-1][1:]

    assert trace(1) == trace(1)


class CancelsOnceUnderWay(Monitor):
    looks = 0

    def progress(self, fraction, stage=""):
        self.looks += 1

    def cancelled(self):
        return self.looks > 5


@pytest.mark.parametrize("solver", [*SEARCHES, "exact"])
def test_cancel_ends_an_endless_search_with_a_plan(solver):
    monitor = CancelsOnceUnderWay()
    result = run(random_job(5, 40, trucks=20), solver, iterations=10**12, monitor=monitor)
    assert result.cancelled
    assert monitor.looks < 12
    assert result.evaluation.feasible
    assert result.solution.routes


@pytest.mark.parametrize("solver", SEARCHES)
def test_a_small_job_ends_long_before_its_seconds(solver):
    settings = {"patience": 1} if "patience" in SETTINGS[solver] else {}
    result = run(random_job(1, 4), solver, settings, iterations=None, seconds=10**6)
    assert result.parts[0][1].iterations > 0


@pytest.mark.parametrize("solver", ALL)
def test_settings_are_refused_outside_their_range_and_work_at_its_low_end(solver):
    problem = random_job(2, 6, trucks=4)
    for name, (default, low, high, _) in SETTINGS[solver].items():
        for bad in (low - 1, high + 1, *[low + 0.5] * isinstance(default, int)):
            with pytest.raises(InputError, match=f'"{name}" of "{solver}"'):
                run(problem, solver, {name: bad})
        assert run(problem, solver, {name: low}, iterations=3).solution.routes


def test_a_lacking_rule_is_named_with_the_solvers_that_have_it():
    problem = random_job(1, 6, {Rule.OPTIONAL})
    with pytest.raises(InputError, match=r"optional customers\..*auto, genetic, annealing"):
        run(problem, "tabu")

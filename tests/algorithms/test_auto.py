from dataclasses import replace

import numpy as np
import pytest
from random_jobs import brute_force, random_job, random_rules

from milkrun.algorithms.auto import solver
from milkrun.algorithms.auto.arrays import ANNEAL, SQUEEZE
from milkrun.algorithms.auto.layout import PLAIN_RULES, Layout
from milkrun.algorithms.auto.tuning import Tuning
from milkrun.algorithms.auto.worker import Worker
from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.problem import Keep
from milkrun.algorithms.rules import Rule
from milkrun.algorithms.run import solve
from milkrun.algorithms.search import Search
from milkrun.algorithms.solution import RELOAD, Route, Solution
from milkrun.monitor import Monitor

ANY_RULES = pytest.mark.parametrize("among", [PLAIN_RULES, set(Rule)], ids=["plain", "all"])


def planned(problem, iterations=3000, **search):
    return solve(problem, "auto", Search(iterations=iterations, **{"threads": 1, **search}))


@ANY_RULES
def test_every_accepted_plan_is_feasible_and_costs_what_the_judge_says(among):
    for seed in range(120):
        problem = random_job(seed, 22, random_rules(seed, among))
        layout = Layout(problem, Solution(), Tuning())
        worker = Worker(layout, replace(Tuning(), tail_share=0.5, open_share=0.2), seed, 0)
        worker.adopt(layout.encode(Solution()))
        for mode in (ANNEAL, SQUEEZE, ANNEAL):
            worker.set(mode)
            worker.state["temperature"], worker.state["missed_target"] = 30, -1
            worker.iterate(150, np.zeros(1, bool))
            judged = evaluate(problem, layout.decode(worker.current))
            assert judged.feasible, (seed, judged.all_faults())
            assert worker.state["value"] == pytest.approx(judged.score.value, abs=1e-6), seed
            locked, missed, optional = judged.score[:3]
            assert worker.state["missed"] == (locked << 40) + (missed << 20) + optional, seed


@ANY_RULES
def test_small_jobs_are_solved_to_the_optimum(among):
    for seed in range(42):
        rules = random_rules(seed, among)
        many_plans = rules & {Rule.DAY_CHOICE, Rule.SAME_DRIVER, Rule.TRIPS}
        problem = random_job(seed, 1 + seed % (4 if many_plans else 7), rules)
        found = planned(problem, iterations=200_000).evaluation.score
        assert found == pytest.approx(brute_force(problem), abs=1e-6), (seed, rules)


@ANY_RULES
def test_no_customer_is_dropped_while_a_truck_that_could_serve_it_is_idle(among):
    offers = 0
    for seed in range(60):
        problem = random_job(seed, 18, random_rules(seed, among), trucks=8)
        result = planned(problem, iterations=seed * 10)
        busy = {(route.day, route.driver) for route in result.solution.routes}
        for day, customer in result.evaluation.unserved:
            for kind, vehicle in enumerate(problem.vehicles):
                for unit in range(vehicle.count):
                    if (day, (kind, unit)) not in busy:
                        offers += 1
                        routes = (*result.solution.routes, Route(day, kind, unit, (customer,)))
                        other = evaluate(problem, Solution(routes))
                        assert not other.feasible or other.score[:3] >= result.evaluation.score[:3]
    assert offers > 10


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(threads):
    problem = random_job(5, 80, trucks=40)
    first, again, other = (planned(problem, seed=s, threads=threads).solution for s in (1, 1, 2))
    assert first == again != other


def test_a_starting_plan_is_never_made_worse():
    problem = random_job(5, 60, trucks=30)
    good = planned(problem, iterations=20_000)
    assert planned(problem, iterations=50).evaluation.score > good.evaluation.score
    restarted = planned(problem, iterations=50, start=good.solution)
    assert restarted.evaluation.score <= good.evaluation.score


def test_a_start_that_breaks_every_rule_still_gives_a_feasible_plan():
    for seed in range(60):
        problem = random_job(seed, 12, random_rules(seed))
        stops = (RELOAD, *np.random.default_rng(seed).integers(-1, 12, 20).tolist())
        start = Solution(tuple(Route(0, 0, unit, stops[unit:]) for unit in (0, 0, 1, 9)))
        assert planned(problem, iterations=100, start=start).evaluation.feasible


def test_a_frozen_route_stays_as_it_is_even_when_overloaded():
    for seed in range(40):
        problem = random_job(seed, 16, random_rules(seed) - {Rule.KEEP}, trucks=6)
        due = [index for index, c in enumerate(problem.customers) if 0 in c.days[0]]
        frozen = Route(0, 0, 1, tuple(due[:7]))
        problem = replace(problem, keep=Keep(frozen=frozenset({(0, frozen.driver)})))
        result = planned(problem, iterations=500, start=Solution((frozen,)))
        assert frozen in result.solution.routes
        assert not any(r.faults for r in result.evaluation.routes if r.route != frozen)
        assert set(result.evaluation.faults) <= set(evaluate(problem, Solution((frozen,))).faults)


def test_a_small_job_stops_long_before_its_budget():
    outcome = solver.solve(random_job(3, 6), Search(iterations=10**9, threads=1))
    assert outcome.iterations < 10**6


def test_cancelling_keeps_the_best_plan_so_far():
    class StopsEarly(Monitor):
        reached = 0.0

        def progress(self, fraction, stage=""):
            self.reached = max(self.reached, fraction)

        def cancelled(self):
            return self.reached > 0.004

    result = planned(random_job(5, 80, trucks=40), iterations=10**6, monitor=StopsEarly())
    assert result.cancelled
    assert result.parts[0][1].iterations <= 10**4
    assert result.evaluation.feasible
    assert len(result.evaluation.unserved) < 8

import random

import numpy as np
import pytest
from random_jobs import random_job, random_rules

from milkrun.algorithms.kernels.model import build_model
from milkrun.algorithms.kernels.route import new_calls, price_route
from milkrun.algorithms.objective import rates, weighs_profit
from milkrun.algorithms.route_report import report_route
from milkrun.algorithms.solution import RELOAD, Route
from milkrun.jit import lean_kernel


@lean_kernel
def price(model, kind, stops, calls):
    return price_route(model, kind, stops, len(stops), calls)


def test_the_kernel_and_the_judge_agree_on_random_routes_under_any_mix_of_rules():
    verdicts = []
    for seed in range(400):
        problem, draw = random_job(seed, 8, random_rules(seed)), random.Random(seed)
        model = build_model(problem)
        for _ in range(12):
            kind = draw.randrange(len(problem.vehicles))
            stops = draw.sample(range(8), draw.randint(1, 5))
            stops.sort(key=lambda c: problem.customers[c].windows[0][0] + draw.randint(0, 80))
            if len(stops) > 1 and draw.random() < 0.3:
                stops.insert(draw.randint(1, len(stops) - 1), RELOAD)
            report = report_route(problem, Route(0, kind, 0, tuple(stops)))
            priced = price(model, kind, np.array(stops, np.int32), new_calls(model))
            verdicts.append(priced.feasible)
            assert priced.feasible == (not report.faults), (seed, stops, report.faults)
            if priced.feasible:
                charged = (1, report.drive, report.distance, report.duration)
                outlay = np.dot(rates(problem, problem.vehicles[kind]), charged) + report.late_cost
                outlay -= report.revenue * weighs_profit(problem.goal)
                late = sum(step.late > 0 for step in report.visits)
                expected = (outlay, report.freshness, report.duration, late)
                assert priced[1:] == pytest.approx(expected), (seed, stops)
    assert 0.25 < np.mean(verdicts) < 0.75

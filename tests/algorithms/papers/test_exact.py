from dataclasses import replace

import numpy as np
import pytest
from paper_runs import run, supported, ties
from random_jobs import brute_force, random_job, random_rules

from milkrun.algorithms.problem import Customer, Depot, Goal, Problem, Vehicle
from milkrun.algorithms.rules import Rule
from milkrun.errors import InputError

BY_ARCS = {"listed_routes": 0}


def test_both_models_prove_the_brute_force_optimum_under_any_supported_rules():
    for seed in range(40):
        problem = random_job(seed, 2 + seed % 4, random_rules(seed, supported("exact")))
        best = brute_force(problem)
        for settings in ({}, BY_ARCS):
            result = run(problem, "exact", settings)
            outcome = result.parts[0][1]
            assert ties(result.evaluation.score, best), (seed, settings)
            assert outcome.proven, (seed, settings)
            assert outcome.bound == pytest.approx(best.value, abs=1e-4)


def test_the_models_agree_past_the_reach_of_brute_force():
    for seed in range(2):
        problem = random_job(seed, 10, trucks=5)
        by_routes, by_arcs = run(problem, "exact"), run(problem, "exact", BY_ARCS)
        assert by_routes.parts[0][1].proven
        assert by_arcs.parts[0][1].proven
        assert ties(by_routes.evaluation.score, by_arcs.evaluation.score)


def test_a_search_cut_short_gives_a_true_bound_and_no_proof():
    problem = replace(random_job(3, 9, {Rule.SOFT_WINDOWS}, trucks=8), goal=Goal("time"))
    optimum = run(problem, "exact", {"start_share": 0.1})
    short = run(problem, "exact", BY_ARCS, iterations=1)
    assert optimum.parts[0][1].proven
    assert not short.parts[0][1].proven
    assert 0 < short.parts[0][1].bound < optimum.evaluation.score.value


def test_stops_that_take_no_time_do_not_form_a_ring_away_from_the_depot():
    matrix = np.zeros((1, 4, 4), np.int32)
    matrix[0, 3, :3] = matrix[0, :3, 3] = 10
    customers = (Customer(optional=True, revenue=5),) * 3
    problem = Problem(
        matrix, matrix, customers, (Depot(),), (Vehicle(km_cost=1),), goal=Goal("profit")
    )
    result = run(problem, "exact", BY_ARCS)  # 15 of revenue does not pay for 20 km
    assert result.solution.routes == ()
    assert result.parts[0][1].proven


def test_too_large_a_job_is_refused():
    with pytest.raises(InputError, match=r"201 customers, and it takes at most 200"):
        run(random_job(0, 201), "exact")

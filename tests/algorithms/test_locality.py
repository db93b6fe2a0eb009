from dataclasses import replace

import numpy as np
from random_jobs import random_job

from milkrun.algorithms.auto.locality import CLOSE_ENOUGH, neighbourly_order
from milkrun.algorithms.problem import NO_ROAD


def one_street(count):
    """Customers in shuffled order along a street, with the depot at its start."""
    along = np.append(1 + np.random.default_rng(0).permutation(count), 0)
    time = np.abs(along[:, None] - along).astype(np.int32)[None]
    return replace(random_job(0, count, set()), time=time), along


def test_customers_along_a_street_are_numbered_along_it():
    problem, along = one_street(200)
    assert np.abs(along[neighbourly_order(problem)] - np.arange(1, 201)).max() < CLOSE_ENOUGH


def test_a_customer_with_no_road_is_numbered_too():
    problem, _ = one_street(50)
    problem.time[0, 7, :] = problem.time[0, :, 7] = NO_ROAD
    assert sorted(neighbourly_order(problem)) == list(range(50))

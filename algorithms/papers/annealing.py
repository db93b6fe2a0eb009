"""Rabbani and others' simulated annealing, on the permutation with separators."""

from __future__ import annotations

import math
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ...jit import lean_kernel
from ..kernels.chance import uniform
from ..problem import Problem
from ..search import Outcome, Search
from .common.job import Job
from .common.plan import Plan, copy_plan, energy, new_plan
from .common.run import Run
from .common.sequence import Code, Genes, decode, encode, mutate, new_code
from .common.warm import rehearse

CUSTOMERS_A_STEP = 4  # cooling may be one more time as slow for so many customers


def solve(problem: Problem, search: Search) -> Outcome:
    """Cool again and again. Every second pass cools half as fast, up to a limit."""
    run = Run("annealing", problem, search)
    plan, best = run.nearest_plan(), new_plan(run.job)
    code = new_code(run.likely_slots(plan))
    copy_plan(plan, best)
    slowest = 1 + run.size // CUSTOMERS_A_STEP
    for number in count():
        if not run.going():
            break
        genes = np.tile(run.numbers.permutation(run.size + len(code.slots)), (2, 1))
        genes = genes.astype(np.int32)
        heat = run.settings["t0"]
        if number % 2 == 0:
            encode(run.job, best, code, genes[0])
        else:  # hot enough to drop a customer for a while
            heat = max(heat, run.job.sites["revenue"].mean())
        _cool(run, plan, best, code, genes, heat, min(2 ** min(number // 2, 20), slowest))
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


def _cool(
    run: Run, plan: Plan, best: Plan, code: Code, genes: Genes, heat: float, slowness: int
) -> None:
    settings = run.settings
    state = np.array([heat, decode(run.job, plan, code, genes[0])])
    schedule = int(settings["moves"]), settings["cooling"] ** (1 / slowness)

    def advance(levels: int) -> None:
        _anneal(run.job, plan, best, code, genes, state, schedule, levels)

    run.in_slices(advance, best, run.iterations + int(settings["levels"]) * slowness)


@lean_kernel
def _anneal(
    job: Job,
    plan: Plan,
    best: Plan,
    code: Code,
    genes: Genes,
    state: NDArray[np.float64],
    schedule: tuple[int, float],
    levels: int,
) -> None:
    """Work from the first row of `genes`. `state` is the temperature and that row's energy."""
    (moves, cooling), least = schedule, energy(job, best)
    for _ in range(levels):
        for _ in range(moves):
            mutate(job.chance, genes[0], genes[1])
            found = decode(job, plan, code, genes[1])
            if found <= state[1] - state[0] * math.log(1 - uniform(job.chance)):  # Metropolis
                state[1] = found
                for index in range(genes.shape[1]):
                    genes[0, index] = genes[1, index]
                if found < least - job.tolerance:
                    least = found
                    copy_plan(plan, best)
        state[0] *= cooling

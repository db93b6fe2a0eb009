"""Amini, Javanshir and Tavakkoli-Moghaddam's particle swarm. Equation numbers are theirs."""

from __future__ import annotations

from itertools import count

import numpy as np
from numpy.typing import NDArray

from ...jit import lean_kernel
from ..problem import Problem
from ..search import Outcome, Search
from .common.particles import Floats, Particles, map_customers
from .common.plan import Plan
from .common.run import Run
from .common.warm import rehearse

SETTLED = 2  # iterations per customer without a better global best, after which a flight ends


def solve(problem: Problem, search: Search) -> Outcome:
    """Fly one swarm after another, with about as many vehicles as the best plan has."""
    run = Run("swarm", problem, search)
    plan, points = run.nearest_plan(), map_customers(problem)
    for flight in count():
        if not run.going():
            break
        change = -1 if run.job.route_weight else 1
        particles = Particles(run, points, _vehicles(run, change * (flight % 2)))
        if flight == 0 and search.start:
            particles.imitate(plan)
        _fly(run, particles, plan)
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


def _vehicles(run: Run, more: int) -> NDArray[np.int64]:
    """The best plan's slots, with one more or one fewer."""
    busy = run.best.slots["count"] > 0
    slots = np.concatenate([run.numbers.permutation(np.flatnonzero(s)) for s in (busy, ~busy)])
    return np.sort(slots[: max(1, busy.sum() + more)]).astype(np.int64)


def _fly(run: Run, particles: Particles, plan: Plan) -> None:
    settings = run.settings
    personal = particles.positions.copy()
    size, reach = len(personal), int(settings["neighbours"])
    energies, personal_energies = np.zeros(size), np.full(size, np.inf)
    ring = (np.arange(size)[:, None] + np.arange(reach) - reach // 2) % size
    near = personal.copy()
    improved_at = particles.began
    while particles.flying():
        leading = personal_energies.min()
        for index in range(size):
            if run.out_of_time():
                return
            energies[index] = particles.decode(index, plan)
            if energies[index] < personal_energies[index]:
                personal[index] = particles.positions[index]
                personal_energies[index] = energies[index]
                if settings["polish"]:
                    run.improve(plan)
                run.offer(plan)
        local = ring[np.arange(size), personal_energies[ring].argmin(axis=1)]
        _find_near_bests(particles.positions, energies, personal, personal_energies, near)
        particles.fly(
            (settings["personal"], personal),
            (settings["global"], personal[personal_energies.argmin()]),
            (settings["local"], personal[local]),
            (settings["near"], near),
        )
        if personal_energies.min() < leading - run.job.tolerance:
            improved_at = run.iterations
        if run.iterations - improved_at > SETTLED * run.size:
            return


@lean_kernel
def _find_near_bests(
    positions: Floats, energies: Floats, bests: Floats, best_energies: Floats, near: Floats
) -> None:
    """(10): in each dimension, the other particle's best with most gain for its distance."""
    for particle in range(len(positions)):
        for axis in range(positions.shape[1]):
            here = positions[particle, axis]
            chosen, most_gain, its_distance = particle, 0.0, 1.0
            for other in range(len(positions)):
                gain = energies[particle] - best_energies[other]
                distance = abs(here - bests[other, axis])
                if gain * its_distance > most_gain * distance and distance and other != particle:
                    chosen, most_gain, its_distance = other, gain, distance
            near[particle, axis] = bests[chosen, axis]

"""Hosseini and Kamali's multi-objective swarm: total travel against the longest route."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..problem import Problem
from ..search import Outcome, Search
from ..solution import Solution
from .common.particles import Floats, Particles, map_customers
from .common.plan import Plan
from .common.run import Run
from .common.warm import rehearse

SETTLED = 2  # iterations per customer without a change in the archive, after which a flight ends


class Aims(NamedTuple):
    """Less is better. Serving more comes before either of the other two."""

    missed: int
    total: float
    longest: float

    def covers(self, other: Aims, tolerance: float) -> bool:
        """Whether this is no worse in any aim."""
        if self.missed != other.missed:
            return self.missed < other.missed
        return self.total <= other.total + tolerance and self.longest <= other.longest + tolerance


class Member(NamedTuple):
    """A plan in the archive, and the particle that led to it."""

    aims: Aims
    solution: Solution
    position: Floats


class Archive:
    """The plans that no other beats in both aims, by rising total travel."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.members: list[Member] = []
        self.changed_at = 0

    def offer(self, plan: Plan, position: Floats) -> None:
        run, tolerance = self.run, self.run.job.tolerance
        run.offer(plan)
        aims = _aims(run, plan)
        if any(member.aims.covers(aims, tolerance) for member in self.members):
            return
        kept = [member for member in self.members if not aims.covers(member.aims, tolerance)]
        newcomer = Member(aims, run.solution(plan), position.copy())
        self.members = sorted([*kept, newcomer], key=lambda member: member.aims)
        if len(self.members) > run.settings["archive"]:
            del self.members[int(self._room().argmin())]
        self.changed_at = run.improved_at = run.iterations

    def leaders(self, count: int) -> Floats:
        """A global best for each particle: of two members, the one with more room round it."""
        pairs = self.run.numbers.integers(len(self.members), size=(count, 2))
        chosen = pairs[np.arange(count), self._room()[pairs].argmax(axis=1)]
        return np.array([member.position for member in self.members])[chosen]

    def _room(self) -> Floats:
        """Each member's crowding distance. The two ends have no limit."""
        aims = np.array([member.aims[1:] for member in self.members])
        room = np.full(len(aims), np.inf)
        room[1:-1] = (np.abs(aims[2:] - aims[:-2]) / np.ptp(aims, axis=0)).sum(axis=1)
        return room


def solve(problem: Problem, search: Search) -> Outcome:
    """Give the best plan by the job's own objective, and the whole front."""
    run = Run("swarm-pareto", problem, search)
    plan, points, archive = run.nearest_plan(), map_customers(problem), Archive(run)
    particles = Particles(run, points, run.likely_slots(plan))
    particles.imitate(plan)
    archive.offer(plan, particles.positions[0])
    while run.going():
        _fly(run, particles, plan, archive)
        particles = Particles(run, points, particles.slots)
    front = tuple(member.solution for member in archive.members)
    return replace(run.outcome(), front=front)


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


def _fly(run: Run, particles: Particles, plan: Plan, archive: Archive) -> None:
    settings, tolerance = run.settings, run.job.tolerance
    personal = particles.positions.copy()
    personal_aims = [Aims(run.size + 1, 0, 0)] * len(personal)
    while particles.flying():
        tosses = run.numbers.random(len(personal)) < 0.5
        for index, position in enumerate(particles.positions):
            if run.out_of_time():
                return
            particles.decode(index, plan)
            run.fill(plan)
            aims, old = _aims(run, plan), personal_aims[index]
            if old.covers(aims, tolerance):
                continue
            if tosses[index] or aims.covers(old, tolerance):
                personal[index], personal_aims[index] = position, aims
            archive.offer(plan, position)
            if settings["polish"]:
                run.improve(plan)
                run.fill(plan)
                archive.offer(plan, position)
        particles.fly(
            (settings["personal"], personal),
            (settings["global"], archive.leaders(len(personal))),
        )
        if run.iterations - max(particles.began, archive.changed_at) > SETTLED * run.size:
            return


def _aims(run: Run, plan: Plan) -> Aims:
    travel = plan.slots["outlay"]
    return Aims(run.size - int(plan.totals[0]["served"]), float(travel.sum()), float(travel.max()))

"""Amini and others' particle: a priority for each customer, a reference point for each vehicle.

Every number lies between 0 and 1. Customers are placed in order of priority, each on the
vehicle with the nearest reference point that can take it; 2-opt then tidies each route.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ....jit import inline_kernel, lean_kernel
from ...kernels.model import Records
from ...problem import NO_ROAD, Problem
from .exchange import REVERSE, draft_move, set_move
from .insertion import cheapest_place, insert_after
from .job import Job, arc_cost
from .plan import Plan, commit, copy_plan, energy, start_node, stops_of, trial
from .run import Run

Floats = NDArray[np.float64]


class Particles:
    """Positions and velocities, and the plans that they stand for."""

    def __init__(self, run: Run, points: Floats, slots: NDArray[np.int64]) -> None:
        self.run, self.points, self.slots = run, points, slots
        shape = int(run.settings["particles"]), run.size + 2 * len(slots)
        self.positions, self.velocities = run.numbers.random(shape), np.zeros(shape)
        self._away = np.zeros(len(slots))
        self.began, self._began_s = run.iterations, run.budget.elapsed

    def flying(self) -> bool:
        """Whether the budget and the flight have another iteration."""
        return self.run.going() and self.run.iterations - self.began < self.run.settings["flight"]

    def imitate(self, plan: Plan) -> None:
        """Put the first particle where it stands for something like this plan."""
        for index, slot in enumerate(self.slots):
            if stops := list(stops_of(plan, slot)):
                self.positions[0, stops] = np.linspace(0, 1, len(stops))
                reference = self.run.size + 2 * index
                self.positions[0, reference : reference + 2] = self.points[stops].mean(axis=0)

    def decode(self, index: int, plan: Plan) -> float:
        """Make `plan` that of a particle, and give its energy."""
        run, position = self.run, self.positions[index]
        copy_plan(run.empty, plan)
        order = position[: run.size].argsort(kind="stable")
        references = position[run.size :]
        if _place(run.job, plan, order, self.points, references, self.slots, self._away):
            run.fill(plan)
        return _two_opt(run.job, plan, run.moves)

    def fly(self, *pulls: tuple[float, Floats]) -> None:
        """(11) and (12): accelerate toward each attractor, move, and stop at the bounds."""
        self.velocities *= self._inertia()
        for strength, attractor in pulls:
            chance = self.run.numbers.random(self.positions.shape)
            self.velocities += strength * chance * (attractor - self.positions)
        moved = self.positions + self.velocities
        self.positions = moved.clip(0, 1)
        self.velocities[self.positions != moved] = 0
        self.run.iterations += 1

    def _inertia(self) -> float:
        """(13): it falls over the flight, or over the budget if that ends sooner."""
        run, settings = self.run, self.run.settings
        length = min(settings["flight"], (run.search.iterations or np.inf) - self.began)
        seconds = max(1e-9, (run.budget.seconds or np.inf) - self._began_s)
        shares = (
            (run.iterations - self.began) / length,
            (run.budget.elapsed - self._began_s) / seconds,
        )
        ends = settings["inertia_start"], settings["inertia_end"]
        return float(np.interp(max(shares), (0, 1), ends))


def map_customers(problem: Problem) -> Floats:
    """The customers in a unit square: by their positions, or else as their travel times suggest."""
    size = len(problem.customers)
    known = problem.positions
    points = known[:size] if known is not None and np.isfinite(known).all() else _project(problem)
    points = points - points.min(axis=0)
    return np.ascontiguousarray(points / (points.max() or 1.0), np.float64)


def _project(problem: Problem) -> Floats:
    """FastMap (Faloutsos and Lin): each axis runs between two customers that are far apart."""
    size = len(problem.customers)
    time = problem.time[0, :size, :size]
    longest = time.max(initial=0, where=time < NO_ROAD)
    points = np.zeros((size, 2))

    def squares(customer: int) -> Floats:
        apart = np.minimum(time[customer], longest) / 2 + np.minimum(time[:, customer], longest) / 2
        return np.maximum(0, apart**2 - ((points - points[customer]) ** 2).sum(axis=1))

    for axis in range(2):
        from_one = squares(int(squares(0).argmax()))
        from_other = squares(int(from_one.argmax()))
        points[:, axis] = (from_one - from_other) / (2 * np.sqrt(from_one.max()) or 1.0)
    return points


@lean_kernel
def _place(
    job: Job,
    plan: Plan,
    order: NDArray[np.int64],
    points: Floats,
    references: Floats,
    slots: NDArray[np.int64],
    away: Floats,
) -> int:
    """Place the customers, and count those that no vehicle took."""
    for customer in order:
        for vehicle in range(len(slots)):
            across = references[2 * vehicle] - points[customer, 0]
            up = references[2 * vehicle + 1] - points[customer, 1]
            away[vehicle] = across * across + up * up
        for _ in range(len(slots)):
            nearest = 0
            for vehicle in range(1, len(slots)):
                if away[vehicle] < away[nearest]:
                    nearest = vehicle
            away[nearest] = np.inf
            node, _ = cheapest_place(
                job, plan, customer, (slots[nearest], slots[nearest] + 1), True
            )
            if insert_after(job, plan, customer, node):
                break
    return len(order) - plan.totals[0].served


@lean_kernel
def _two_opt(job: Job, plan: Plan, moves: Records) -> float:
    """Make one pass over each route, and give the plan's energy."""
    for slot in range(len(plan.slots)):
        node = start_node(job, slot)
        for _ in range(plan.slots[slot].count - 1):
            _reverse_after(job, plan, node, moves)
            node = plan.nodes[node].next
    return energy(job, plan)


@inline_kernel
def _reverse_after(job: Job, plan: Plan, node: int, moves: Records) -> None:
    """Turn round the first string after a node for which that pays."""
    model, nodes, before = job.model, plan.nodes, plan.nodes[node]
    slot, first = plan.slots[before.slot], before.next
    vehicle = model.vehicles[slot.kind]
    previous, last = first, nodes[first].next
    change = -before.arc - slot.slack
    while last < len(job.sites) and job.sites[last].open <= job.sites[first].due:
        until = nodes[last].next
        change += arc_cost(model, vehicle, last, previous) - nodes[previous].arc
        ends = arc_cost(model, vehicle, before.place, last) - nodes[last].arc
        if change + ends + arc_cost(model, vehicle, first, nodes[until].place) < -job.tolerance:
            set_move(moves[0], (first, until, REVERSE, REVERSE), 0.0)
            if trial(job, plan, draft_move(job, plan, moves[0])) < -job.tolerance:
                commit(job, plan, 1)
                return
        previous, last = last, until

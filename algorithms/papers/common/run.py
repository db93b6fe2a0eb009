"""One run of a solver: its budget, its starting plan, and the best plan so far."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...problem import Problem
from ...search import SLICE_S, Budget, Outcome, Search
from ...solution import Route, Solution
from ..catalogue import read_settings
from .exchange import descend, new_moves
from .insertion import ANY_NUMBER, insert_missing
from .job import build_job
from .plan import Plan, copy_plan, energy, load_route, new_plan, stops_of, value_of
from .walk import new_guide, walk

LOOKS = 500  # customers that a descent looks at between two looks at the clock
LOOK_S = 0.002
SPARE = 2


class Run:
    """What every solver needs around its own loop."""

    def __init__(self, name: str, problem: Problem, search: Search) -> None:
        self.budget = Budget(search)
        self.search = search
        self.settings = read_settings(name, search.settings)
        self.job = build_job(problem, search.seed)
        self.size = len(problem.customers)
        self.numbers = np.random.default_rng(search.seed)
        self.heaviest_first = np.argsort(-self.job.sites["demand"], kind="stable").astype(np.int32)
        self.moves = new_moves(self.job)
        self.empty, self.best = new_plan(self.job), new_plan(self.job)
        self.best_energy = energy(self.job, self.best)
        self.iterations = 0
        self.improved_at = 0
        self._looked_at, self._step_s = -1.0, 0.0
        self._stopped = False
        self._history: list[tuple[float, int, float]] = []

    def starting_plan(self) -> Plan:
        """As much of the given plan as holds, with the rest inserted. Empty if none is given."""
        plan = new_plan(self.job)
        if self.search.start and self.search.start.routes:
            self.load(plan, self.search.start)
            self.fill(plan)
            self.offer(plan)
        return plan

    def nearest_plan(self) -> Plan:
        """The starting plan, or if there is none the nearest neighbour's."""
        plan = self.starting_plan()
        if not plan.totals[0]["served"]:
            walk(self.job, plan, new_guide(self.job), ANY_NUMBER)
            self.fill(plan)
            self.offer(plan)
        return plan

    def likely_slots(self, plan: Plan) -> NDArray[np.int64]:
        """The vehicles worth a place in an encoding: a plan's own, and some spare of each kind."""
        units = np.arange(len(plan.slots)) - self.job.first_slots[plan.slots["kind"]]
        enough = SPARE + 1.2 * plan.totals[0]["routes"]
        return np.flatnonzero((plan.slots["count"] > 0) | (units < enough)).astype(np.int64)

    def load(self, plan: Plan, solution: Solution) -> None:
        """Put a solution into an empty plan. A route whose vehicle is gone takes an idle one."""
        first_slots, slots = self.job.first_slots.tolist(), plan.slots
        counts = np.diff(first_slots)
        for route in sorted(solution.routes, key=lambda r: r.unit >= counts[r.vehicle]):
            own = range(first_slots[route.vehicle], first_slots[route.vehicle + 1])
            idle = (s for s in (*own[route.unit :][:1], *own) if not slots["count"][s])
            stops = np.array(list(dict.fromkeys(route.customers)), np.int32)
            if (slot := next(idle, None)) is not None:
                load_route(self.job, plan, slot, stops[plan.nodes["slot"][stops] < 0])

    def fill(self, plan: Plan, most_routes: int = ANY_NUMBER) -> None:
        """Insert unserved customers until none fits."""
        while plan.totals[0]["served"] < self.size:
            if not insert_missing(self.job, plan, self.heaviest_first, most_routes):
                break

    def improve(self, plan: Plan) -> None:
        """Descend by cross-exchange, for as long as time allows."""
        while not descend(self.job, plan, self.moves, LOOKS) and not self.out_of_time():
            pass

    def offer(self, plan: Plan) -> bool:
        """Keep a plan if it is the best so far."""
        found = energy(self.job, plan)
        if found >= self.best_energy - self.job.tolerance:
            return False
        copy_plan(plan, self.best)
        self.best_energy, self.improved_at = found, self.iterations
        routes = int(plan.totals[0]["routes"])
        self._history.append((self.budget.elapsed, routes, value_of(self.job, plan)))
        return True

    def out_of_time(self) -> bool:
        """Whether the seconds leave no room for another step, or the user has cancelled."""
        now = self.budget.elapsed
        if not self._stopped and now - self._looked_at > LOOK_S:
            self._step_s = max(now - max(0.0, self._looked_at), 0.9 * self._step_s)
            self._looked_at = now
            seconds = self.budget.seconds or np.inf
            limit = self.search.iterations
            done = self.iterations if limit is None else min(self.iterations, limit - 1)
            self._stopped = self.budget.spent(done) >= 1
            self._stopped |= now + min(self._step_s, seconds / 10) > seconds
        return self._stopped

    def going(self) -> bool:
        """Whether to start another iteration. Patience counts only without an iteration budget."""
        if self.search.iterations is not None:
            return self.iterations < self.search.iterations and not self.out_of_time()
        patience = self.settings.get("patience", 0) * self.size
        stalled = 0 < patience < self.iterations - self.improved_at
        return not stalled and not self.out_of_time()

    def each_iteration(self) -> Iterator[int]:
        """Count iterations while the budget lasts."""
        while self.going():
            yield self.iterations
            self.iterations += 1

    def in_slices(self, advance: Callable[[int], None], best: Plan, most: int = 2**62) -> None:
        """Have a kernel do iterations, a slice of time at once. It keeps its best in `best`."""
        count = 1
        while self.going() and self.iterations < most:
            count = min(count, min(most, self.search.iterations or most) - self.iterations)
            began = time.perf_counter()
            advance(count)
            self.iterations += count
            self.offer(best)
            aim = min(SLICE_S, (self.budget.seconds or np.inf) / 50)
            count = max(1, int(count * min(2.0, aim / (time.perf_counter() - began + 1e-6))))

    def solution(self, plan: Plan) -> Solution:
        """A plan's routes."""
        routes = []
        for slot in np.flatnonzero(plan.slots["count"]).tolist():
            kind = int(plan.slots["kind"][slot])
            unit = slot - int(self.job.first_slots[kind])
            routes.append(Route(0, kind, unit, stops_of(plan, slot)))
        return Solution(tuple(routes))

    def outcome(self) -> Outcome:
        """The best plan, with every unserved customer that still fits and is worth it."""
        self.fill(self.best)
        self.offer(self.best)
        return Outcome(self.solution(self.best), self.iterations, tuple(self._history))

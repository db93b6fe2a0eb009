"""The threads of a search, run in slices, and the best plan that any has found."""

from __future__ import annotations

from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import numpy as np

from ..kernels.model import Records
from ..search import SLICE_S, Budget, Search
from .arrays import FILL
from .layout import Layout
from .tuning import Tuning
from .worker import Worker

STALL = 400  # times the visits squared: iterations without gain, after which a job is done
SLICES = 200  # at least, so that the temperature falls smoothly


class Crew:
    """Workers that stop together between slices, where they can share plans."""

    def __init__(self, layout: Layout, tuning: Tuning, search: Search, budget: Budget) -> None:
        self.layout, self.tuning, self.budget, self._search = layout, tuning, budget, search
        self.workers = [Worker(layout, tuning, search.seed, i) for i in range(search.threads)]
        self.chance = np.random.default_rng(search.seed)
        self.iterations = 0
        self.stall_limit = STALL * len(layout.visits) ** 2 + 10_000
        self.history: list[tuple[float, int, float]] = []
        self.standing = self.workers[0].standing
        self.best: Records = self.workers[0].current
        self._pool = ThreadPoolExecutor(search.threads)
        self._stop = np.zeros(1, np.bool_)

    def __enter__(self) -> Crew:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = True
        self._pool.shutdown()

    @property
    def spent(self) -> float:
        return self.budget.spent(self.iterations)

    def run_slice(self, most: int, workers: list[Worker] | None = None) -> int:
        """Run every worker for a moment, or for `most` iterations. Gives the most that any ran."""
        if self._search.iterations is not None:
            left = self._search.iterations - self.iterations
            most = min(most, left, max(self._search.iterations // SLICES, 1))
        workers = workers or self.workers
        before = [int(worker.state["iterations"]) for worker in workers]
        self._stop[0] = False
        running = [self._pool.submit(worker.iterate, most, self._stop) for worker in workers]
        if self.budget.seconds is None:  # the clock must play no part, or runs would differ
            while wait(running, SLICE_S).not_done:
                self._stop[0] = self._search.monitor.cancelled()
        else:
            wait(running, min(SLICE_S, self.budget.seconds / SLICES + 0.002), FIRST_COMPLETED)
            self._stop[0] = True
        for future in running:
            future.result()
        ran = max(int(w.state["iterations"]) - b for w, b in zip(workers, before, strict=True))
        self.iterations += ran
        self.collect()
        return ran

    def collect(self) -> None:
        """Take over any worker's plan that is the best so far."""
        leader = min(self.workers, key=lambda worker: worker.standing)
        if leader.standing < self.standing:
            self.standing, self.best = leader.standing, leader.draft.best.copy()
            self.history.append((self.budget.elapsed, sum(self.fleet()), self.standing.value))

    def rank_plans(self, by_vehicles: bool) -> None:
        """Change whether fewer vehicles make a better plan, and score the best plan anew."""
        for worker in self.workers:
            worker.state["counts_vehicles"] = by_vehicles
            worker.forget_best()
            worker.set(FILL)
            worker.adopt(self.best)
        self.standing = self.workers[0].standing

    def fleet(self) -> list[int]:
        """The best plan's routes on each day."""
        routes = self.layout.routes
        used = self.best["next"][routes["head"]] != routes["tail"]
        return np.bincount(routes["day"][used], minlength=self.layout.problem.days).tolist()

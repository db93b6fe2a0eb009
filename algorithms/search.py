"""The one solver signature: `solve(problem, search) -> Outcome`."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..monitor import Monitor
from .solution import Solution

DEFAULT_SECONDS = 10.0
SLICE_S = 0.05  # how long a kernel runs between looks at the clock and at cancel


def all_cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Search:
    """A solver's budget and settings. It stops at whichever limit comes first.

    With `iterations` and no `seconds`, the same seed and thread count give the same plan.
    With neither, it has `DEFAULT_SECONDS`.
    """

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = field(default_factory=all_cores)
    start: Solution | None = None  # `run.solve` takes off any stops that break a rule
    settings: Mapping[str, float] = field(default_factory=dict)  # the solver's own parameters
    monitor: Monitor = field(default_factory=Monitor)


@dataclass(frozen=True)
class Outcome:
    """What a solver found. Its own figures serve only to draw its progress."""

    solution: Solution
    iterations: int = 0
    history: tuple[tuple[float, int, float], ...] = ()  # (seconds, routes, value) of each best
    front: tuple[Solution, ...] = ()  # plans that trade total travel against the longest route
    bound: float | None = None  # no plan that ties on the rest of the score has a lower value
    proven: bool = False


class Budget:
    """Tells a solver how much of its search is spent, and reports that as progress."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._began = time.perf_counter()
        unlimited = search.seconds is None and search.iterations is None
        self.seconds = DEFAULT_SECONDS if unlimited else search.seconds

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def spent(self, iterations: int) -> float:
        """The share that is used, from 0 to 1. Cancelling uses it all."""
        shares = [1.0 if self._search.monitor.cancelled() else 0.0]
        for used, limit in ((self.elapsed, self.seconds), (iterations, self._search.iterations)):
            if limit is not None:
                shares.append(min(1.0, used / limit) if limit else 1.0)
        self._search.monitor.progress(max(shares))
        return max(shares)

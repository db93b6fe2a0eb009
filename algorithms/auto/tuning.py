"""The search's parameters. `benchmarks/solvers.py ablation` switches its parts off one by one."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Temperatures are multiples of the cost of driving to a near neighbour."""

    neighbours: int = 20  # likely predecessors, and as many successors, beside which to insert
    nearby: int = 150  # visits among which a ruin looks for routes
    removed_mean: float = 10
    string_max: float = 10
    blink: float = 0.01
    scan_share: float = 0.0  # iterations that try every spot
    tail_share: float = 0.1  # iterations that exchange tails
    open_share: float = 0.01  # iterations that start an idle vehicle
    feasible_share: float = 0.3  # the time spent free of each penalty; 1 allows no violation
    hot: float = 2.0
    cold: float = 0.03
    squeeze_share: float = 0.5  # of the budget, at most, for serving all with fewer vehicles
    cycle: float = 200
    focus: float = 0.5
    x1: float = 0.1
    x2: float = 0.7
    x3: float = 0.2
    x4: float = 17

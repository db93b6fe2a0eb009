"""The search's parameters. `benchmarks/ablation.py` switches its parts off one by one."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A share is of the iterations, unless it says otherwise."""

    # Ruin
    nearby: int = 150  # visits among which a ruin looks for routes
    removed_mean: float = 10
    string_max: float = 12
    tail_share: float = 0.4  # exchange two routes' tails
    reverse_share: float = 0.3  # reverse a stretch of a route
    open_share: float = 0.01  # start an idle vehicle
    refit_share: float = 0.005  # empty a few routes altogether

    # Recreate
    neighbours: int = 40  # likely predecessors, and as many successors, beside which to insert
    ends_share: float = 0.1  # also try each route's first and last spot, and idle vehicles
    scan_share: float = 0.0  # try every spot
    blink: float = 0.015  # of the spots: passed over

    # Annealing. Temperatures are multiples of the cost of driving to a near neighbour.
    hot: float = 4.0
    cold: float = 0.04
    feasible_share: float = 0.1  # spent free of each penalty; 1 allows no violation at all
    cycle: float = 20  # times the visits squared: the iterations of one cooling
    scattered: int = 5  # routes that are emptied and squeezed back in between two coolings

    # Fewer vehicles, as shares of the budget at most
    squeeze_share: float = 0.7  # when they are the objective
    lean_share: float = 0.25  # when they have a fixed cost

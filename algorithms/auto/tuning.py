"""The search's parameters. `benchmarks/ablation.py` switches its parts off one by one."""

from __future__ import annotations

from dataclasses import dataclass

from ..problem import Problem


@dataclass(frozen=True)
class Tuning:
    """A share is of the iterations, unless it says otherwise."""

    # Ruin
    nearby: int = 150  # visits among which a ruin looks for routes
    removed_mean: float = 13
    string_max: float = 8
    tail_share: float = 0.8  # exchange two routes' tails
    reverse_share: float = 0.3  # reverse a stretch of a route
    open_share: float = 0.01  # start an idle vehicle
    refit_share: float = 0.005  # empty a few routes altogether
    mend_share: float = 0.3  # of those on an infeasible plan: ruin a route that is at fault

    # Recreate
    neighbours: int = 40  # likely predecessors, and as many successors, beside which to insert
    ends_share: float = 0.1  # also try each route's first and last spot, and idle vehicles
    scan_share: float = 0.0  # try every spot
    blink: float = 0.015  # of the spots: passed over

    # Annealing. Temperatures are multiples of the cost of driving to a near neighbour.
    hot: float = 6.0
    cold: float = 0.055
    feasible_share: float = 0.1  # spent free of each penalty; 1 allows no violation at all
    cycle: float = 20  # times the visits squared: the iterations of one cooling
    scattered: int = 5  # routes that are emptied and squeezed back in between two coolings

    # Fewer vehicles, as shares of the budget at most
    squeeze_share: float = 0.7  # when they are the objective
    lean_share: float = 0.25  # when they have a fixed cost


def tuning_for(problem: Problem) -> Tuning:
    """Windows make routes cross, so a ruin takes short strings from many. Else few and long pay."""
    if len({customer.windows for customer in problem.customers}) > 1:
        return Tuning()
    return Tuning(removed_mean=10, string_max=12, tail_share=0.4, hot=4.0, cold=0.04)

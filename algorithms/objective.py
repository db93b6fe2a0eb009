"""What each objective charges for, in the terms that `evaluate` and the solvers share."""

from __future__ import annotations

from typing import NamedTuple

from .problem import FRESHNESS, Goal, Problem, Vehicle

TIE_BREAK = 1e-4  # money for a minute of driving, so that free driving is still kept short
FRESHNESS_FIRST = 1e5  # money for a whole unit of freshness, when freshness is the objective


class Score(NamedTuple):
    """Less is better, field by field. A field that the objective leaves out is 0."""

    locked_missed: int
    missed: int
    optional_missed: int
    peak_fleet: int
    routes: int
    value: float  # minutes, km or money


class Rates(NamedTuple):
    """The objective's charge for a route, and for each of its ticks and units of distance."""

    fixed: float = 0.0
    drive: float = 0.0
    distance: float = 0.0
    duration: float = 0.0


class Line(NamedTuple):
    """A linear function of a plan's outlay and freshness."""

    constant: float
    outlay: float
    freshness: float


def weighs_money(goal: Goal) -> bool:
    """Whether the costs of vehicles and depots count."""
    return goal.objective == "cost" or weighs_profit(goal)


def weighs_profit(goal: Goal) -> bool:
    """Whether revenue counts, and decides which optional customers are served."""
    return goal.objective in ("profit", "compromise", FRESHNESS)


def rates(problem: Problem, vehicle: Vehicle) -> Rates:
    """What the objective charges for this kind of vehicle."""
    minute, km = problem.scale
    if weighs_money(problem.goal):
        hour = 60 * minute
        return Rates(
            vehicle.fixed_cost, TIE_BREAK / minute, vehicle.km_cost / km, vehicle.hour_cost / hour
        )
    return (
        Rates(distance=1 / km) if problem.goal.objective == "distance" else Rates(drive=1 / minute)
    )


def blend_lines(goal: Goal) -> tuple[Line, Line]:
    """Two lines, the greater of which is a plan's value.

    The compromise of Torabi and Hassini is gamma * min(p, f) + (1 - gamma) * (theta * p +
    (1 - theta) * f), where p and f run from 0 to 1 between the anchors. It is negated and
    multiplied by the range of profit here, so that it is money like the other objectives.
    """
    if goal.objective != "compromise" or goal.anchors is None:
        line = Line(0.0, 1.0, -FRESHNESS_FIRST if goal.objective == FRESHNESS else 0.0)
        return line, line
    profit_low, profit_high, fresh_low, fresh_high = goal.anchors
    profit_span, fresh_span = _span(profit_low, profit_high), _span(fresh_low, fresh_high)
    profit_low, fresh_low = profit_high - profit_span, fresh_high - fresh_span
    price = profit_span / fresh_span

    def weighted(share: float) -> Line:
        return Line(
            share * profit_low + (1 - share) * price * fresh_low, share, (share - 1) * price
        )

    profit_share = (1 - goal.gamma) * goal.theta
    return weighted(profit_share + goal.gamma), weighted(profit_share)


def blend(goal: Goal, outlay: float, freshness: float) -> float:
    """Join what a plan costs and how fresh it delivers into one value to minimise."""
    return max(a + b * outlay + c * freshness for a, b, c in blend_lines(goal))


def satisfaction(goal: Goal, profit: float, freshness: float) -> float:
    """The compromise as its authors state it: 1 at the best profit and the best freshness."""
    if goal.anchors is None:
        raise ValueError("The compromise has no anchors.")
    return -blend(goal, -profit, freshness) / _span(*goal.anchors[:2])


def _span(low: float, high: float) -> float:
    return max(high - low, 1e-3 * abs(high), 1e-6)

"""The report's pictures: convergence, the front, and a small map of each plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ...algorithms.run import Result
from ..colours import INK, RED, route_colour
from ..drawing import Markup, SvgMap, bounds_of
from ..front import FrontPlan, travel_unit
from ..search import value_name
from .charts import Axis, Chart, Point
from .figures import NO_SEARCH, TODAY

if TYPE_CHECKING:
    from .comparison import Comparison

FIRST_S = 0.001  # where the time axis starts
ROUTES, VALUE = 1, 2  # in an entry of a solver's history
MAP_SIZE = 300, 240
MOST_STREETS = 400_000  # characters of backdrop, beyond which the maps do without


def colour_of(comparison: Comparison, solver: str) -> str:
    """A solver's colour throughout the report."""
    return INK if solver == TODAY else route_colour(list(comparison.race.heats).index(solver) + 1)


def convergence(comparison: Comparison, part: int) -> Iterator[Markup]:
    """Charts of each run's best plan over time, for one day or for days planned together."""
    race, goal = comparison.race, comparison.job.problem.goal
    runs = [
        (solver, heat is race.best(solver), result)
        for solver, heats in race.heats.items()
        for heat in heats
        for result in [heat.results[part][1]]
        if result.parts
    ]
    if not runs:
        return
    runs.sort(key=lambda run: run[1])
    longest = max(10 * FIRST_S, *(result.seconds for _, _, result in runs))
    seconds = Axis("Seconds of search", FIRST_S, 1.2 * longest, logarithmic=True)
    for which, label in {VALUE: value_name(goal).capitalize(), ROUTES: "Routes"}.items():
        curves = [_curve(result, which) for _, _, result in runs]
        # A first plan may be far worse than any last one, and would flatten the rest.
        searched = [own for run, own in zip(runs, curves, strict=True) if run[0] != NO_SEARCH]
        ends = [curve[-1][1] for curve in searched or curves]
        ceiling = max(ends) + max(0.15 * abs(max(ends)), 0.3 * (max(ends) - min(ends)), 2)
        seen = [value for curve in curves for _, value in curve if value <= ceiling]
        chart = Chart(seconds, Axis.around(label, seen, whole=which == ROUTES))
        for (solver, is_best, _), curve in zip(runs, curves, strict=True):
            chart.steps(curve, colour_of(comparison, solver), faint=not is_best)
            if is_best:
                chart.dot(curve[-1], colour_of(comparison, solver), tip=solver)
        yield chart.svg(f"{label} over the search")


def front_chart(comparison: Comparison, plans: Sequence[FrontPlan], colour: str) -> Markup:
    """One day's front."""
    unit = travel_unit(comparison.job)
    chart = Chart(
        Axis.around(f"Total driving ({unit})", [plan.total for plan in plans]),
        Axis.around(f"Longest route's driving ({unit})", [plan.longest for plan in plans]),
    )
    chart.steps([(plan.total, plan.longest) for plan in plans], colour, faint=True)
    for plan in plans:
        chart.dot((plan.total, plan.longest), colour, plan.choice.rpartition("-")[2], plan.choice)
    return chart.svg("Total driving against the longest route")


class Maps:
    """Maps of one frame and scale. The streets are drawn once, and each map refers to them."""

    def __init__(self, comparison: Comparison) -> None:
        self._plans, self._on_earth = comparison.plans, comparison.job.case.positions.on_earth
        layers = (own for p in self._plans.values() for own in (p.routes, p.unserved, p.depots))
        self._bounds = bounds_of(pd.concat([layer.geometry for layer in layers]))
        self.backdrop = ""
        if self._bounds and comparison.streets is not None:
            streets = SvgMap(self._bounds, *MAP_SIZE)
            streets.lines(comparison.streets.geometry, "#dfe2e6", 0.5)
            drawn = streets.svg().partition(">")[2].partition("/>")[0]
            if "stroke-width" in drawn and len(drawn) <= MOST_STREETS:
                self.backdrop = (
                    f'<svg class="stored"><defs><g id="streets">{drawn}/></g></defs></svg>'
                )

    def of(self, solver: str, day: str) -> str:
        """One plan's routes on one day; nothing if the job has no positions."""
        if self._bounds is None:
            return ""
        plan, picture = self._plans[solver], SvgMap(self._bounds, *MAP_SIZE, self._on_earth)
        routes, stops, unserved = (
            layer[layer["day"] == day] for layer in (plan.routes, plan.stops, plan.unserved)
        )
        for number, line in zip(routes["route"], routes.geometry, strict=True):
            picture.lines([line], route_colour(number), 1.2)
        for number, own in stops.groupby("route"):
            picture.dots(own.geometry, route_colour(number), 1.7)
        picture.dots(unserved.geometry, RED, 3.2)
        picture.depots(plan.depots.geometry, 10)
        streets = '<use href="#streets"/>' if self.backdrop else ""
        return picture.svg(f"{solver}, {day}").replace(">", f">{streets}", 1)


def _curve(result: Result, which: int) -> list[Point]:
    """The solver's own record of its progress, which ends at the judge's figure."""
    history, judged = result.parts[0][1].history, result.evaluation
    end = len(judged.routes) if which == ROUTES else judged.score.value
    return [*((entry[0], entry[which]) for entry in history), (result.seconds, end)]

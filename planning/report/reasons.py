"""Why a customer is unserved, with the numbers, and what would fix it.

Each reason is tried out rather than guessed: the customer is given a route of its own on each
kind of vehicle, and then the nearest places in the plan's own routes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...algorithms.evaluate import Evaluation
from ...algorithms.objective import rates, weighs_money, weighs_profit
from ...algorithms.problem import Keep
from ...algorithms.route_report import RouteReport, report_route
from ...algorithms.solution import RELOAD, Route
from ...algorithms.timetable import places
from ..job import Job
from ..tables.lookup import listed
from .alone import Reason, cannot_serve_alone
from .words import figure, minutes, route_fault

PLACES_TRIED = 8


class _Trial(NamedTuple):
    """A route with the customer added; `before` is None for a vehicle that stood idle."""

    before: RouteReport | None
    after: RouteReport


class Reasons:
    """Explains the unserved visits of one judged plan."""

    def __init__(
        self,
        job: Job,
        judged: Evaluation,
        numbers: list[int],
        searched: bool,
        keep: Keep | None = None,
    ) -> None:
        self._job, self._problem, self._searched = job, job.problem, searched
        self._numbers = dict(zip((report.route for report in judged.routes), numbers, strict=True))
        self._routes: dict[int, list[RouteReport]] = defaultdict(list)
        for report in judged.routes:
            self._routes[report.route.day].append(report)
        self._frozen = keep.frozen if keep else frozenset()
        self._sent: dict[tuple[int, int], list[int]] = {}

    def explain(self, day: int, customer: int) -> Reason:
        alone = [
            report_route(self._problem, Route(day, kind, 0, (customer,)))
            for kind, vehicle in enumerate(self._problem.vehicles)
            if vehicle.count
        ]
        able = [report for report in alone if not report.faults]
        if not able:
            return cannot_serve_alone(self._job, customer, alone)
        if not self._searched:
            return Reason("missed", "It is due, but on no route.", "Add it to a route.")
        shortages = {report.route.vehicle: self._shortage(report.route) for report in able}
        if all(shortages.values()):
            detail = " ".join(dict.fromkeys(shortages.values()))
            return Reason("out of stock", detail, "Add stock, or deliver less.")
        able = [report for report in able if not shortages[report.route.vehicle]]
        trials = list(self._trials(day, customer, able))
        fitting = [trial for trial in trials if not trial.after.faults]
        allowed = [trial for trial in fitting if self._keeps_late_cap(day, trial)]
        if allowed:
            return self._passed_over(day, customer, min(allowed, key=self._price))
        if fitting:
            return Reason(
                "too many late stops",
                "Serving it would make another stop late, and the day may have only "
                f"{self._problem.goal.max_late_stops}.",
                "Raise the cap on late stops, or widen its window.",
            )
        return self._fleet_full(day, customer, able, trials)

    def _shortage(self, route: Route) -> str:
        """What the vehicle's depot lacks for this visit, if anything."""
        job, index = self._job, self._problem.vehicles[route.vehicle].depot
        depot, own = self._problem.depots[index], self._problem.customers[route.stops[0]]
        if (route.day, index) not in self._sent:
            served = [
                self._problem.customers[stop]
                for report in self._routes[route.day]
                if self._problem.vehicles[report.route.vehicle].depot == index
                for stop in report.route.customers
            ]
            self._sent[route.day, index] = [
                sum(amounts)
                for amounts in zip(*((c.demand, *c.quantities) for c in served), strict=True)
            ] or [0] * (1 + len(own.quantities))
        stocks, needs = (depot.stock, *depot.product_stock), (own.demand, *own.quantities)
        for item, sent in enumerate(self._sent[route.day, index]):
            if sent + needs[item] > stocks[item]:
                scale = job.scales.quantity if item else job.scales.load
                need, left, stock = (
                    figure(scale.user(n)) for n in (needs[item], stocks[item] - sent, stocks[item])
                )
                what = f" of {job.case.products[item - 1].id}" if item else ""
                return f"It needs {need}{what}; {job.depots[index].id} has {left} left of {stock}."
        return ""

    def _trials(self, day: int, customer: int, able: list[RouteReport]) -> Iterator[_Trial]:
        """Idle vehicles, further trips, and the least detours in routes that have room."""
        options = []
        for alone in able:
            kind = alone.route.vehicle
            vehicle = self._problem.vehicles[kind]
            out = self._open_routes(day, [kind])
            held = sum(when == day and driver.vehicle == kind for when, driver in self._frozen)
            if len(out) + held < vehicle.count:
                yield _Trial(None, alone)
            time = self._problem.time[vehicle.matrix]
            for report in out:
                stops = report.route.stops
                if stops.count(RELOAD) + 1 < vehicle.trips:
                    options.append((-1, report.end, report, (*stops, RELOAD, customer)))
                if RELOAD in stops or self._spare(report) >= alone.load:
                    path = np.array(places(self._problem, report.route))
                    detours = time[path[:-1], customer].astype(np.int64) + time[customer, path[1:]]
                    detours -= time[path[:-1], path[1:]]
                    options += [
                        (int(detours[at]), 0, report, (*stops[:at], customer, *stops[at:]))
                        for at in np.argsort(detours)[:PLACES_TRIED]
                    ]
        for _, _, report, stops in sorted(options, key=lambda option: option[:2])[:PLACES_TRIED]:
            yield _Trial(report, report_route(self._problem, replace(report.route, stops=stops)))

    def _open_routes(self, day: int, kinds: list[int]) -> list[RouteReport]:
        """The day's routes of these kinds of vehicle, but for those locked as they are."""
        return [
            report
            for report in self._routes[day]
            if report.route.vehicle in kinds and (day, report.route.driver) not in self._frozen
        ]

    def _spare(self, report: RouteReport) -> int:
        """The room left when the vehicle leaves the depot; on its trips' average if it reloads."""
        trips = report.route.stops.count(RELOAD) + 1
        return self._problem.vehicles[report.route.vehicle].capacity - report.load // trips

    def _keeps_late_cap(self, day: int, trial: _Trial) -> bool:
        cap = self._problem.goal.max_late_stops
        reports = [trial.after, *(own for own in self._routes[day] if own is not trial.before)]
        return cap is None or sum(v.late > 0 for own in reports for v in own.visits) <= cap

    def _price(self, trial: _Trial) -> float:
        """What the objective charges for the addition."""
        route = trial.after.route
        vehicle = self._problem.vehicles[route.vehicle]
        rate = rates(self._problem, vehicle)

        def charge(own: RouteReport | None) -> float:
            if own is None:
                return 0.0
            amounts = (1, own.drive, own.distance, own.duration)
            return own.late_cost + sum(a * b for a, b in zip(rate, amounts, strict=True))

        opened = {self._problem.vehicles[r.route.vehicle].depot for r in self._routes[route.day]}
        opens = weighs_money(self._problem.goal) and vehicle.depot not in opened
        depot_cost = self._problem.depots[vehicle.depot].fixed_cost if opens else 0.0
        return charge(trial.after) - charge(trial.before) + depot_cost

    def _where(self, trial: _Trial) -> str:
        if trial.before is None:
            return f"a further {self._job.vehicles[trial.after.route.vehicle].id}"
        return f"route {self._numbers[trial.before.route]}"

    def _passed_over(self, day: int, customer: int, trial: _Trial) -> Reason:
        """The visit fits somewhere, so it was left out by choice or for want of time."""
        own, goal, price = self._problem.customers[customer], self._problem.goal, self._price(trial)
        if own.optional and weighs_profit(goal):
            earns = (
                f"It earns {figure(own.revenue)}, and adding it to {self._where(trial)} "
                f"costs {figure(price)}."
            )
            if price >= own.revenue:
                remedy = f"Raise its revenue above {figure(price)}, or make it required."
                return Reason("not worth it", earns, remedy)
            if goal.objective == "compromise" or goal.balance or goal.same_driver:
                against = "freshness" if goal.objective == "compromise" else "the weights"
                detail = f"{earns} The search weighed that gain against {against}."
                return Reason("not worth it", detail, "Make it required, or plan for profit alone.")
        added = minutes(trial.after.drive - (trial.before.drive if trial.before else 0))
        return Reason(
            "not placed",
            f"It fits on {self._where(trial)} for {figure(added)} min more driving, but the "
            "search ended without it.",
            "Search for longer with the auto solver, loosen any locks, or add it by hand.",
        )

    def _fleet_full(
        self, day: int, customer: int, able: list[RouteReport], trials: list[_Trial]
    ) -> Reason:
        job, kinds = self._job, [report.route.vehicle for report in able]
        out = self._open_routes(day, kinds)
        fleet = listed(f"{job.vehicles[kind].count} x {job.vehicles[kind].id}" for kind in kinds)
        held = any(when == day and driver.vehicle in kinds for when, driver in self._frozen)
        state = "out, lost or locked" if held else "out"
        counted = "" if job.inputs.vehicles is None else f" ({fleet})"
        detail = f"All vehicles that could take it are {state}{counted}. "
        if not trials:
            room = figure(job.scales.load.user(max(map(self._spare, out), default=0)))
            detail += f"It needs {figure(job.customers[customer].demand)}; the most room is {room}."
            return Reason("fleet full", detail, "Add a vehicle, a larger one, or a second trip.")
        nearest = min(trials, key=lambda trial: len(trial.after.faults))
        fault = nearest.after.faults[0]
        who = "" if fault.customer is None else f"{job.ids[fault.customer]} "
        broken = route_fault(job, nearest.after.route, fault)
        detail += f"Adding it to {self._where(nearest)} breaks a rule: {who}{broken}."
        return Reason("fleet full", detail, "Add a vehicle, or ease that rule.")

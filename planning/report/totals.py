"""A plan's totals, and the sentences that go under its summary."""

from __future__ import annotations

from collections import Counter, defaultdict

from ...algorithms.evaluate import Evaluation
from ...algorithms.objective import satisfaction, weighs_money
from ..job import Job
from ..search import Found, gap_of, verdicts
from .words import figure, minutes, plan_fault


def totals_of(job: Job, judged: Evaluation, found: Found | None = None) -> dict[str, float]:
    """The figures of a whole plan. Those that do not apply are left out."""
    reports, problem = judged.routes, job.problem
    visits = [visit for report in reports for visit in report.visits]
    totals: dict[str, float] = {
        "routes": len(reports),
        "vehicles": max(Counter(report.route.day for report in reports).values(), default=0),
        "served": len(visits),
        "unserved": len(judged.unserved),
        "problems": len(judged.all_faults()),
        "drive_min": minutes(judged.drive),
        "total_min": minutes(sum(report.duration for report in reports)),
        "km": round(judged.distance / problem.scale.km, 3),
        "cost": round(judged.cost, 2),
        "revenue": round(judged.revenue, 2),
        "profit": round(judged.profit, 2),
        "late_stops": sum(visit.late > 0 for visit in visits),
        "late_min": minutes(sum(visit.late for visit in visits)),
        "spread_min": _spread_min(judged),
    }
    if perishables := sum(len(problem.customers[visit.place].shelf_lives) for visit in visits):
        totals["freshness"] = round(judged.freshness / perishables, 4)
    if (share := _same_driver_share(judged)) is not None:
        totals["same_driver_share"] = round(share, 4)
    if found:
        totals["search_s"] = round(found.result.seconds, 2)
        if (gap := gap_of(found.result.parts)) is not None:
            totals["gap"] = round(gap, 6)
            totals["proven"] = int(all(outcome.proven for _, outcome in found.result.parts))
        if found.result.problem.goal.anchors:
            goal = found.result.problem.goal
            totals["compromise"] = round(satisfaction(goal, judged.profit, judged.freshness), 4)
    if found and found.unweighted:
        plain = totals_of(job, found.unweighted)
        for name in ("routes", "drive_min", "km", "cost"):
            totals[f"price_{name}"] = round(totals[name] - plain[name], 3)
        for name in plain.keys() & {"spread_min", "same_driver_share"}:
            totals[f"unweighted_{name}"] = plain[name]
    return totals


def notes_on(
    job: Job, judged: Evaluation, totals: dict[str, float], found: Found | None
) -> list[str]:
    """What the summary's table does not show."""
    goal, notes = job.problem.goal, []
    if totals["revenue"]:
        notes.append("Revenue {revenue:,.2f}, cost {cost:,.2f}, profit {profit:,.2f}.")
    elif totals["cost"]:
        notes.append("Cost {cost:,.2f}.")
    if "freshness" in totals:
        notes.append(
            "Freshness: goods arrive with {freshness:.0%} of their shelf life, on average."
        )
    if "compromise" in totals:
        notes.append("Compromise: {compromise:.2f}, where 1 is the best of both aims at once.")
    if totals["late_stops"]:
        notes.append("Late stops: {late_stops}, by {late_min:,.1f} min in all.")
    priced = "price_km" in totals
    weights = []
    if goal.same_driver and "same_driver_share" in totals:
        weights.append("the same driver")
        notes.append(
            "Same driver on every visit: {same_driver_share:.0%} of repeat customers"
            + " ({unweighted_same_driver_share:.0%} without the weight)"
            * ("unweighted_same_driver_share" in totals)
            + "."
        )
    if goal.balance:
        weights.append("balance")
        notes.append(
            "Balance: a day's longest and shortest route differ by at most {spread_min:.0f} min"
            + " ({unweighted_spread_min:.0f} without the weight)" * priced
            + "."
        )
    if priced and weights:
        notes.append(
            f"The price of {' and '.join(weights)}, against the best plan found without: "
            "{price_drive_min:+,.1f} min of driving, {price_km:+,.1f} km"
            + ", {price_cost:+,.2f} in cost" * weighs_money(goal)
            + ", {price_routes:+} routes."
        )
    notes = [note.format(**totals) for note in notes]
    if totals["problems"]:
        notes.append(f"Broken rules: {figure(totals['problems'])}. See the routes' problems field.")
    notes += [f"{plan_fault(job, own).capitalize()}." for own in judged.faults if own.day is None]
    return notes + (verdicts(found.result.parts, job.days, found.solver) if found else [])


def _spread_min(judged: Evaluation) -> float:
    durations = defaultdict(list)
    for report in judged.routes:
        durations[report.route.day].append(report.duration)
    return minutes(max((max(day) - min(day) for day in durations.values()), default=0))


def _same_driver_share(judged: Evaluation) -> float | None:
    """Of the customers visited on several days, the share who always see one driver."""
    days, drivers = defaultdict(set), defaultdict(set)
    for report in judged.routes:
        for customer in report.route.customers:
            days[customer].add(report.route.day)
            drivers[customer].add(report.route.driver)
    kept = [len(drivers[customer]) == 1 for customer, own in days.items() if len(own) > 1]
    return sum(kept) / len(kept) if kept else None

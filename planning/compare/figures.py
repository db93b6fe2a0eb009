"""The comparison's tables. Every figure is the judge's, apart from the run time."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ...algorithms.evaluate import Evaluation, evaluate
from ...algorithms.solution import Solution
from ..job import Job
from ..report.words import minutes
from ..search import gap_of
from .race import Heat, Race

TODAY, ALL_DAYS = "today", "all"
NO_SEARCH = "nearest"  # the baseline, where there are no routes of today
SAVINGS = {"saving_pct": "drive_min", "total_saving_pct": "total_min", "km_saving_pct": "km"}
Row = dict[str, Any]


def day_rows(job: Job) -> list[str]:
    """The days that a table has rows for."""
    return [*job.days, *[ALL_DAYS] * (len(job.days) > 1)]


def runs_table(job: Job, race: Race, today: Solution | None) -> pd.DataFrame:
    """A row for each day of each run. Today's routes count as a run without a seed."""
    rows = [] if today is None else list(_rows(job, TODAY, today, None))
    for solver, heats in race.heats.items():
        rows += (row for heat in heats for row in _rows(job, solver, heat.solution, heat))
    return pd.DataFrame(rows).astype({"seed": "Int64"})


def main_table(job: Job, race: Race, runs: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """A row for each day and solver: its best run, the spread of its runs, and its savings."""
    order = {day: place for place, day in enumerate(day_rows(job))}
    rows: dict[tuple[str, str], Row] = {}
    for (day, solver), own in runs.groupby(["day", "solver"], sort=False):
        best = own if solver == TODAY else own[own["seed"] == race.best(solver).seed]
        rows[day, solver] = best.to_dict("records")[0] | {
            "mean_trucks": round(own["trucks"].mean(), 2),
            "mean_drive_min": round(own["drive_min"].mean(), 2),
            "mean_run_s": round(own["run_s"].mean(), 2),
        }
    table = [row | _savings(row, rows[day, baseline]) for (day, _), row in rows.items()]
    table.sort(key=lambda row: order[row["day"]])
    return pd.DataFrame(table).astype({"seed": "Int64"})


def _savings(row: Row, baseline: Row) -> Row:
    """Leaving customers out is no saving, so a plan that does so more often is given none."""
    fewer = row["unserved"] - baseline["unserved"]
    savings = {
        name: round(100 * (1 - row[of] / baseline[of]), 2)
        if baseline[of] and fewer <= 0 and row is not baseline
        else math.nan
        for name, of in SAVINGS.items()
    }
    notes = [f"serves {abs(fewer)} {'fewer' if fewer > 0 else 'more'}"] * bool(fewer)
    notes += ["breaks rules"] * bool(row["problems"])
    if row["proven"]:
        notes.append("proven optimal")
    elif not math.isnan(row["gap_pct"]):
        notes.append(f"not proven, gap {row['gap_pct']:.1f}%")
    return savings | {"baseline": baseline["solver"], "note": "; ".join(notes)}


def _rows(job: Job, solver: str, solution: Solution, heat: Heat | None) -> Iterator[Row]:
    judged, every = evaluate(job.problem, solution), range(len(job.days))
    for label, days in zip(day_rows(job), [*([day] for day in every), every], strict=False):
        where = {"day": label, "solver": solver, "seed": heat.seed if heat else None}
        yield where | _figures(job, judged, days) | _search(heat, days)


def _figures(job: Job, judged: Evaluation, days: Sequence[int]) -> Row:
    problem, whole = job.problem, len(days) == len(job.days)
    routes = [report for report in judged.routes if report.route.day in days]
    opened = {(own.route.day, problem.vehicles[own.route.vehicle].depot) for own in routes}
    cost = sum(own.cost for own in routes) + sum(problem.depots[at].fixed_cost for _, at in opened)
    shared = sum(whole or fault.day in days for fault in judged.faults)
    return {
        "trucks": max(Counter(own.route.day for own in routes).values(), default=0),
        "served": sum(len(own.visits) for own in routes),
        "unserved": sum(day in days for day, _ in judged.unserved),
        "drive_min": minutes(sum(own.drive for own in routes)),
        "total_min": minutes(sum(own.duration for own in routes)),
        "km": round(sum(own.distance for own in routes) / problem.scale.km, 3),
        "late_min": minutes(sum(visit.late for own in routes for visit in own.visits)),
        "problems": shared + sum(len(own.faults) for own in routes),
        "cost": round(float(cost), 2),
        "profit": round(float(sum(own.revenue for own in routes) - cost), 2),
    }


def _search(heat: Heat | None, days: Sequence[int]) -> Row:
    """Days that were planned together have a run time and a proof only as a whole."""
    results = [own for part, own in heat.results if set(part.days) <= set(days)] if heat else []
    ends = [(part, outcome) for result in results for part, outcome in result.parts]
    gap = gap_of(ends)
    return {
        "run_s": round(sum(result.seconds for result in results), 2) if results else math.nan,
        "proven": bool(ends) and all(outcome.proven for _, outcome in ends),
        "gap_pct": math.nan if gap is None else round(100 * gap, 2),
    }

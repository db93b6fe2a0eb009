"""A comparison's figures and notes in words, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..front import front_lines
from ..search import verdicts
from ..summary import aligned
from .figures import TODAY

if TYPE_CHECKING:
    from .comparison import Comparison

Columns = Mapping[str, tuple[str, str]]  # a heading's field and format
COLUMNS: Columns = {
    "Trucks": ("trucks", "d"),
    "Unserved": ("unserved", "d"),
    "Drive min": ("drive_min", ",.1f"),
    "Total min": ("total_min", ",.1f"),
    "km": ("km", ",.1f"),
    "Late min": ("late_min", ",.1f"),
    "Cost": ("cost", ",.2f"),
    "Profit": ("profit", ",.2f"),
    "Drive saved %": ("saving_pct", ".1f"),
    "Total saved %": ("total_saving_pct", ".1f"),
    "Run s": ("run_s", ".2f"),
}
_NARROW = ("Trucks", "Unserved", "Drive min", "km", "Drive saved %")


def columns_of(table: pd.DataFrame) -> Columns:
    """The columns to show. Money is left out of a job that has none."""
    unused = ["Cost"] * (not table["cost"].any())
    unused += ["Profit"] * (not (table["profit"] + table["cost"]).any())
    return {heading: own for heading, own in COLUMNS.items() if heading not in unused}


def cells(row: Mapping[str, Any], columns: Columns) -> list[str]:
    """A row's figures, with a dash for each that it lacks."""
    return ["-" if pd.isna(row[name]) else format(row[name], how) for name, how in columns.values()]


def terms(comparison: Comparison) -> list[str]:
    """How the solvers were run, and how to read the table."""
    budget, heats = comparison.race.budget, next(iter(comparison.race.heats.values()))
    limits = [] if budget.seconds is None else [f"{budget.seconds:g} s for all days"]
    if budget.iterations is not None:
        limits.append(f"{budget.iterations:,} of its own iterations a day")
    seeds = f"seed {heats[0].seed}"
    if len(heats) > 1:
        seeds = f"seeds {heats[0].seed} to {heats[-1].seed}. The figures are of its best run"
    threads = (
        "one thread" if budget.threads == 1 else f"{budget.threads} threads (only auto uses them)"
    )
    lines = [f"Each solver had up to {' and '.join(limits)}, on {threads}, with {seeds}."]
    if budget.parameters:
        settings = (f"{name}={value:g}" for name, value in budget.parameters.items())
        lines.append(f"Settings: {', '.join(settings)}.")
    against = "today's routes" if comparison.baseline == TODAY else comparison.baseline
    lines.append(f"Savings are against {against}. A plan that serves fewer is given none.")
    if comparison.cancelled:
        lines.append("Cancelled: only the solvers that had finished are shown.")
    return lines


def proofs(comparison: Comparison) -> list[str]:
    """What was proved of each day."""
    race, days = comparison.race, comparison.job.days
    return [
        f"{solver}, {line[0].lower()}{line[1:]}"
        for solver in race.heats
        for line in verdicts(race.best(solver).outcomes, days, solver)
    ]


def warnings(comparison: Comparison) -> list[str]:
    """Who refused, and which plans leave customers out or break rules."""
    lines = [f"{solver} did not run. {why}" for solver, why in comparison.refused.items()]
    for name, plan in comparison.plans.items():
        if left := list(dict.fromkeys(plan.unserved["customer"])):
            some = ", ".join(left[:8]) + f" and {len(left) - 8} more" * (len(left) > 8)
            lines.append(f"{name} leaves unserved: {some}.")
        if broken := int(plan.totals["problems"]):
            lines.append(f"Rules that {name} breaks: {broken}. Its routes list them.")
    return lines


def summary(comparison: Comparison, narrow: bool = False) -> str:
    """The table, and the notes under it. A `narrow` one fits a dialog's log."""
    columns, rows = columns_of(comparison.table), comparison.table.to_dict("records")
    columns = {heading: COLUMNS[heading] for heading in _NARROW} if narrow else columns
    figures = [[row["day"], row["solver"], *cells(row, columns)] for row in rows]
    lines = aligned([["Day", "Solver", *columns], *figures], left=2)
    notes = ["", *(row["note"] for row in rows)]
    lines = [f"{line}  {note}".rstrip() for line, note in zip(lines, notes, strict=True)]
    lines += [*terms(comparison), *proofs(comparison)]
    if comparison.front_plans:
        lines += front_lines(comparison.job, comparison.front_plans)
    if comparison.refused:
        lines.append(f"Refused the job: {', '.join(comparison.refused)}.")
    return "\n".join(lines)

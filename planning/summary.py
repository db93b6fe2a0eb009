"""A plan in a few lines of text."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Plan

_SUMS = {
    "Load": ("load", ",.0f"),
    "Drive min": ("drive_min", ",.1f"),
    "Total min": ("total_min", ",.1f"),
    "km": ("km", ",.1f"),
}


def summary(plan: Plan) -> str:
    """A row for each day and one for all of them, then the notes."""
    rows = [["Day", "Trucks", "Stops", "Unserved", *_SUMS]]
    for day in (*plan.days, *[None] * (len(plan.days) > 1)):
        routes, unserved = (
            layer if day is None else layer[layer["day"] == day]
            for layer in (plan.routes, plan.unserved)
        )
        trucks = int(plan.totals["vehicles"]) if day is None else len(routes)
        counts = map(str, (trucks, routes["stops"].sum(), len(unserved)))
        sums = (format(routes[name].sum(), layout) for name, layout in _SUMS.values())
        rows.append([day or "all", *counts, *sums])
    return "\n".join([*aligned(rows), *plan.notes])


def aligned(rows: list[list[str]], left: int = 1) -> list[str]:
    """A table's lines. Its first `left` columns are set to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([*map(str.ljust, row[:left], widths), *map(str.rjust, row[left:], widths[left:])])
        for row in rows
    ]


def unserved_lines(plan: Plan) -> list[str]:
    """A sentence for each customer who is not served, with the days that share a reason."""
    days: dict[tuple[str, ...], list[str]] = {}
    for row in plan.unserved.itertuples():
        days.setdefault((row.customer, row.reason, row.detail, row.remedy), []).append(row.day)
    return [
        f'"{customer}" is unserved ({", ".join(when)}): {reason}. {detail} {remedy}'
        for (customer, reason, detail, remedy), when in days.items()
    ]


def problem_lines(plan: Plan) -> list[str]:
    """A sentence for each route that breaks a rule."""
    faulty = plan.routes[plan.routes["problems"] != ""]
    return [f"Route {row.route} ({row.day}): {row.problems}." for row in faulty.itertuples()]

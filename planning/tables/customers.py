"""The table of customers, and the working days that it implies."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..limits import MAX_HOURS, MAX_NUMBER
from . import days as day_names
from . import times, values
from .days import DAILY, EITHER, Choices
from .loads import by_product, load_and_volume, skills
from .lookup import listed
from .records import ALL_DAY, Customer, Product, Span
from .row import Row
from .table import Table
from .times import DAY_S

_EVERY_DAY: Choices = (frozenset({DAILY}),)


def read_customers(
    table: Table, products: Sequence[Product], declared: Sequence[str], hours: Span
) -> tuple[list[Customer], tuple[str, ...]]:
    """The customers and the days. `hours` are those in which any vehicle works."""
    table.require()
    table.assign_ids()
    days, choices = _days(table, declared)
    fields = by_product(table, products)
    orders = [
        [(own, row.amount(fields[own.id])) for own in products if own.id in fields]
        for row in table.rows
    ]
    loads = [load_and_volume(row, "demand", 0.0, 0.0) for row in table.rows]
    if fields and _is_sum([load for load, _ in loads], orders):
        table.say("demand is the sum of the products in every row, so it is not added to them.")
        loads = [(0.0, volume) for _, volume in loads]
    if "demand" in table.columns and not fields:
        blank = [row.id for row in table.rows if not row.has("demand") and not row.has("pickup")]
        if blank:
            table.warn(f"{listed(blank)}: demand is empty, and counts as 0.")
    customers = [
        _customer(row, load, order, day_names.patterns(own, days), hours)
        for row, load, order, own in zip(table.rows, loads, orders, choices, strict=True)
    ]
    overnight = [c.id for c in customers if any(a < DAY_S < b < math.inf for a, b in c.windows)]
    if overnight and not DAY_S < hours[1] < math.inf:
        table.warn(f"{listed(overnight)}: taken to be open over midnight. Check open and close.")
    return customers, days


def curb(row: Row) -> str:
    """Which way the vehicle must stand at a stop."""

    def read(cell: Any) -> str:
        from ...network import parse_curb

        return str(parse_curb(values.fold(cell)))

    return row.parse("curb", read, "either")


def _is_sum(demands: list[float], orders: list[list[tuple[Product, float]]]) -> bool:
    counts = [sum(quantity for _, quantity in order) for order in orders]
    weights = [sum(own.weight * quantity for own, quantity in order) for order in orders]
    return any(demands) and any(
        all(abs(demand - total) < 0.011 for demand, total in zip(demands, totals, strict=True))
        for totals in (counts, weights)
    )


def _customer(
    row: Row,
    load: tuple[float, float],
    order: list[tuple[Product, float]],
    days: tuple[tuple[int, ...], ...],
    hours: Span,
) -> Customer:
    def ordered(what: str) -> float:
        return sum(getattr(product, what) * quantity for product, quantity in order)

    customer = Customer(
        id=row.id,
        name=row.text("name"),
        demand=load[0] + ordered("weight"),
        volume=load[1] + ordered("volume"),
        pickup=load_and_volume(row, "pickup", 0.0, 0.0)[0],
        unload_min=row.minutes("unload_min") + ordered("unload_min"),
        windows=_windows(row, hours),
        days=days,
        quantities={product.id: quantity for product, quantity in order if quantity},
        optional=row.parse("optional", values.flag, False),
        revenue=row.amount("revenue") + ordered("price"),
        late_cost=row.amount("late_cost") + ordered("late_cost"),
        skills=skills(row),
        curb=curb(row),
    )
    totals = (customer.demand, customer.volume, customer.revenue, customer.late_cost)
    if max(totals) > MAX_NUMBER or customer.unload_min > 60 * MAX_HOURS:
        row.fault("", "its products add up to too large a load, price or time. Check their units.")
    return customer


def _windows(row: Row, hours: Span) -> tuple[Span, ...]:
    pairs = [span for span in (row.span("open", "close"), row.span("open2", "close2")) if span]
    listed_windows: list[Any] = row.parse("windows", times.windows, [])
    if listed_windows and pairs:
        inside = all(any(a <= c and d <= b for a, b in pairs) for c, d in listed_windows)
        if not inside:
            row.fault("windows", "does not lie within its open and close. Keep one or the other.")
    written = listed_windows or pairs
    if not written:
        return (ALL_DAY,)
    # A window comes round every day. Those that the working hours reach are the ones that count.
    shifts = (-DAY_S, 0, DAY_S) if hours[1] < math.inf else (0,)
    recurring = [
        (max(0, opens + shift), closes + shift)
        for opens, closes in written
        for shift in (shifts if opens < DAY_S else (0,))
        if not shift or (closes < math.inf and closes + shift > hours[0])
    ]
    reached = [span for span in recurring if span[0] < hours[1] and span[1] >= hours[0]]
    return times.merged(reached or written)


def _days(table: Table, declared: Sequence[str]) -> tuple[tuple[str, ...], list[Choices]]:
    choices = [
        row.parse("days", lambda cell: day_names.day_choices(cell, declared), _EVERY_DAY)
        for row in table.rows
    ]
    named = [set().union(*own) - {DAILY, EITHER} for own in choices]
    families = Counter(day_names.family(label) for labels in named for label in sorted(labels))
    usual = max(families, key=families.__getitem__, default="")
    for index, (row, labels) in enumerate(zip(table.rows, named, strict=True)):
        if declared and labels - set(declared):
            row.fault("days", f"is not among the working days, {', '.join(declared)}.")
        elif not declared and {day_names.family(label) for label in labels} - {usual}:
            row.fault("days", f"does not fit the other rows' {usual} days. Keep to one kind.")
        else:
            continue
        choices[index] = _EVERY_DAY
    days = tuple(declared) or day_names.days_named(choices)
    if not declared and days not in (day_names.EVEN_ODD, (DAILY,)):
        table.say(
            f"the working days are {', '.join(days)}. To plan others too, set the days option."
        )
    return days, choices

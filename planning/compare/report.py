"""The comparison as one HTML page."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from ... import __version__
from ...algorithms.registry import solvers
from ..colours import route_colour
from ..drawing import Markup, page, table, text
from ..front import FRONT_SOLVER, travel_unit
from ..result import Plan
from ..street_map import credit_line
from . import pictures, words
from .figures import ALL_DAYS, TODAY, day_rows

if TYPE_CHECKING:
    from .comparison import Comparison

TITLE = "Solvers compared"
_STYLE = """
body{max-width:68rem}h2{font-size:1.3em;margin-top:1.8em}h3{font-size:1em;margin:1.2em 0 .3em}
p{margin:.4em 0}.wide{overflow-x:auto}table{font-size:.92em}td:first-child{white-space:nowrap}
.row{display:grid;gap:12px;grid-template-columns:repeat(auto-fill,minmax(min(100%,15rem),1fr))}
.pair{display:grid;gap:12px;align-items:start;
grid-template-columns:repeat(auto-fit,minmax(min(100%,22rem),1fr))}
figure{margin:0;break-inside:avoid}figcaption{font-size:.9em}.key{margin-right:1em}
i{display:inline-block;width:.75em;height:.75em;border-radius:50%;margin-right:.4em}
.order td{font-size:.85em;color:#56606b;white-space:normal;padding:0 .5em .4em 1.9em}
tr:has(+.order) td{border:0}.sum td{font-weight:700}
.stored{position:absolute;width:0;height:0;border:0}
"""
_ROUTE: words.Columns = {
    "Stops": ("stops", "d"),
    "Load": ("load", ",.10g"),
    "Drive min": ("drive_min", ",.1f"),
    "Unload min": ("unload_min", ",.1f"),
    "Wait min": ("wait_min", ",.1f"),
    "Total min": ("total_min", ",.1f"),
    "km": ("km", ",.1f"),
    "Late min": ("late_min", ",.1f"),
}


def render(comparison: Comparison) -> str:
    """The whole report."""
    sections = (_head, _results, _maps, _seeds, _convergence, _front, _routes)
    body = "\n".join(part for section in sections for part in section(comparison))
    return page(TITLE, body, _STYLE)


def _head(comparison: Comparison) -> Iterator[str]:
    job = comparison.job
    yield f"<h1>{TITLE}</h1>"
    facts = (
        f"Customers: {len(job.customers):,}. Depots: {len(job.depots)}. "
        f"Objective: {job.problem.goal.objective}. Milkrun {__version__}."
    )
    yield from _paragraphs([facts], "quiet")
    yield from _paragraphs([" ".join(words.terms(comparison))])
    yield from _paragraphs(words.warnings(comparison), "problem")


def _results(comparison: Comparison) -> Iterator[str]:
    columns = words.columns_of(comparison.table)
    yield "<h2>Results</h2>"
    for day in day_rows(comparison.job):
        rows = [
            [_named(comparison, row["solver"]), *words.cells(row, columns), _note(row)]
            for row in _of_day(comparison.table, day).to_dict("records")
        ]
        yield _heading(day)
        yield _wide(table(["Solver", *columns, "Note"], rows, range(1, len(columns) + 1)))
    yield from _paragraphs(words.proofs(comparison))
    total = "Total minutes run from leaving the depot to the end: driving, unloading and waiting."
    yield from _paragraphs([total], "quiet")


def _maps(comparison: Comparison) -> Iterator[str]:
    maps = pictures.Maps(comparison)
    for place, day in enumerate(comparison.job.days):
        figures = [
            f"<figure>{picture}<figcaption><b>{text(row.solver)}</b>: {row.trucks} trucks, "
            f"{row.km:,.1f} km{f', {row.unserved} unserved (red)' if row.unserved else ''}"
            "</figcaption></figure>"
            for row in _of_day(comparison.table, day).itertuples()
            if (picture := maps.of(row.solver, day))
        ]
        if figures:
            yield "" if place else f"<h2>Maps</h2>{maps.backdrop}"
            yield f'{_heading(day)}<div class="row">{"".join(figures)}</div>'
    if credit := credit_line(comparison.streets):
        yield from _paragraphs([credit], "quiet")


def _seeds(comparison: Comparison) -> Iterator[str]:
    runs = _of_day(comparison.runs, day_rows(comparison.job)[-1])
    runs = runs[runs["solver"] != TODAY]
    if len(runs) == len(comparison.race.heats):
        return
    columns = {h: own for h, own in words.columns_of(runs).items() if own[0] in runs}
    rows = [
        [_named(comparison, solver), *(_spread(own[name], how) for name, how in columns.values())]
        for solver, own in runs.groupby("solver", sort=False)
    ]
    yield "<h2>Over the seeds</h2>"
    yield from _paragraphs(["For all days: the mean, with the least and the most."], "quiet")
    yield _wide(table(["Solver", *columns], rows, range(1, len(columns) + 1)))


def _convergence(comparison: Comparison) -> Iterator[str]:
    race = comparison.race
    keys = (f'<span class="key">{_named(comparison, solver)}</span>' for solver in race.heats)
    yield f"<h2>Convergence</h2><p>{' '.join(keys)}</p>"
    how = (
        "Each line is a run's best plan so far; faint lines are the other seeds. A line rises "
        "where a plan serves more customers or needs fewer trucks. Plans far worse than the "
        "final ones lie above the chart."
    )
    yield from _paragraphs([how], "quiet")
    for index, part in enumerate(race.parts):
        yield _heading(", ".join(comparison.job.days[day] for day in part.days))
        yield f'<div class="pair">{"".join(pictures.convergence(comparison, index))}</div>'


def _front(comparison: Comparison) -> Iterator[str]:
    if not comparison.front_plans:
        return
    unit, colour = travel_unit(comparison.job), pictures.colour_of(comparison, FRONT_SOLVER)
    how = (
        f"The plans that {FRONT_SOLVER} found, over all seeds, of which none beats another in both "
        "aims. To load one, evaluate the comparison's GeoPackage with its name as pick."
    )
    yield "<h2>The front</h2>"
    yield from _paragraphs([how], "quiet")
    for day in comparison.job.days:
        if plans := [plan for plan in comparison.front_plans if plan.day == day]:
            rows = [
                (own.choice, own.trucks, own.unserved, f"{own.total:,.2f}", f"{own.longest:,.2f}")
                for own in plans
            ]
            headings = ["Pick", "Trucks", "Unserved", f"Driving {unit}", f"Longest {unit}"]
            chart = pictures.front_chart(comparison, plans, colour)
            yield _heading(day)
            yield f'<div class="pair">{chart}{table(headings, rows, range(1, 5))}</div>'


def _routes(comparison: Comparison) -> Iterator[str]:
    for name, plan in comparison.plans.items():
        about = "As given in the assignment table" if name == TODAY else solvers()[name].summary
        yield f"<h2>Routes: {text(name)}</h2>"
        yield from _paragraphs([f"{about}.", *plan.notes], "quiet")
        for day in plan.days:
            yield _heading(day)
            yield _wide(_route_table(plan, day))
            unserved = _of_day(plan.unserved, day).groupby("reason")["customer"]
            lines = (f"Unserved ({reason}): {', '.join(own)}." for reason, own in unserved)
            yield from _paragraphs(lines, "problem")


def _route_table(plan: Plan, day: str) -> str:
    """Each route's figures, with its stops in order beneath, and their sums."""
    routes, stops = _of_day(plan.routes, day), _of_day(plan.stops, day)
    headings = ["Route", "Vehicle", "Start", "End", *_ROUTE]
    numeric = range(2, len(headings))

    def line(cells: list[Any]) -> str:
        return table([], [cells], numeric).partition("<tbody>")[2].partition("</tbody>")[0]

    lines = []
    for route in routes.to_dict("records"):
        number = Markup(
            f'<i style="background:{route_colour(route["route"])}"></i>{route["route"]}'
        )
        clocks = (route[name].rpartition(":")[0] for name in ("start_time", "end_time"))
        lines.append(line([number, route["vehicle"], *clocks, *words.cells(route, _ROUTE)]))
        order = " → ".join(map(text, _order(route, stops[stops["route"] == route["route"]])))
        problems = "".join(_paragraphs(filter(None, [route["problems"]]), "problem"))
        lines.append(f'<tr class="order"><td colspan="{len(headings)}">{order}{problems}</td></tr>')
    sums = {name: round(routes[name].sum(), 6) for name, _ in _ROUTE.values()}
    lines.append(
        line(["All", "", "", "", *words.cells(sums, _ROUTE)]).replace("<tr>", '<tr class="sum">')
    )
    return table(headings, [], numeric).replace("<tbody>", f"<tbody>{''.join(lines)}")


def _order(route: dict[str, Any], stops: pd.DataFrame) -> Iterator[str]:
    for _, trip in stops.groupby("trip"):
        yield from (route["depot"], *trip["customer"])
    yield route["end_depot"]


def _spread(values: pd.Series, how: str) -> Markup:
    low, high = (format(value, how) for value in (values.min(), values.max()))
    if low == high:
        return Markup(low)
    mean = format(values.mean(), ".1f" if how == "d" else how)
    return Markup(f'{mean}<br><small class="quiet">{low} to {high}</small>')


def _note(row: dict[str, Any]) -> str:
    is_bad = row["problems"] or "fewer" in row["note"]
    return Markup(f'<span class="problem">{text(row["note"])}</span>') if is_bad else row["note"]


def _named(comparison: Comparison, solver: str) -> Markup:
    colour = pictures.colour_of(comparison, solver)
    return Markup(f'<i style="background:{colour}"></i>{text(solver)}')


def _of_day(rows: pd.DataFrame, day: str) -> pd.DataFrame:
    return rows[rows["day"] == day]


def _heading(day: str) -> str:
    return f"<h3>{text('All days' if day == ALL_DAYS else day.capitalize())}</h3>"


def _wide(content: str) -> str:
    return f'<div class="wide">{content}</div>'


def _paragraphs(lines: Iterable[str], kind: str = "") -> Iterator[str]:
    return (f'<p class="{kind}">{text(line)}</p>' for line in lines)

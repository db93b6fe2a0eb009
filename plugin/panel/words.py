"""The panel's sentences. Qt takes some text for HTML, so tips and totals escape the user's."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any

from ...planning.colours import RED
from ...planning.desk.changes import Change
from ...planning.desk.desk import Spare
from ...planning.desk.places import Place
from ...planning.desk.views import DayView, RouteView, Stop
from ...planning.report.words import figure
from ...planning.sheets.sheet import hours_text, isolated, short
from ..assets import tr


def counted(stops: Sequence[Stop]) -> str:
    """One stop by its name, or several by their number."""
    return isolated(stops[0].name) if len(stops) == 1 else tr("{} stops").format(len(stops))


def route_name(route: RouteView) -> str:
    """A route and its truck."""
    return tr("Route {}: {} {}").format(route.number, route.row["vehicle"], route.row["driver"])


def spare_name(spare: Spare) -> str:
    """An idle vehicle, as a place to put stops."""
    name = tr("New route on a spare {}").format(spare.vehicle)
    return name if spare.idle is None else f"{name} ({spare.idle})"


def totals(view: DayView) -> str:
    """The day's figures, as HTML."""
    figures = [
        (len(view.routes), tr("routes")),
        (len(view.stops), tr("stops")),
        (f"{view.total('load'):,.0f}", tr("load")),
        (hours_text(view.total("drive_min")), tr("driving")),
        (f"{view.total('km'):,.0f}", tr("km")),
        *[(f"{view.total('cost'):,.0f}", tr("cost"))] * bool(view.total("cost")),
    ]
    alarms = [(len(view.unserved), tr("unserved")), (view.faulty_routes, tr("with problems"))]
    parts = [f"<b>{value}</b> {name}" for value, name in figures]
    parts += [f'<font color="{RED}"><b>{n} {name}</b></font>' for n, name in alarms if n]
    return " · ".join(f"<nobr>{part}</nobr>" for part in parts)


def difference(before: DayView, after: DayView) -> str:
    """What an edit did to the day's driving."""
    minutes = after.total("drive_min") - before.total("drive_min")
    return tr("Driving {:+.1f} min.").format(minutes) if round(minutes, 1) else ""


def change(told: Change) -> str:
    """A change, as a sentence that reads from the left whichever way its customer's name does."""
    detail = told.detail.replace(told.name, isolated(told.name), 1) if told.name else told.detail
    return f"\N{LEFT-TO-RIGHT MARK}{detail}"


def place(option: Place) -> list[str]:
    """An option's cells: where, its added driving and work, and what it would break."""
    where = tr("Route {}, after {}") if option.after else tr("Route {}, first")
    where = where.format(option.route, isolated(option.after))
    if option.vehicle:
        where = spare_name(Spare(option.vehicle, None))
    note = "; ".join(option.problems) or (tr("where it is now") if option.is_current else "")
    return [where, f"{option.drive_min:+.1f}", f"{option.total_min:+.1f}", note]


def tip(shows: Any) -> str:
    """All that is known of a row."""
    if isinstance(shows, RouteView):
        return as_tip(route_name(shows), *_route_lines(shows), *shows.row["problems"].split("; "))
    if isinstance(shows, Stop):
        lines = _stop_lines(shows) if shows.route else [shows.row["remedy"]]
        return as_tip(f"{isolated(shows.name)} ({shows.customer})", shows.problems, *lines)
    return as_tip(tr("Drop stops here."))


def as_tip(heading: str, *lines: str) -> str:
    """Plain lines as a tool tip."""
    return "<br>".join([f"<b>{html.escape(heading)}</b>", *map(html.escape, filter(None, lines))])


def _route_lines(route: RouteView) -> list[str]:
    row = route.row
    times = (hours_text(row[name]) for name in ("drive_min", "unload_min", "wait_min"))
    return [
        tr("From {}, {:.1f} km, delivering {}").format(
            row["depot"], row["km"], figure(row["load"])
        ),
        tr("Driving {}, unloading {}, waiting {}").format(*times),
        tr("Locked: re-optimising leaves it as it is.") if route.locked else "",
    ]


def _stop_lines(stop: Stop) -> list[str]:
    row = stop.row
    clocks = (short(row[name]) for name in ("arrive", "serve", "depart"))
    return [
        tr("Arrives {}, starts {}, leaves {}").format(*clocks),
        tr("Window {}").format(row["windows"]) if row["windows"] else "",
        tr("Delivers {}, leaving {} on board").format(figure(row["demand"]), figure(row["load"])),
        tr("Locked to this driver.") if stop.locked else "",
    ]

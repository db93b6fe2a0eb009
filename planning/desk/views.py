"""One day of a plan, as the review panel shows it. Times are minutes since midnight."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..plan_rows import PlanRows, RouteLayers, Row

DAY_MIN = 24 * 60


class Span(NamedTuple):
    """Something that takes time: load, drive, wait, unload or break; or a window."""

    kind: str
    start: float
    end: float


@dataclass(frozen=True)
class Stop:
    """A stop, or with route 0 an unserved customer, whose `problems` is the reason."""

    route: int
    seq: int
    customer: str
    name: str
    problems: str
    row: Row
    spans: tuple[Span, ...] = ()  # from leaving the stop before, to leaving this one
    windows: tuple[Span, ...] = ()
    locked: bool = False
    reloads: bool = False


@dataclass(frozen=True)
class RouteView:
    """A route. The shares are of what its vehicle may carry and work; past 1 is too much."""

    number: int
    row: Row
    stops: tuple[Stop, ...]
    spans: tuple[Span, ...]
    heaviest: float  # the most that is on board at any time
    time_share: float

    @property
    def load_share(self) -> float:
        return self.heaviest / self.row["capacity"] if self.row["capacity"] else 0.0

    @property
    def locked(self) -> bool:
        return all(stop.locked for stop in self.stops)


@dataclass(frozen=True)
class DayView:
    """A day's routes and unserved customers, and the whole hours that they lie between."""

    day: str
    routes: tuple[RouteView, ...]
    unserved: tuple[Stop, ...]
    hours: tuple[int, int]

    @property
    def stops(self) -> list[Stop]:
        return [stop for route in self.routes for stop in route.stops]

    @property
    def faulty_routes(self) -> int:
        return sum(bool(route.row["problems"]) for route in self.routes)

    def total(self, field: str) -> float:
        return sum(route.row[field] or 0 for route in self.routes)


def day_view(rows: PlanRows, day: str, time_limits: Mapping[str, float] = {}) -> DayView:
    """A day. A vehicle with no limit on its time is measured against the longest route."""
    layers = rows.of_day(day)
    longest = max((own["routes"][0]["total_min"] for own in layers), default=0)
    limits = {vehicle: limit for vehicle, limit in time_limits.items() if limit <= DAY_MIN}
    routes = tuple(_route(own, limits.get(own["routes"][0]["vehicle"], longest)) for own in layers)
    unserved = tuple(
        Stop(0, 0, row["customer"], row["name"] or row["customer"], _reason(row), row)
        for row in rows.unserved
        if row["day"] == day
    )
    first = math.floor(min((route.spans[0].start for route in routes), default=0) / 60)
    last = math.ceil(max((route.spans[-1].end for route in routes), default=0) / 60)
    return DayView(day, routes, unserved, (first, max(last, first + 1)))


def _reason(row: Row) -> str:
    return f"{row['reason'].capitalize()}. {row['detail']}"


def _route(layers: RouteLayers, limit_min: float) -> RouteView:
    row, spans = layers["routes"][0], defaultdict(list)
    for own in layers["timeline"]:
        spans[own["seq"]].append(Span(own["kind"], own["start_min"], own["end_min"]))
    stops, trip = [], 1
    for stop in layers["stops"]:
        stops.append(_stop(stop, tuple(spans[stop["seq"]]), stop["trip"] > trip))
        trip = stop["trip"]
    return RouteView(
        number=row["route"],
        row=row,
        stops=tuple(stops),
        spans=tuple(span for own in spans.values() for span in own),
        heaviest=_heaviest(layers["stops"]),
        time_share=row["total_min"] / limit_min if limit_min > 0 else 0.0,
    )


def _heaviest(stops: list[Row]) -> float:
    loads = (max(own["load"], own["load"] + own["demand"] - own["pickup"]) for own in stops)
    return round(max(loads), 6)


def _stop(row: Row, spans: tuple[Span, ...], reloads: bool) -> Stop:
    windows = tuple(
        Span("window", _minutes(opens), _minutes(closes))
        for opens, _, closes in (own.partition("-") for own in row["windows"].split("; ") if own)
    )
    name = row["name"] or row["customer"]
    where = (row["route"], row["seq"], row["customer"], name, row["problems"], row)
    return Stop(*where, spans, windows, bool(row["locked"]), reloads)


def _minutes(clock: str) -> float:
    if not clock:
        return math.inf
    return sum(int(part) * 60 / 60**at for at, part in enumerate(clock.split(":")))

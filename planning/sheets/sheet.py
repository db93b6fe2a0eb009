"""What a route's sheet says, whether it becomes a web page or a PDF."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from ..colours import route_colour
from ..plan_rows import PlanRows, RouteLayers, Row
from ..report.words import figure
from .directions import Direction, directions

_DAY_NAMES = {
    "even": "Even days",
    "odd": "Odd days",
    "daily": "Every day",
    "mon": "Monday",
    "tue": "Tuesday",
    "wed": "Wednesday",
    "thu": "Thursday",
    "fri": "Friday",
    "sat": "Saturday",
    "sun": "Sunday",
}
_LONGEST_STEM = 40


class Call(NamedTuple):
    """A line of the driver's day: a stop, or with no `seq` a depot or a break."""

    time: str
    name: str
    seq: int | None = None
    customer: str = ""  # its id, if that is not its name
    until: str = ""
    windows: str = ""
    deliver: str = ""
    collect: str = ""
    note: str = ""
    problems: str = ""
    point: Any = None


class Load(NamedTuple):
    """One trip's goods: each stop's, in the order to put them on, and all together."""

    title: str
    calls: list[Call]
    total: str


class Leg(NamedTuple):
    """The way to one stop."""

    seq: int | None
    name: str
    figures: str
    steps: list[Direction]


@dataclass(frozen=True)
class Sheet:
    """One route. `stem` is safe as the name of a file."""

    stem: str
    title: str
    day: str
    truck: str
    colour: str
    facts: list[tuple[str, str]]
    calls: list[Call]
    loads: list[Load]
    legs: list[Leg]
    depots: list[Row]  # where it starts, and where it ends if that is another
    layers: RouteLayers

    @property
    def route(self) -> Row:
        return self.layers["routes"][0]

    @property
    def stops(self) -> list[Call]:
        return [call for call in self.calls if call.seq]


def day_name(day: str) -> str:
    """A day's label, for a heading."""
    return _DAY_NAMES.get(day, day)


def short(clock: str) -> str:
    """A time without its seconds."""
    return clock.rpartition(":")[0]


def hours_text(minutes: float) -> str:
    """A duration, like 3 h 05."""
    whole = round(minutes)
    return f"{whole // 60} h {whole % 60:02}" if whole >= 60 else f"{whole} min"


def sheets_of(rows: PlanRows) -> list[Sheet]:
    """A sheet for each route."""
    stems = _day_stems(list(dict.fromkeys(day for day, _ in rows.routes)))
    depots = {depot["id"]: depot for depot in rows.depots}
    return [
        _sheet(f"{stems[day]}-route-{int(number):02}", layers, depots)
        for (day, number), layers in rows.routes.items()
    ]


def _day_stems(days: list[str]) -> dict[str, str]:
    """Letters and digits of any script stay; all else becomes a dash. No two days share one."""
    plain = [
        re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", day).casefold())[:_LONGEST_STEM]
        for day in days
    ]
    stems = [stem.strip("-") or "day" for stem in plain]
    if len(set(stems)) < len(stems):
        stems = [f"{at}-{stem}" for at, stem in enumerate(stems, 1)]
    return dict(zip(days, stems, strict=True))


def _sheet(stem: str, layers: RouteLayers, depots: dict[str, Row]) -> Sheet:
    route = layers["routes"][0]
    ends = [
        depots[own] for own in dict.fromkeys((route["depot"], route["end_depot"])) if own in depots
    ]
    names = {own: depot["name"] or own for own, depot in depots.items()}
    calls = list(_calls(layers, names))
    facts = [
        ("Start", short(route["start_time"])),
        ("Back", short(route["end_time"])),
        ("Stops", str(route["stops"])),
        ("Load", figure(route["load"])),
        ("Driving", hours_text(route["drive_min"])),
        ("Distance", f"{route['km']:.1f} km"),
    ]
    return Sheet(
        stem=stem,
        title=f"Route {route['route']}",
        day=day_name(route["day"]),
        truck=f"{route['vehicle']} {route['driver']}",
        colour=route_colour(route["route"]),
        facts=facts,
        calls=calls,
        loads=list(_loads(layers, [call for call in calls if call.seq])),
        legs=list(_legs(layers, names)),
        depots=ends,
        layers=layers,
    )


def _calls(layers: RouteLayers, depots: dict[str, str]) -> Iterator[Call]:
    trips = 0
    for span in layers["timeline"]:
        start, end = short(span["start_time"]), short(span["end_time"])
        if span["kind"] == "unload":
            yield _stop(layers["stops"][span["seq"] - 1], layers["cargo"])
        elif span["kind"] == "break":
            yield Call(start, "Break", until=end)
        elif span["kind"] == "load":
            trips += 1
            verb = "Reload at" if trips > 1 else "Leave" if start == end else "Load at"
            yield Call(start, f"{verb} {depots.get(span['place'], span['place'])}", until=end)
    route = layers["routes"][0]
    yield Call(short(route["end_time"]), f"Finish at {depots.get(route['end_depot'], '')}")


def _stop(stop: Row, cargo: list[Row]) -> Call:
    early = stop["wait_min"] >= 1
    late = stop["late_min"] and not stop["problems"]
    notes = [f"Arrive {short(stop['arrive'])} and wait"] * early
    notes += [f"{math.ceil(stop['late_min'])} min after closing"] * bool(late)
    return Call(
        time=short(stop["serve"]),
        name=stop["name"] or stop["customer"],
        seq=stop["seq"],
        customer=stop["customer"] if stop["name"] not in ("", stop["customer"]) else "",
        until=short(stop["depart"]),
        windows=stop["windows"],
        deliver=_goods([item for item in cargo if item["seq"] == stop["seq"]]),
        collect=figure(stop["pickup"]) if stop["pickup"] else "",
        note="; ".join(notes),
        problems=stop["problems"],
        point=stop["geometry"],
    )


def _goods(items: list[Row]) -> str:
    """Quantities by product. A name that reads from the right is kept apart from the numbers."""
    amounts: Counter[str] = Counter()
    for item in items:
        amounts[item["product"]] += item["quantity"]
    parts = (f"{figure(amount)} {isolated(product)}".strip() for product, amount in amounts.items())
    return ", ".join(parts)


def isolated(name: str) -> str:
    """A name for the middle of a sentence, whichever way it reads."""
    right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    return (
        f"\N{RIGHT-TO-LEFT EMBEDDING}{name}\u202c\N{LEFT-TO-RIGHT MARK}" if right_to_left else name
    )


def _loads(layers: RouteLayers, calls: list[Call]) -> Iterator[Load]:
    trips = layers["routes"][0]["trips"]
    for trip, stops in groupby(layers["stops"], lambda stop: stop["trip"]):
        goods = [calls[stop["seq"] - 1] for stop in stops if calls[stop["seq"] - 1].deliver]
        items = [item for item in layers["cargo"] if item["trip"] == trip]
        if goods:
            yield Load(f"Trip {trip}" if trips > 1 else "", goods[::-1], _goods(items))


def _legs(layers: RouteLayers, depots: dict[str, str]) -> Iterator[Leg]:
    stops = {stop["seq"]: stop["name"] or stop["customer"] for stop in layers["stops"]}
    steps = {seq: list(own) for seq, own in groupby(layers["steps"], lambda step: step["seq"])}
    for leg in layers["legs"] if steps else ():
        seq = leg["seq"]
        yield Leg(
            seq if seq in stops else None,
            stops.get(seq) or depots.get(leg["to_id"], ""),
            f"{leg['km']:.1f} km, {max(1, round(leg['drive_min']))} min",
            directions(steps.get(seq, []), depots.get(leg["via"], "")),
        )

"""The fields of each table, and the headings by which they are known."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .values import fold

SHAPEFILE_LETTERS = 10
POSITION = ("lon", "lat", "x", "y", "wkt")
CURRENCIES = ("$", "€", "£", "eur", "usd", "gbp")
KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}


class Field(NamedTuple):
    """A field. `measure` selects the units that its heading may name."""

    help: str
    aliases: str = ""
    measure: str = ""


class Match(NamedTuple):
    """A heading read as a field. Of several headings, the lowest rank is the surest."""

    field: str
    rank: int
    unit: str | None = None


# Each unit that a heading may end in, as `Service (s)` or `x_km` do, and its usual name.
UNITS: dict[str, Mapping[str, str | None]] = {
    "time": {"min": "min", "mins": "min", "minutes": "min", "s": "s", "sec": "s", "seconds": "s"}
    | {"h": "h", "hr": "h", "hrs": "h", "hours": "h", "hhmm": None},
    "length": {"m": "m", "metres": "m", "meters": "m", "km": "km", "mi": "mi", "miles": "mi"}
    | {"ft": "ft", "feet": "ft"},
    "load": {"kg": "kg", "kgs": "kg", "t": "t", "tonnes": "t", "lb": "lb", "lbs": "lb", "l": "l"}
    | {"litres": "l", "liters": "l", "units": "units", "pcs": "units"},
    "volume": {"m3": "m3", "l": "l", "litres": "l", "liters": "l"},
    "money": dict.fromkeys(("eur", "usd", "gbp")),
    "angle": dict.fromkeys(("deg", "degrees", "dd", "wgs84")),
}

_POSITION = {
    "lon": Field("Longitude, in degrees", "longitude lng long طول_جغرافیایی", "angle"),
    "lat": Field("Latitude, in degrees", "latitude عرض_جغرافیایی", "angle"),
    "x": Field("Easting, in the stated CRS", "easting point_x xcoord x_coordinate", "length"),
    "y": Field("Northing, in the stated CRS", "northing point_y ycoord y_coordinate", "length"),
    "wkt": Field("A point as well-known text", "geometry geom"),
}
_OPEN = "opens opening opening_time open_time earliest ready ready_time window_start tw_start "
_OPEN += "time_from TimeWindowStart1 TimeWindowStart"
_CLOSE = "closes closing closing_time close_time latest due due_time deadline window_end tw_end "
_CLOSE += "time_to TimeWindowEnd1 TimeWindowEnd"
_UNLOAD = "unload unloading unload_time unloading_time service service_time service_duration"
_SKILLS = "skill SpecialtyNames specialties"

FIELDS: dict[str, dict[str, Field]] = {
    "customers": {
        "id": Field(
            "A unique id",
            "customer_id cust_id customer_no customer_number customer_code client_id shop_id "
            "stop_id order_id code کد شناسه",
        ),
        "name": Field("Shown on maps and sheets", "customer_name customer client shop store نام"),
        **_POSITION,
        "demand": Field(
            "Load delivered on each visit",
            "qty quantity weight load kg delivery DeliveryQuantities DeliveryQuantity_1 تقاضا وزن",
            "load",
        ),
        "volume": Field("Volume delivered on each visit", "vol DeliveryQuantity_2", "volume"),
        "pickup": Field(
            "Load collected on each visit",
            "pickups returns PickupQuantities PickupQuantity_1",
            "load",
        ),
        "unload_min": Field("Minutes spent at the stop", f"{_UNLOAD} stop_time duration", "time"),
        "open": Field("Earliest start of service", f"{_OPEN} from start start_time", "time"),
        "close": Field("Latest start of service", f"{_CLOSE} to until end end_time", "time"),
        "open2": Field("Start of a second window", "TimeWindowStart2", "time"),
        "close2": Field("End of a second window", "TimeWindowEnd2", "time"),
        "windows": Field(
            "Several windows: 08:00-12:00; 13:00-17:00",
            "window time_windows time_window hours opening_hours",
        ),
        "days": Field(
            "even, odd, daily, either, mon,thu or mon,thu | tue,fri",
            "day delivery_days delivery_day visit_days weekdays schedule روز روزها",
        ),
        "optional": Field("Yes if the customer may be left out", "is_optional"),
        "revenue": Field("Earned by each visit", "prize", "money"),
        "late_cost": Field("Cost per minute late; makes the windows soft", "late_penalty", "money"),
        "skills": Field("What the vehicle must have: freezer, tail lift", _SKILLS),
        "curb": Field("either, kerb or no_uturn", "kerb CurbApproach"),
    },
    "depots": {
        "id": Field("A unique id", "depot_id depot_code code کد"),
        "name": Field("Shown on maps and sheets", "depot_name depot نام"),
        **_POSITION,
        "open": Field("When loading may start", f"{_OPEN} from start start_time", "time"),
        "close": Field("When vehicles must be back", f"{_CLOSE} to until end end_time", "time"),
        "stock": Field("Most load sent out in a day", "supply inventory", "load"),
        "load_min": Field(
            "Minutes of loading before each trip",
            "loading load_time loading_time service service_time",
            "time",
        ),
        "fixed_cost": Field("Cost of using the depot at all", "opening_cost", "money"),
    },
    "vehicles": {
        "id": Field("A unique id", "vehicle_id truck_id vehicle truck name type"),
        "depot": Field("The depot it starts from", "depot_id start_depot StartDepotName"),
        "end_depot": Field("The depot it ends at, if another", "EndDepotName"),
        "count": Field("How many there are", "number vehicles trucks qty quantity available تعداد"),
        "capacity": Field(
            "Most load on board", "Capacities Capacity_1 cap payload max_load ظرفیت", "load"
        ),
        "volume": Field("Most volume on board", "vol max_volume Capacity_2", "volume"),
        "fixed_cost": Field("Cost of a day's use", "day_cost", "money"),
        "km_cost": Field("Cost per km", "cost_per_km cost_km", "money"),
        "hour_cost": Field("Cost per hour of work", "cost_per_hour cost_hour", "money"),
        "minute_cost": Field("Cost per minute of work", "CostPerUnitTime", "money"),
        "speed": Field("Speed as a factor: 0.8 is a fifth slower", "speed_factor"),
        "start": Field("Start of the shift", "shift_start start_time EarliestStartTime", "time"),
        "end": Field("End of the shift", "shift_end end_time", "time"),
        "max_min": Field("Longest working day", "max max_time max_duration MaxTotalTime", "time"),
        "max_km": Field("Most km in a day", "max max_distance range", "length"),
        "max_stops": Field("Most stops in a day", "MaxOrderCount max_orders"),
        "trips": Field("Most trips in a day", "max_trips"),
        "break_min": Field("Minutes of the driver's break", "break break_duration", "time"),
        "break_from": Field("Earliest start of the break", "break_start", "time"),
        "break_to": Field("Latest start of the break", "break_until", "time"),
        "skills": Field("What it has: freezer, tail lift", _SKILLS),
        "weight_t": Field("Gross weight in tonnes, for road limits", "gross_weight_t"),
        "height_m": Field("Height in metres, for road limits", "height"),
    },
    "products": {
        "id": Field("As in demand_<product>", "product_id product code sku name"),
        "weight": Field("Load of one unit", "unit_weight kg", "load"),
        "volume": Field("Volume of one unit", "unit_volume vol", "volume"),
        "price": Field("Revenue from one unit", "unit_price", "money"),
        "shelf_min": Field("Minutes it keeps after leaving the depot", "shelf shelf_life", "time"),
        "unload_min": Field("Minutes to unload one unit", _UNLOAD, "time"),
        "late_cost": Field("Cost per unit and minute late", "late_penalty", "money"),
    },
    "traffic": {
        "from": Field("When the period starts", "start start_time time hour open", "time"),
        "to": Field("When it ends; else when the next starts", "end end_time until close", "time"),
        "factor": Field("Speed as a factor: 0.5 is half speed", "speed speed_factor"),
    },
    "assignment": {
        "day": Field("The day's label", "days روز"),
        "route": Field("The route's number or name", "route_id route_no RouteName tour مسیر"),
        "seq": Field("The stop's place in its route", "sequence order position stop_no"),
        "customer": Field("The customer's id", "customer_id cust_id client id code name"),
        "vehicle": Field("The vehicle's id", "vehicle_id truck truck_id"),
        "driver": Field("Which of the vehicles with that id, from 1"),
        "trip": Field("A change of trip is a reload at the depot"),
        "locked": Field("Yes if re-planning must keep the stop", "lock"),
        "choice": Field("The plan's name, where the table holds several to pick from"),
    },
    "matrix": {
        "from_id": Field("Where the drive starts", "from origin origin_id OriginName source"),
        "to_id": Field("Where it ends", "to destination destination_id DestinationName target"),
        "minutes": Field("Driving time", "min time duration drive travel_time total_time", "time"),
        "km": Field("Distance", "distance length total_distance total_kilometers", "length"),
    },
}
FIELDS["points"] = {name: FIELDS["customers"][name] for name in ("id", "name", *_POSITION, "curb")}
PER_PRODUCT = {"customers": "demand", "depots": "stock"}

# A shapefile cuts all four of ArcGIS's window fields to the same letters, then numbers them.
_CUT_WINDOWS = {"timewind1": "close", "timewind2": "open2", "timewind3": "close2"}


def key(heading: Any) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", fold(heading))


@functools.cache
def _spellings(table: str) -> list[tuple[str, Match]]:
    return [
        (spelling, Match(name, rank))
        for name, field in FIELDS[table].items()
        for rank, spelling in enumerate([name, *field.aliases.split()])
    ]


@functools.cache
def _known(table: str) -> dict[str, Match]:
    known: dict[str, Match] = {}
    for spelling, match in _spellings(table):
        if spelling != "max":  # it means something only with a unit
            known.setdefault(key(spelling), match)
    return known


def match_heading(table: str, heading: Any) -> Match | None:
    """The field that a heading names, if any."""
    written = fold(heading)
    if found := _known(table).get(key(written)):
        return found
    if key(written) in _CUT_WINDOWS and _CUT_WINDOWS[key(written)] in FIELDS[table]:
        return Match(_CUT_WINDOWS[key(written)], 1)
    return _with_unit(table, written) or _cut_short(table, written)


def _with_unit(table: str, written: str) -> Match | None:
    parts = re.fullmatch(r"(.+?)(?:[ _]*[(\[](.*)[)\]]|[ _-]([^\W_]+))", written)
    if not parts:
        return None
    stem, unit = key(parts[1]), key(parts[2] or parts[3] or "")
    for spelling, match in _spellings(table):
        if key(spelling) == stem:
            measure = FIELDS[table][match.field].measure
            if unit in UNITS.get(measure, ()):
                return Match(match.field, match.rank + 1, UNITS[measure][unit])
            if parts[2] is not None and measure in ("load", "volume", "money"):
                return Match(match.field, match.rank + 1, unit or None)
    return None


def _cut_short(table: str, written: str) -> Match | None:
    if len(written) != SHAPEFILE_LETTERS:
        return None
    found = {
        match.field: match
        for spelling, match in _spellings(table)
        if len(key(written)) < len(key(spelling)) and key(spelling).startswith(key(written))
    }
    if key(written) in ("deliveryqu", "pickupquan"):
        return next(iter(found.values()), None)
    return next(iter(found.values())) if len(found) == 1 else None


def product_of(table: str, heading: Any) -> str | None:
    """The product in a heading like `demand_milk`."""
    found = re.fullmatch(rf"{PER_PRODUCT.get(table)}[ _:-]+(\w.*)", fold(heading))
    return found[1] if found and table in PER_PRODUCT else None


def match_columns(table: str, headings: Iterable[Any]) -> dict[str, str]:
    """The likeliest heading for each field that the headings name."""
    matches = [(found, str(head)) for head in headings if (found := match_heading(table, head))]
    return {found.field: head for found, head in sorted(matches, key=lambda pair: -pair[0].rank)}

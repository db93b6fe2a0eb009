"""Every choice about roads, with the words that the toolbox and the command line show."""

from __future__ import annotations

import math
import numbers
from dataclasses import Field, dataclass, field, fields
from typing import Any

from ..errors import InputError

CONVENTIONS = ("osm", "geofabrik", "arcgis", "nyc-centerline", "nyc-lion", "signed", "yes-no")


def _option(default: Any, kind: type, label: str, text: str, **more: Any) -> Any:
    metadata = {"type": kind, "label": label, "help": text, "choices": (), **more}
    return field(default=default, metadata=metadata)


def _choice(label: str, text: str, *choices: str) -> Any:
    return _option(choices[0], str, label, text, choices=choices)


def _number(default: float | None, label: str, text: str, low: float, high: float) -> Any:
    return _option(default, float, label, text, range=(low, high))


def _size(label: str, high: float) -> Any:
    return _number(None, label, "Held against the streets' limits. Empty: the profile's.", 0, high)


def _field(label: str, what: str) -> Any:
    return _option(None, str, label, f"The street field with {what}. Empty: detect.")


@dataclass(frozen=True)
class RoadOptions:
    """How streets are read and driven."""

    profile: str = _choice("Vehicle profile", "Whose road rules and speeds apply.", "truck", "car")
    path: str = _choice("Path between stops", "What a leg makes least.", "fastest", "shortest")
    u_turns: str = _choice(
        "U-turns",
        "Where a vehicle may turn round. Unless none, it may also at a stop whose curb is either.",
        *("dead_ends", "junctions", "anywhere", "none"),
    )
    driving_side: str = _choice(
        "Driving side", "auto reads it from roundabouts, else the place.", "auto", "right", "left"
    )
    turn_factor: float = _number(1.0, "Turn delay factor", "0 makes turns free.", 0, 100)
    max_snap_m: float = _number(
        500.0, "Furthest stop from a street (m)", "A point further off is not served.", 0, 1e6
    )
    weight_t: float | None = _size("Vehicle weight (t)", 1000)
    height_m: float | None = _size("Vehicle height (m)", 20)
    width_m: float | None = _size("Vehicle width (m)", 20)
    length_m: float | None = _size("Vehicle length (m)", 200)
    ferries: bool = _option(False, bool, "Use ferries", "Let routes take car ferries.")
    conditional: str = _choice(
        "Part-time restrictions",
        "OSM bans that hold at some hours: obey them all day, or ignore them. auto: trucks obey.",
        *("auto", "obey", "ignore"),
    )
    destination_roads: str = _choice(
        "Destination-only roads",
        "avoid: only to reach a stop. allow: as short cuts too. auto: avoid, but allow for a "
        "car's shortest path, as OSRM does.",
        *("auto", "avoid", "allow"),
    )
    slopes: bool = _option(False, bool, "Slopes from Z values", "Slow down on slopes, by Z values.")
    elevation: str | None = _option(
        None, str, "Elevation raster (m)", "Slow down on slopes, by this raster of heights."
    )
    tolerance_m: float = _number(
        0.5, "Close gaps up to (m)", "Street ends this near another street are joined.", 0, 50
    )
    join_crossings: bool = _option(
        False, bool, "Join crossings", "Make a junction where streets cross on one level."
    )
    id_field: str | None = _field("Street id field", "the ids that a turn table uses")
    name_field: str | None = _field("Street name field", "names")
    class_field: str | None = _field("Road class field", "road classes")
    direction_field: str | None = _field("One-way field", "one-way codes")
    direction_codes: str | None = _option(
        None,
        str,
        "One-way codes",
        f"{', '.join(CONVENTIONS)}, or your own as along=A,against=B,both=C,closed=D. "
        "Empty: detect.",
    )
    speed_field: str | None = _field("Speed field", "speeds")
    speed_unit: str = _choice("Speed unit", "The unit of the speed field.", "auto", "kmh", "mph")
    minutes_field: str | None = _field("Minutes field", "the minutes to drive each line")
    level_field: str | None = _field("Level field", "a line's level, or that of its start")
    end_level_field: str | None = _field("End level field", "the level of a line's end")
    no_trucks_field: str | None = _field("No-trucks field", "a mark on streets barred to trucks")

    ignore_fields: str | None = _option(
        None, str, "Street fields to ignore", "Fields not to detect as anything, such as dir,layer."
    )

    @property
    def cuts_through(self) -> bool:
        """Whether destination-only roads serve as short cuts."""
        if self.destination_roads == "auto":
            return (self.profile, self.path) == ("car", "shortest")
        return self.destination_roads == "allow"

    def __post_init__(self) -> None:
        problems = [_problem(option, getattr(self, option.name)) for option in fields(self)]
        if any(problems):
            raise InputError(*filter(None, problems))


def _problem(option: Field[Any], value: Any) -> str:
    where = f'Road options: {option.name} "{value}"'
    if value is None and option.default is None:
        return ""
    if (choices := option.metadata["choices"]) and value not in choices:
        return f"{where} is not known. Choose from {', '.join(choices)}."
    if "range" in option.metadata:
        low, high = option.metadata["range"]
        if not (isinstance(value, numbers.Real) and math.isfinite(value) and low <= value <= high):
            return f"{where} is out of range. Give a number from {low:g} to {high:,.0f}."
    return ""

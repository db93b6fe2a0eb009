"""A street layer's fields, read into those of the edges table."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...monitor import Monitor
from .. import values
from ..classes import NOT_A_ROAD, UNKNOWN, ClassTable, road_class, standard_class
from ..options import RoadOptions
from ..osm.rules import ACCESS
from ..tables import LIMITS
from .detection import detect_fields, with_other_tags
from .directions import read_directions

# Rough outlines of where speed limits are posted in miles per hour.
_MPH = shapely.from_wkt(
    "MULTIPOLYGON (((-125 48.4, -123.2 48.2, -123 49, -95 49, -84.5 46.5, -82.4 43, -83.1 42.2, "
    "-83 41.8, -79 42.8, -79.1 43.4, -74.8 45, -71.5 45, -69 47.4, -66.9 44.8, -80 24, -97.2 25.9, "
    "-101 29.6, -104 29.4, -106.5 31.74, -111 31.3, -117.2 32.54, -125 35, -125 48.4)), "
    "((-6 49.8, 1.8 51, 1.8 61, -8 59, -7.2 54.4, -5.5 54, -6 49.8)), "
    "((-161 18, -154 18, -154 23, -161 23, -161 18)), "
    "((-170 54, -141 54, -141 72, -170 72, -170 54)))"
)
_TOP_POSTED_MPH = 85


class FieldReader:
    """Reads a layer's fields into those of the edges table, saying what it takes."""

    def __init__(self, streets: pd.DataFrame, options: RoadOptions, monitor: Monitor) -> None:
        streets = with_other_tags(streets, monitor)
        self._streets, self._options, self._monitor = streets, options, monitor
        self.fields = detect_fields(streets, options)
        self._is_osm = str(self.fields.get("class")).lower() == "highway"
        taken = ", ".join(f'{role.replace("_", " ")} "{f}"' for role, f in self.fields.items())
        monitor.say(f"Streets: fields taken: {taken or 'none'}.")

    def read(self, length_m: np.ndarray, centre: np.ndarray, classes: ClassTable) -> pd.DataFrame:
        """A row for each street, with `road` false for footways and the like."""
        ids = self._streets[self.fields["id"]] if "id" in self.fields else self._streets.index
        table = pd.DataFrame({"street": values.each(pd.Series(ids), values.text)})
        table["name"] = self._each("name", values.text)
        table["class"] = self._each("class", values.text)
        table["road"] = self._roads(table["class"], classes)
        table["direction"] = self._directions(table["road"].to_numpy())
        table["access"] = values.each(table["class"], lambda c: road_class(values.text(c)).access)
        tagged = self._access()
        table.loc[tagged == "closed", "direction"] = "closed"
        table["access"] = table["access"].where(np.isin(tagged, ("public", "closed")), tagged)
        table["kmh"], table["kmh_back"] = self._speeds(length_m, centre)
        tunnel, bridge = (self._each(role, _is_set, bool) for role in ("tunnel", "bridge"))
        table["structure"] = np.where(tunnel, "tunnel", np.where(bridge, "bridge", ""))
        stopping = values.each(table["class"], lambda c: road_class(values.text(c)).stopping, bool)
        table["stopping"] = stopping & ~tunnel
        table["roundabout"] = self._each("roundabout", _is_roundabout, bool)
        if self._is_osm:
            implied = table["roundabout"] | (table["class"] == "motorway")
            unsaid = (self._each("direction", values.text) == "") & (table["direction"] == "both")
            table.loc[implied & unsaid, "direction"] = "along"
        for limit in LIMITS:
            read = values.weight_t if limit == "max_weight_t" else values.length_m
            table[limit] = self._each(limit, read, float)
        ferry = values.each(
            table["class"], lambda c: standard_class(values.text(c)) == "ferry", bool
        )
        table.loc[ferry, "class"] = "ferry"
        return table

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """The level of each street's start and end, as codes in which 0 is the ground."""
        start = self._each("level", values.text)
        end = self._each("end_level", values.text) if "end_level" in self.fields else start
        written = pd.Series(np.concatenate([start, end]))
        written = pd.Series(
            values.each(written, lambda cell: values.text(values.number(cell)) or cell)
        )
        counts = written.value_counts()
        ground = ["", "0" if "" in counts and "0" in counts else counts.index[0]]
        codes = pd.factorize(written)[0] + 1
        codes = np.where(written.isin(ground), 0, codes).reshape(2, -1)
        if "end_level" not in self.fields:
            for code, role in enumerate(("bridge", "tunnel"), len(counts) + 1):
                codes[:, (codes[0] == 0) & self._each(role, _is_set, bool)] = code
        return codes[0], codes[1]

    def _each(self, role: str, read: Callable[[Any], Any], dtype: Any = object) -> np.ndarray:
        self._monitor.check()
        if role in self.fields:
            return values.each(self._streets[self.fields[role]], read, dtype)
        return np.full(len(self._streets), read(None), dtype)

    def _access(self) -> np.ndarray:
        """OSM's access values, from the most specific field that has one."""
        roles = ["access", "vehicle_access"] + ["truck_access"] * (self._options.profile == "truck")
        access = np.full(len(self._streets), "public", object)
        for role in roles:
            tagged = self._each(role, lambda cell: ACCESS.get(values.text(cell).lower(), ""))
            access = np.where(tagged == "", access, tagged)
        return access

    def _roads(self, kinds: pd.Series, classes: ClassTable) -> np.ndarray:
        names = [name for name in kinds.unique() if not classes.row(name)[0]]
        paths = [name for name in names if standard_class(name) == NOT_A_ROAD]
        paths += [""] if self._is_osm and "" in names else []  # rivers, fences and the like
        road = ~kinds.isin(paths).to_numpy()
        if listed := values.some(path or "(empty)" for path in paths):
            self._monitor.say(f"Streets: left out {(~road).sum():,} lines of class {listed}.")
        if strange := [n for n in names if n and n not in paths and road_class(n) is UNKNOWN]:
            self._monitor.warn(
                f"Streets: class {values.some(strange)} is not known, so it is driven at "
                f"{UNKNOWN.truck_kmh} km/h where it has no speed. A road class table can set it."
            )
        return np.asarray(road)

    def _directions(self, road: np.ndarray) -> np.ndarray:
        direction = np.full(len(road), "both", object)
        if "direction" in self.fields and road.any():
            column = self._streets[self.fields["direction"]][road]
            direction[road] = read_directions(column, self._options.direction_codes, self._monitor)
        else:
            self._monitor.warn("Streets: found no one-way field, so every street is two-way.")
        if self._options.profile == "truck" and "no_trucks" in self.fields:
            barred = self._each("no_trucks", _is_set, bool)
            direction[barred] = "closed"
            field = self.fields["no_trucks"]
            self._monitor.say(f'Streets: "{field}" closes {barred.sum():,} streets to trucks.')
        return direction

    def _speeds(self, length_m: np.ndarray, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Minutes come before a speed. Where neither can be used, the class decides."""
        unit = self._unit(centre) if "speed" in self.fields else 1.0
        speeds = []
        for suffix in ("", "_back"):
            kmh = self._each(f"speed{suffix}", lambda cell: values.speed_kmh(cell, unit), float)
            with np.errstate(all="ignore"):
                timed = 0.06 * length_m / self._each(f"minutes{suffix}", values.number, float)
            speeds.append(
                np.where((timed >= values.MIN_KMH) & (timed <= values.MAX_KMH), timed, kmh)
            )
        kmh, back = np.where(np.isnan(speeds[0]), speeds[1], speeds[0]), speeds[1]
        if missing := np.isnan(kmh).sum():
            self._monitor.say(f"Streets: {missing:,} have no usable speed and take their class's.")
        return kmh, np.where(back == kmh, np.nan, back)

    def _unit(self, centre: np.ndarray) -> float:
        field, unit, reason = self.fields["speed"], self._options.speed_unit, "as chosen"
        if unit == "auto" and (
            named := re.search(r"mph|kmh|kph|km_h|^maxspeed$", str(field).lower())
        ):
            unit, reason = "mph" if named[0] == "mph" else "kmh", "by its name"
        elif unit == "auto":
            top = np.nan_to_num(self._each("speed", values.number, float)).max()
            imperial = top <= _TOP_POSTED_MPH and shapely.contains_xy(_MPH, *centre)
            unit, reason = "mph" if imperial else "kmh", "by the place; speed_unit overrides it"
        self._monitor.say(f'Streets: "{field}" is in {unit.replace("kmh", "km/h")}, {reason}.')
        return values.KMH_PER_MPH if unit == "mph" else 1.0


def _is_set(cell: Any) -> bool:
    return bool(values.text(cell)) and values.flag(cell) is not False


def _is_roundabout(cell: Any) -> bool:
    return values.text(cell).lower() in ("roundabout", "circular") or bool(values.flag(cell))

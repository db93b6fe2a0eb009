"""The road hierarchy: each class's speed and preference, and each profile's vehicle."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..monitor import Monitor
from . import values

MIN_PREFERENCE, MAX_PREFERENCE = 0.01, 100.0


class Profile(NamedTuple):
    """A kind of vehicle."""

    size: tuple[float, float, float, float]  # as tables.SIZES
    top_kmh: float
    near_turn_s: float  # a right angle to the kerb side
    far_turn_s: float  # a right angle across oncoming traffic
    u_turn_s: float


class RoadClass(NamedTuple):
    """Speeds where a street has none of its own. Path choice divides time by `preference`."""

    car_kmh: float
    truck_kmh: float
    preference: float = 1.0
    access: str = "public"
    stopping: bool = True


PROFILES = {
    "truck": Profile((7.5, 3.2, 2.3, 7.0), 90, 5, 10, 45),
    "car": Profile((2.0, 1.9, 1.9, 4.8), 125, 3, 7, 20),
}
CLASSES = {
    "motorway": RoadClass(100, 80, stopping=False),
    "motorway_link": RoadClass(50, 45, stopping=False),
    "trunk": RoadClass(70, 60),
    "trunk_link": RoadClass(40, 35),
    "primary": RoadClass(55, 50),
    "primary_link": RoadClass(35, 30),
    "secondary": RoadClass(45, 40),
    "secondary_link": RoadClass(30, 25),
    "tertiary": RoadClass(40, 35, 0.95),
    "tertiary_link": RoadClass(25, 25, 0.95),
    "unclassified": RoadClass(30, 30, 0.9),
    "road": RoadClass(30, 30, 0.9),
    "residential": RoadClass(25, 25, 0.85),
    "living_street": RoadClass(10, 10, 0.7),
    "service": RoadClass(15, 15, 0.6),
    "track": RoadClass(12, 10, 0.5, "delivery"),
    "ferry": RoadClass(15, 15, stopping=False),
}
UNKNOWN = RoadClass(30, 30)
NOT_A_ROAD = "footway"

# Other words for the classes. A1 to A7 are the US Census's CFCC codes, S1100 and on its MTFCC.
_SYNONYMS = {
    NOT_A_ROAD: r"foot_?(way|path)?|path|steps|stair(s|way)|pedestrian|cycle_?(way|path)|bridleway"
    r"|sidewalk|walkway|trail|bike_?(path|way)|corridor|platform|elevator|busway|bus_guideway"
    r"|raceway|proposed|construction|abandoned|rail(way|road)|centroid_connector"
    r"|a7[12]|s17[12]0|s18[23]0",
    "motorway": r"freeway|interstate|expressway|a1\d|s1100",
    "motorway_link": r"ramp|slip_road|a63|s1630",
    "primary": r"highway|hwy|(principal_|major_)?arterial|main(_road)?|major(_road)?|a_road|a2\d",
    "secondary": r"minor_arterial|b_road|a3\d|s1200",
    "tertiary": r"(major_|minor_)?collector|connector",
    "residential": r"local(_road|_street)?|street|minor(_road)?|a4\d|a6[0-2]|s1400",
    "service": r"alley|driveway|parking(_aisle)?|a64|a7[0345]|s1640|s17[3-8]0",
    "track": r"track_grade\d|a5\d|s1500",
    "ferry": r"a6[56]",
}


def standard_class(name: str) -> str:
    """The class of ours that a layer's word means, `NOT_A_ROAD`, or the word itself."""
    word = _key(name)
    return next((ours for ours, rule in _SYNONYMS.items() if re.fullmatch(rule, word)), word)


def road_class(name: str) -> RoadClass:
    """The defaults for a class in any spelling."""
    return CLASSES.get(standard_class(name), UNKNOWN)


def class_kmh(name: str, profile: str) -> float:
    """The default speed of a class."""
    return float(getattr(road_class(name), f"{profile}_kmh"))


class ClassTable:
    """The user's own speeds and preferences, by class."""

    def __init__(self, table: pd.DataFrame | None) -> None:
        self._rows: dict[str, tuple[float | None, float | None]] = {}
        if table is None:
            return
        name = values.find_column(table, ("class", "fclass", "highway", "road_class", "type"))
        speed = values.find_column(table, ("kmh", "speed", "speed_kmh", "kph", "mph"))
        liking = values.find_column(table, ("preference", "prefer"))
        if name is None or not (speed or liking):
            raise InputError("Road classes: the table needs class, and kmh or preference.")
        unit = values.KMH_PER_MPH if str(speed).lower() == "mph" else 1.0
        problems = []
        for number, row in enumerate(table.to_dict("records"), 1):
            where = f'Road classes, "{values.text(row[name])}" (row {number})'
            kmh, preference = values.speed_kmh(row.get(speed), unit), values.number(row.get(liking))
            if kmh is None and values.text(row.get(speed)):
                problems.append(
                    f'{where}: {speed} "{row[speed]}" is not a speed. Write it like 30.'
                )
            usable = MIN_PREFERENCE <= (preference or 0) <= MAX_PREFERENCE
            if not usable and values.text(row.get(liking)):
                problems.append(
                    f'{where}: preference "{row[liking]}" is not from {MIN_PREFERENCE} to '
                    f"{MAX_PREFERENCE:g}. Write 2 to favour a class, or 0.5 to keep off it."
                )
            if kmh or preference:
                self._rows[_key(values.text(row[name]))] = kmh, preference
        if problems:
            raise InputError(*problems)

    def row(self, name: str) -> tuple[float | None, float | None]:
        """The speed and preference given for a class, under its own name or ours."""
        return self._rows.get(_key(name)) or self._rows.get(standard_class(name), (None, None))

    def apply(self, edges: pd.DataFrame, monitor: Monitor) -> None:
        """Fill in speeds and preferences. A given speed also caps the streets' own."""
        names, profile = edges["class"], edges["profile"].iloc[0]
        given = values.each(names, lambda name: self.row(values.text(name))[0], float)
        usual = values.each(names, lambda name: class_kmh(values.text(name), profile), float)
        edges.loc[edges["kmh"].isna(), "speed_from"] = "class"
        own = edges["kmh"].mask((edges["speed_from"] == "class") & ~np.isnan(given))
        edges["kmh"] = pd.Series(np.fmin(own, given)).fillna(pd.Series(usual))
        edges["kmh_back"] = edges["kmh_back"].mask(edges["kmh_back"] > given, given)
        given = values.each(names, lambda name: self.row(values.text(name))[1], float)
        usual = values.each(names, lambda name: road_class(values.text(name)).preference, float)
        edges["preference"] = pd.Series(given).fillna(edges["preference"]).fillna(pd.Series(usual))
        present = {form(name) for name in names.unique() for form in (_key, standard_class)}
        if unused := sorted(set(self._rows) - present):
            monitor.warn(f"Road classes: no street is of class {values.some(unused)}.")


def _key(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower())

"""Speeds, sizes and other values as people write them. What cannot be read gives None."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

KMH_PER_MPH = 1.609344
MIN_KMH, MAX_KMH = 0.1, 300.0

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,20})?)"
_SPEED_UNITS = {
    "kmh": 1.0,
    "km/h": 1.0,
    "kph": 1.0,
    "kmph": 1.0,
    "mph": KMH_PER_MPH,
    "knots": 1.852,
}
_LENGTH_UNITS = {"": 1.0, "m": 1.0, "meters": 1.0, "metres": 1.0, "cm": 0.01, "ft": 0.3048}
_WEIGHT_UNITS = {"": 1.0, "t": 1.0, "tonnes": 1.0, "kg": 0.001, "lbs": 0.00045359237}
_WEIGHT_UNITS |= {"lb": 0.00045359237, "st": 0.90718474, "tons": 0.90718474, "lt": 1.0160469}
_ZONE_KMH = {"walk": 6.0, "living_street": 7.0, "bicycle_road": 30.0, "urban": 50.0}
_ZONE_KMH |= {"rural": 80.0, "trunk": 100.0, "motorway": 120.0}
_ZONE_KMH |= {"nsl_restricted": 48.3, "nsl_single": 96.6, "nsl_dual": 112.7}
_NATIONAL_KMH = {"de:rural": 100.0, "at:rural": 100.0, "ru:urban": 60.0, "by:urban": 60.0}
_NATIONAL_KMH |= {"gb:urban": 48.3, "uk:urban": 48.3, "be-bru:urban": 30.0, "be-vlg:rural": 70.0}
_NULLS = {"<null>", "null", "n/a", "nan", "<na>"}
_FLAGS = dict.fromkeys(("1", "y", "yes", "t", "true", "x"), True)
_FLAGS |= dict.fromkeys(("0", "n", "no", "f", "false"), False)


def text(value: Any) -> str:
    """A cell as text: empty for any kind of null, and 12.0 as 12."""
    if value is None or value is pd.NaT:
        return ""
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    written = str(value).strip()
    return "" if written.lower() in _NULLS else written


def number(value: Any) -> float | None:
    """A finite number, with a decimal point or comma."""
    try:
        found = float(text(value).replace(",", "."))
    except ValueError:
        return None
    return found if math.isfinite(found) else None


def flag(value: Any) -> bool | None:
    """Yes or no, in the usual spellings."""
    return _FLAGS.get(text(value).lower())


def speed_kmh(value: Any, bare_unit: float = 1.0) -> float | None:
    """A speed such as `50`, `30 mph` or `DE:urban`. Of several (`50;80`, `70|100`), the lowest."""
    units = {"": bare_unit, **_SPEED_UNITS}
    speeds = (_measure(part, units) or _zone_kmh(part) for part in _parts(value))
    return min((kmh for kmh in speeds if kmh and MIN_KMH <= kmh <= MAX_KMH), default=None)


def length_m(value: Any) -> float | None:
    """A length such as `3.5`, `3,5 m` or `12'6"`. Of several, the lowest."""
    lengths = (_measure(part, _LENGTH_UNITS) or _feet_and_inches(part) for part in _parts(value))
    return min(filter(None, lengths), default=None)


def weight_t(value: Any) -> float | None:
    """A weight such as `7.5`, `3500 kg` or `10 st`. Of several, the lowest."""
    weights = (_measure(part, _WEIGHT_UNITS) for part in _parts(value))
    return min(filter(None, weights), default=None)


def duration_s(value: Any) -> float | None:
    """A duration as minutes, `HH:MM`, `HH:MM:SS` or `PT1H20M`."""
    written = text(value).lower()
    found = (
        re.fullmatch(r"()(\d{1,4})()", written)
        or re.fullmatch(r"(\d{1,3}):(\d\d)(?::(\d\d))?", written)
        or re.fullmatch(r"pt(?:(\d{1,3})h)?(?:(\d{1,4})m)?(?:(\d{1,5})s)?", written)
    )
    if not found:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return 3600.0 * hours + 60 * minutes + seconds or None


def each(column: pd.Series, read: Callable[[Any], Any], dtype: Any = object) -> np.ndarray:
    """`read` of every cell, worked out once for each distinct value. As floats, None is NaN."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.map(text))
    return np.array([*map(read, distinct), read(None)], dtype=dtype)[codes]


def find_column(table: pd.DataFrame, names: Iterable[str]) -> str | None:
    """The first of `names` that the table has, in any case, or cut short by a shapefile."""
    columns = {_plain(column): column for column in reversed(table.columns)}
    for name in names:
        for form in (name, name[:10]):
            if _plain(form) in columns:
                return columns[_plain(form)]
    return None


def some(items: Iterable[Any], most: int = 8) -> str:
    """The first few items, for a message."""
    listed = [str(item) for item in items]
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def _plain(name: Any) -> str:
    return re.sub(r"[\s_]", "", str(name).lower())


def _parts(value: Any) -> list[str]:
    return [part.strip() for part in re.split(r"[;|]", text(value).lower())]


def _measure(written: str, units: dict[str, float]) -> float | None:
    found = re.fullmatch(_NUMBER + r"\s*([a-z/]*)", written)
    if not found or found[2] not in units:
        return None
    thousands = found[2] in ("kg", "lb", "lbs") and re.fullmatch(r"\d+,\d{3}", found[1])
    return float(found[1].replace(",", "" if thousands else ".")) * units[found[2]]


def _feet_and_inches(written: str) -> float | None:
    pattern = _NUMBER + r"\s*(?:'|\u2032|ft)\s*(?:" + _NUMBER + r"\s*(?:\"|''|\u2033|in)?)?"
    if not (found := re.fullmatch(pattern, written)):
        return None
    feet, inches = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 0.3048 * feet + 0.0254 * inches


def _zone_kmh(written: str) -> float | None:
    if found := re.fullmatch(r"([a-z-]+):(?:zone:?)?(\d{1,3})", written):
        return int(found[2]) * (KMH_PER_MPH if found[1] in ("gb", "uk", "us") else 1.0)
    return _NATIONAL_KMH.get(written) or _ZONE_KMH.get(written.rpartition(":")[2])

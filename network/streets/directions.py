"""One-way codes. Conventions conflict, so one is chosen from a field's name and all its values."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pandas as pd

from ...errors import InputError
from ...monitor import Monitor
from .. import values
from ..tables import DIRECTIONS

# The codes of each convention, in the order of tables.DIRECTIONS. "-" is an empty cell.
CODES = {
    "signed": ("0 -", "1", "-1", ""),
    "osm": ("no false 0 alternating -", "yes true 1", "-1 reverse", "reversible"),
    "geofabrik": ("b", "f", "t", "n"),
    "arcgis": ("- b", "ft", "tf", "n"),
    "nyc-centerline": ("tw", "ft", "tf", "nv"),
    "nyc-lion": ("t", "w", "a", ""),
    "yes-no": ("n no", "y yes", "", ""),
    "milkrun": ("both", "along forward", "against backward", "closed"),
}
_BY_FIELD_NAME = {
    "trafdir": ("nyc-lion", "nyc-centerline"),
    "dirtravel": ("geofabrik",),
    "oneway": ("osm", "geofabrik", "arcgis", "yes-no"),
}
_REMEDY = (
    "Set the one-way codes (direction_codes), like along=A,against=B,both=C,closed=D, "
    "or choose another one-way field, or list this one in ignore_fields."
)
Meaning = dict[str, str]


def read_directions(column: pd.Series, chosen: str | None, monitor: Monitor) -> np.ndarray:
    """Each street's direction, by the chosen convention or the one that fits."""
    codes = values.each(column, lambda cell: values.text(cell).lower())
    counts = Counter(codes)
    name = chosen.strip().lower() if chosen else _detect(str(column.name), counts)
    meaning = {"": "both", **_meaning(name)}
    if unknown := [code for code in counts if code not in meaning]:
        raise InputError(
            f'Streets: field "{column.name}" holds {_quoted(unknown)}, which is not in the one-way '
            f"codes {name}. {_REMEDY}"
        )
    taken = ", ".join(
        f"{c.upper() or 'empty'} is {meaning[c]} ({n:,})" for c, n in counts.most_common()
    )
    monitor.say(f'Streets: one-way codes in "{column.name}" are read as {name}: {taken}.')
    if not chosen and set(counts) - {""} and set(counts) <= {"t", "f", ""}:
        monitor.warn(
            f'Streets: "{column.name}" makes every street one-way. If T and F mean true and false, '
            "set the one-way codes to along=T,both=F."
        )
    return values.each(pd.Series(codes), meaning.get)


def _meaning(name: str) -> Meaning:
    if name in CODES:
        pairs = zip(DIRECTIONS, CODES[name], strict=True)
        return {"" if c == "-" else c: way for way, listed in pairs for c in listed.split()}
    parts = [part.partition("=") for part in name.split(",")]
    if not all(way.strip() in DIRECTIONS and sign for way, sign, _ in parts):
        raise InputError(
            f'One-way codes "{name}" are not known. Choose from {", ".join(CODES)}, or write your '
            "own like along=A,against=B,both=C|D,closed=E."
        )
    return {code.strip(): way.strip() for way, _, listed in parts for code in listed.split("|")}


def _detect(field: str, counts: Counter[str]) -> str:
    meanings = {name: _meaning(name) for name in CODES}
    fitting = [name for name in CODES if set(counts) - {""} <= set(meanings[name])]
    if not fitting:
        found = _quoted([code for code, _ in counts.most_common() if code])
        raise InputError(
            f'Streets: field "{field}" holds {found}, which fit no known one-way codes. {_REMEDY}'
        )

    def closed_share(name: str) -> float:
        closed = (n for code, n in counts.items() if meanings[name].get(code) == "closed")
        return sum(closed) / sum(counts.values())

    def reading(name: str) -> tuple[str, ...]:
        return tuple(meanings[name].get(code, "both") for code in counts)

    hinted = _BY_FIELD_NAME.get(re.sub(r"[\s_-]", "", field.lower()), ())
    for likelier in (
        lambda name: closed_share(name) <= 0.5,
        lambda name: set(counts) <= set(meanings[name]),
        lambda name: name in hinted,
    ):
        fitting = [name for name in fitting if likelier(name)] or fitting
    if len({reading(name) for name in fitting}) > 1:
        raise InputError(
            f'Streets: field "{field}" holds {_quoted(list(counts))}, which '
            f"{' and '.join(fitting)} read differently. {_REMEDY}"
        )
    return fitting[0]


def _quoted(codes: list[str]) -> str:
    return values.some(f'"{code.upper()}"' for code in codes)

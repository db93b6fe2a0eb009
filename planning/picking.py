"""Take one plan from an assignment table that holds several."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from ..errors import InputError
from .files import is_database
from .front import FRONT_PREFIX, FRONT_SOLVER
from .layout import CHOICES, COMPARE_PREFIX, SPARE_PREFIX
from .options import Source, split_layer
from .result import Plan
from .tables.layers import layer_kinds
from .tables.lookup import listed
from .tables.table import Table

_NO_CHOICE = (
    "Assignment: it holds one plan only, so there is none to pick. Give a comparison's layers or "
    f"a plan by {FRONT_SOLVER}, or leave pick empty."
)


def choices_in(source: Any) -> Any:
    """The table of choices in a plan or a GeoPackage. Any other table is its own."""
    if isinstance(source, Source):
        return replace(source, data=choices_in(source.data))
    if isinstance(source, Plan):
        if CHOICES not in source.extra_layers:
            raise InputError(_NO_CHOICE)
        return source.extra_layers[CHOICES]
    if not isinstance(source, str | os.PathLike):
        return source
    file, layer = split_layer(source)
    present = layer_kinds(file) if not layer and is_database(file) else ()
    names = (prefix + CHOICES for prefix in (COMPARE_PREFIX, SPARE_PREFIX, ""))
    return next((f"{file}|layername={name}" for name in names if name in present), source)


def keep_picked(table: Table, pick: str | None) -> None:
    """Drop the rows of other plans. Of several names, each takes over the days that it has."""
    days: dict[str, set[str]] = {}
    for row in table.rows:
        if row.has("choice"):
            days.setdefault(row.text("choice"), set()).add(row.text("day"))
    names = [name.strip() for name in str(pick or "").split(",") if name.strip()]
    if not names and len(days) < 2:
        return
    if not days:
        raise InputError(_NO_CHOICE)
    if not names:
        raise InputError(
            f"Assignment: it holds several plans ({listed(days)}). Evaluate it with one as pick."
        )
    if unknown := [name for name in names if name not in days]:
        raise InputError(f'Options: pick "{unknown[0]}" is not known. Use {", ".join(days)}.')
    if names[0].startswith(FRONT_PREFIX) and FRONT_SOLVER in days:
        names.insert(0, FRONT_SOLVER)  # a plan of the front is for one day
    picked = {day: name for name in names for day in days[name]}
    table.rows = [row for row in table.rows if picked.get(row.text("day")) == row.text("choice")]
    table.say("; ".join(f"{day} is from {name}" for day, name in sorted(picked.items())) + ".")

"""Rows that sum up a table, and are no part of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...errors import InputError
from . import values
from .row import Row
from .schema import FIELDS, POSITION

_WORDS = ("total", "subtotal", "sub total", "grand total", "sum", "gesamt", "جمع", "مجموع")
_LABELS = ("id", "name", "customer")


def is_total_label(cells: Sequence[object]) -> bool:
    """Whether a row begins with a word for a total, and nothing more."""
    return _label(cells).removesuffix("s").removesuffix(" کل") in _WORDS


def total_rows(rows: list[Row]) -> list[Row]:
    """The totals among some rows. A shop that is called Total is not one."""
    labelled = [row for row in rows if is_total_label(row.cells)]
    data = [row for row in rows if row not in labelled]
    found = [row for row in labelled if not _is_a_place(row, data)]
    if rows and "lon" in FIELDS[rows[0].table.name] and any(row.is_located() for row in data):
        begins = tuple(f"{word} " for word in _WORDS)
        found += [r for r in data if not r.is_located() and _label(r.cells).startswith(begins)]
    if len(data) > 2 and (last := data[-1]) not in found and not any(map(last.has, _LABELS)):
        others = data[:-1]
        named = last.shape is None and (any(map(others[0].has, _LABELS)) or not last.is_located())
        if named and _sums_up(last, others, filter(last.has, last.table.columns)):
            found.append(last)
    return found


def _label(cells: Sequence[object]) -> str:
    return values.fold(next((c for c in cells if not values.is_blank(c)), "")).strip(" :*")


def _is_a_place(row: Row, data: list[Row]) -> bool:
    filled = list(filter(row.has, POSITION))
    if row.shape is not None or "wkt" in filled:
        return True
    return len(filled) > 1 and not _sums_up(row, data, filled)


def _sums_up(row: Row, data: list[Row], names: Iterable[str]) -> bool:
    """Whether each of these fields holds the sum of its column."""
    gaps = []
    for name in names:
        mark = row.table.mark(name)
        try:
            total = sum(values.number(own.cell(name), mark) for own in data if own.has(name))
            gaps.append(abs(total - values.number(row.cell(name), mark)))
        except InputError:
            return False
    return bool(gaps) and max(gaps) < (0.5 if len(data) > 1 else 1e-9)

"""The whole plan as one spreadsheet. Its first sheet is an assignment table."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from ..colours import INK, RED
from ..drawing import printable
from ..layout import LAYERS
from ..plan_rows import PlanRows, Row

_WIDEST = 50
_LONGEST_TEXT = 32_767  # that Excel holds in a cell


def write_workbook(path: Path, rows: PlanRows, changes: Sequence[Row]) -> None:
    """Stops, routes, loading and the unserved, and any changes from an earlier plan."""

    def gathered(name: str, order: Any = list) -> list[Row]:
        return [row for route in rows.routes.values() for row in order(route[name])]

    book = Workbook()
    book.remove(book.active)
    _add(book, "Stops", list(LAYERS["stops"][1]), gathered("stops"))
    _add(book, "Routes", list(LAYERS["routes"][1]), gathered("routes"))
    _add(book, "Loading", list(LAYERS["cargo"][1]), gathered("cargo", _last_in_first_out))
    _add(book, "Unserved", list(LAYERS["unserved"][1]), rows.unserved)
    if changes:
        _add(book, "Changes", list(changes[0]), changes)
    book.save(path)


def _last_in_first_out(cargo: list[Row]) -> list[Row]:
    return sorted(cargo, key=lambda item: (item["trip"], -item["seq"]))


def _add(book: Any, title: str, fields: list[str], rows: Sequence[Row]) -> None:
    sheet = book.create_sheet(title)
    alarm = Font(color=RED[1:])
    for column, field in enumerate(fields, 1):
        heading = sheet.cell(1, column, field)
        heading.font = Font(bold=True, color="ffffff")
        heading.fill = PatternFill("solid", fgColor=INK[1:])
        for line, row in enumerate(rows, 2):
            cell = sheet.cell(line, column)
            _fill(cell, row[field])
            if row.get("problems"):
                cell.font = alarm
        width = max([len(field) + 2, *(len(str(row[field] or "")) for row in rows)])
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST)
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions


def _fill(cell: Any, value: Any) -> None:
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value = printable(value)[:_LONGEST_TEXT]
        cell.data_type = "s"  # not a formula or an error, whatever it starts with
        cell.quotePrefix = value[0] in "=+-@#"  # nor once someone has edited the cell

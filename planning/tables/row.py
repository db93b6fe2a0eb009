"""One row of a table, whose cells report their own faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ...errors import InputError
from . import times, values
from .headings import Column
from .schema import CURRENCIES, POSITION

if TYPE_CHECKING:
    from .table import Table

T = TypeVar("T")


class Row:
    """One row. A cell that cannot be read records an error and gives the default."""

    def __init__(self, table: Table, number: int, cells: Sequence[Any], shape: Any) -> None:
        self.table, self.number, self.cells, self.shape = table, number, cells, shape
        self.id = ""

    def cell(self, name: str) -> Any:
        column = self.table.columns.get(name)
        return self.cells[column.index] if column and column.index < len(self.cells) else None

    def is_text(self, name: str) -> bool:
        return isinstance(self.cell(name), str)

    def has(self, name: str) -> bool:
        cell = self.cell(name)
        return cell is not None and not values.is_blank(cell)

    def is_located(self) -> bool:
        return self.shape is not None or any(map(self.has, POSITION))

    def text(self, name: str) -> str:
        return values.text(self.cell(name)) if self.has(name) else ""

    def fault(self, name: str, message: str) -> None:
        """Record an error in a field; with no field, in the whole row."""
        table, column = self.table, self.table.columns.get(name)
        what = column.heading if column else name
        if column and self.cell(name) is not None and (shown := values.text(self.cell(name))):
            what += f' "{shown[:60]}"'
        where = f'"{self.id}" (row {self.number})' if self.id else f"row {self.number}"
        table.reading.error(
            f"{table.title}, {where}: {what} {message}".replace(":  ", ": "),
            f"{table.title}, {column.heading if column else name or 'rows'}",
        )

    def parse(self, name: str, parser: Callable[[Any], T], default: T) -> T:
        if not self.has(name) or values.fold(self.cell(name)) in values.WORDY_BLANKS:
            return default
        if values.fold(self.cell(name)) == "nan" and not self.table.columns[name].numeric:
            return default
        try:
            return parser(self.cell(name))
        except InputError as error:
            self.fault(name, str(error))
            return default

    def signed(self, name: str, default: float = math.nan) -> float:
        def read(cell: Any) -> float:
            column: Column = self.table.columns[name]
            units = {"money": CURRENCIES, "load": (column.unit or "kg",)}.get(column.measure, ())
            value = values.number(cell, self.table.mark(name), units)
            if values.reads_either_way(cell) and "," in f"{cell}{self.table.mark(name)}":
                self.table.explain(name, f'"{values.text(cell)}" is read as {value:g}')
            return value

        return self.parse(name, read, default)

    def amount(self, name: str, default: float = 0.0, zero: bool = True) -> float:
        """A number that is not negative; with `zero` off, one above 0."""
        value = self.signed(name)
        if value < 0:
            self.fault(name, f"is negative. Write {'0 or more' if zero else 'a number above 0'}.")
        elif value == 0 and not zero:
            self.fault(name, "is zero. Write a number above 0, or leave it empty.")
        return value if value > 0 or (zero and value == 0) else default

    def whole(self, name: str, default: int, least: int, most: int) -> int:
        value = self.signed(name)
        if value.is_integer() and least <= value <= most:
            return int(value)
        if not math.isnan(value):
            self.fault(name, f"is out of range. Write a whole number from {least} to {most:,}.")
        return default

    def unit(self, name: str) -> str | None:
        return self.table.columns[name].unit if name in self.table.columns else None

    def minutes(self, name: str, default: float = 0.0) -> float:
        return self.parse(
            name, lambda cell: times.minutes(cell, self.table.mark(name), self.unit(name)), default
        )

    def clock(self, name: str) -> int | None:
        seconds = self.parse(name, lambda cell: times.clock(cell, self.unit(name)), None)
        written = values.fold(self.cell(name))
        if seconds and written.isdigit() and len(written) < 4 and not self.unit(name):
            self.table.explain(name, f'"{written}" is read as {times.clock_text(seconds, True)}')
        return seconds

    def span(self, opens: str, closes: str) -> tuple[float, float] | None:
        """The seconds between two clock fields, if either is filled. No end is infinity."""
        start, end = self.clock(opens), self.clock(closes)
        if end is None:
            return None if start is None else (start, math.inf)
        if end == 0 and not start:
            return 0, times.DAY_S
        return self.parse(closes, lambda _: times.window(start or 0, end), None)

"""A table whose headings are understood, and whose cells report their own faults."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ...errors import InputError
from ...monitor import Monitor
from ..options import DECIMALS, Source
from . import times, values
from .headings import Column, Headings, find_header, header_score
from .schema import FIELDS, key
from .sources import Sheet, open_sheet

T = TypeVar("T")
MOST_ALIKE = 25  # errors shown for one column
CURRENCIES = ("$", "€", "£", "eur", "usd", "gbp")
KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
_TOTALS = ("total", "subtotal", "sub total", "grand total", "sum", "gesamt", "جمع", "مجموع")
_POSITION = ("lon", "lat", "x", "y", "wkt")


@dataclass
class Reading:
    """What the tables of one job share: the user's statements, and the errors so far."""

    monitor: Monitor = field(default_factory=Monitor)
    crs: Any = None
    encoding: str | None = None
    decimal: str | None = None
    errors: list[str] = field(default_factory=list)
    _alike: Counter[str] = field(default_factory=Counter)

    def error(self, message: str, kind: str = "") -> None:
        """Keep an error for later. Of many of one `kind`, only the first are kept."""
        self._alike[kind] += 1
        if not kind or self._alike[kind] <= MOST_ALIKE:
            self.errors.append(message)

    def finish(self) -> None:
        """Raise all the errors at once, if there are any."""
        if self.errors:
            raise self.failure()

    def failure(self) -> InputError:
        """All the errors so far, as one."""
        more = [
            f"{kind}: {count - MOST_ALIKE:,} more rows have faults like those above."
            for kind, count in self._alike.items()
            if kind and count > MOST_ALIKE
        ]
        return InputError(*self.errors, *more)

    def open(self, name: str, source: Any, products: Collection[str] = ()) -> Table | None:
        """Open a table, or record why it cannot be."""
        self.monitor.check()
        source = source if isinstance(source, Source) else Source(source)
        try:
            sheet = open_sheet(source.data, name, header_score(name, source.fields), self.encoding)
            return Table(name, sheet, source, self, products)
        except InputError as error:
            self.errors += [f"{name.capitalize()}: {problem}" for problem in error.problems]
            return None


class Table:
    """The rows under a table's headings, without empty rows and totals."""

    def __init__(
        self, name: str, sheet: Sheet, source: Source, reading: Reading, products: Collection[str]
    ) -> None:
        self.name, self.title, self.reading = name, name.capitalize(), reading
        self.has_shapes = sheet.shapes is not None and any(s is not None for s in sheet.shapes)
        self.layer_crs, self.stated_crs = sheet.crs, source.crs or reading.crs
        start = find_header(sheet, name, source.fields)
        self.header_row, header = sheet.grid[start]
        shapes = sheet.shapes or [None] * len(sheet.grid)
        below = zip(sheet.grid[start + 1 :], shapes[start + 1 :], strict=True)
        self.rows = [
            Row(self, number, cells, shape)
            for (number, cells), shape in below
            if shape is not None or not all(map(values.is_blank, cells))
        ]
        self.headings = Headings(name, header, [row.cells for row in self.rows], self.has_shapes)
        self.headings.choose(source.fields, products)
        self.columns = self.headings.columns
        for problem in self.headings.problems:
            reading.error(f"{self.title}: {problem}")
        self.delimiter = sheet.delimiter
        self._marks: dict[str, str | None] = {}
        self._drop_furniture(header)
        if sheet.delimiter:
            self._check_widths(len(header))
        self.say(self.headings.describe())
        for warning in (*sheet.warnings, *self.headings.warnings):
            self.warn(warning)

    def say(self, message: str) -> None:
        self.reading.monitor.say(f"{self.title}: {message}")

    def warn(self, message: str) -> None:
        self.reading.monitor.warn(f"{self.title}: {message}")

    def require(self, *names: str) -> bool:
        """Whether the table has rows and these fields. If not, that is an error."""
        for name in names:
            if name not in self.columns:
                self.reading.error(
                    f"{self.title}: no column is {name} ({FIELDS[self.name][name].help.lower()}). "
                    f"Add one, or choose it by hand. The columns are: {self.headings.listed()}."
                )
        if not self.rows:
            self.reading.error(f"{self.title}: there are no rows. Check the file and any filter.")
        return bool(self.rows) and all(name in self.columns for name in names)

    def assign_ids(self, prefix: str = "") -> None:
        """Give each row its id: the id field, else its name if names are unique, else its place."""
        field_name = "id" if "id" in self.columns else "name"
        written = [row.text(field_name) for row in self.rows]
        if field_name == "name" and (not all(written) or len(set(written)) < len(written)):
            written = [f"{prefix}{place}" for place in range(1, len(self.rows) + 1)]
        first: dict[str, Row] = {}
        for row, own in zip(self.rows, written, strict=True):
            row.id = own
            if not own:
                row.fault("id", "is empty. Give every row an id of its own.")
            elif (other := first.setdefault(own, row)) is not row:
                row.fault("id", f"is a duplicate of row {other.number}. Give each its own id.")

    def mark(self, name: str) -> str | None:
        """The decimal mark of a column: as stated, as its cells prove, or as the table's do."""
        if self.reading.decimal:
            return DECIMALS[self.reading.decimal]
        if name not in self._marks:
            # Coordinates are often pasted in with points, whatever the table's own habit.
            others = [n for n, column in self.columns.items() if column.numeric]
            proven = (
                self._marks_in([name])
                or self._marks_in(n for n in others if n not in _POSITION)
                or self._marks_in(others) - {"."}
            )
            if len(proven) == 1:
                self._marks[name] = proven.pop()
            elif proven or (self.delimiter == ";" and "." not in self._marks_in(others)):
                self._marks[name] = "?"
            else:
                self._marks[name] = None
        return self._marks[name]

    def _marks_in(self, names: Iterable[str]) -> set[str]:
        cells = {row.cell(name) for name in names for row in self.rows if row.is_text(name)}
        return set(filter(None, map(values.decimal_mark, cells)))

    def _drop_furniture(self, header: Sequence[Any]) -> None:
        """Leave out totals, and headings that are repeated on each page of a report."""
        dropped = [row for row in self.rows if list(row.cells) == list(header) or row.is_total()]
        if self.rows and self.rows[-1] not in dropped and self._ends_in_sums():
            dropped.append(self.rows[-1])
        if dropped:
            numbers = listed(row.number for row in dropped)
            self.say(f"left out row {numbers}: totals or headings, not data.")
            self.rows = [row for row in self.rows if row not in dropped]

    def _ends_in_sums(self) -> bool:
        *rows, last = self.rows
        if len(rows) < 2 or last.is_located() or any(map(last.has, ("id", "name", "customer"))):
            return False
        sums = []
        for name in filter(last.has, self.columns):
            try:
                parts = [values.number(r.cell(name), self.mark(name)) for r in rows if r.has(name)]
                sums.append(abs(sum(parts) - values.number(last.cell(name), self.mark(name))) < 0.5)
            except InputError:
                return False
        return bool(sums) and all(sums) and any(map(rows[0].has, ("id", "name", *_POSITION)))

    def _check_widths(self, width: int) -> None:
        named = len(self.headings.trimmed)
        for row in self.rows:
            spilt = not all(map(values.is_blank, row.cells[named:]))
            if spilt and len(row.cells) > width:
                self.reading.error(
                    f"{self.title}, row {row.number}: {len(row.cells)} cells under {named} "
                    f'headings, starting "{row.cells[0]}". Put quotation marks round any cell '
                    f"that holds {self.delimiter!r}.",
                    self.title,
                )
        if short := [row.number for row in self.rows if len(row.cells) < named]:
            self.warn(f"row {listed(short)} has too few cells. The last ones count as empty.")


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
        return self.shape is not None or any(map(self.has, _POSITION))

    def is_total(self) -> bool:
        """Whether the row is labelled as a total, and is not a place called Total."""
        first = next((cell for cell in self.cells if not values.is_blank(cell)), "")
        label = values.fold(first).strip(" :*")
        if label.removesuffix("s").removesuffix(" کل") in _TOTALS:
            return not self.is_located() or (self.shape is None and self._has_no_point())
        return label.startswith(tuple(f"{word} " for word in _TOTALS)) and (
            "lon" in FIELDS[self.table.name] and not self.is_located()
        )

    def _has_no_point(self) -> bool:
        """Whether any coordinates are themselves sums or labels."""
        try:
            return max(abs(values.degrees(self.cell(name))) for name in ("lon", "lat")) > 180
        except InputError:
            return not (self.has("x") and self.has("y"))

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
        try:
            return parser(self.cell(name))
        except InputError as error:
            self.fault(name, str(error))
            return default

    def signed(self, name: str, default: float = math.nan) -> float:
        def read(cell: Any) -> float:
            column: Column = self.table.columns[name]
            units = {"money": CURRENCIES, "load": (column.unit or "kg",)}.get(column.measure, ())
            return values.number(cell, self.table.mark(name), units)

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
        return self.parse(name, lambda cell: times.clock(cell, self.unit(name)), None)

    def span(self, opens: str, closes: str) -> tuple[float, float] | None:
        """The seconds between two clock fields, if either is filled. No end is infinity."""
        start, end = self.clock(opens), self.clock(closes)
        if end is None:
            return None if start is None else (start, math.inf)
        if end == 0 and not start:
            return 0, times.DAY_S
        return self.parse(closes, lambda _: times.window(start or 0, end), None)


class Lookup:
    """Finds a row of another table by its id: as written, else in any case, else by name."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self.ids = ids
        self._exact = {own: index for index, own in enumerate(ids)}
        self._loose: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
        for found, spellings in zip(self._loose, (ids, names), strict=True):
            for index, spelling in enumerate(spellings):
                found[self._plain(spelling)].append(index)

    def find(self, written: str) -> int | None:
        if written in self._exact or not written:
            return self._exact.get(written)
        for found in self._loose:
            if matches := found.get(self._plain(written)):
                return matches[0] if len(matches) == 1 else None
        return None

    @staticmethod
    def _plain(spelling: str) -> str:
        """A spreadsheet drops the zeros from 007."""
        folded = values.fold(spelling)
        return key(folded).lstrip("0") if folded.isdigit() else folded


def listed(items: Iterable[Any], most: int = 8) -> str:
    """Some items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more

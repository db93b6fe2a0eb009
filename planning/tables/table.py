"""A table whose headings are understood, and whose cells report their own faults."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...monitor import Monitor
from ..options import DECIMALS, Source
from . import values
from .headings import Headings, find_header, header_score
from .lookup import listed
from .row import Row
from .schema import FIELDS, POSITION
from .sources import Sheet, open_sheet
from .totals import total_rows

MOST_ALIKE = 25  # errors shown for one column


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
        self.has_shapes &= not any(source.fields.get(name) for name in POSITION)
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
        self._explained: set[str] = set()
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

    def explain(self, name: str, reading: str) -> None:
        """Say, once for each column, how a cell that could mean two things was read."""
        if name not in self._explained:
            self._explained.add(name)
            self.say(f"{self.columns[name].heading} {reading}.")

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
                or self._marks_in(n for n in others if n not in POSITION)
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
        """Leave out a row of units, totals, and headings repeated on each page of a report."""
        dropped = [r for r in self.rows if r.shape is None and list(r.cells) == list(header)]
        if (
            self.rows
            and self.rows[0].shape is None
            and self.headings.take_units(self.rows[0].cells)
        ):
            dropped.append(self.rows[0])
        dropped += total_rows([row for row in self.rows if row not in dropped])
        if dropped:
            numbers = listed(sorted(row.number for row in dropped))
            self.say(f"left out row {numbers}: totals, units or headings, not data.")
            self.rows = [row for row in self.rows if row not in dropped]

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

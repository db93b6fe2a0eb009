"""Which row holds the headings, and which column is which field."""

from __future__ import annotations

import difflib
import functools
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from ..options import suggestion
from . import values
from .grids import HEADER_SEARCH_ROWS, HeaderScore
from .schema import (
    CURRENCIES,
    FIELDS,
    PER_PRODUCT,
    POSITION,
    SHAPEFILE_LETTERS,
    UNITS,
    Match,
    key,
    match_heading,
    product_of,
)
from .sources import Sheet

# Of several headings for one of these, the surest will do. Elsewhere a guess could cost a rule.
_LABELS = ("id", "name", "customer", "wkt")
_PLAIN_NUMBERS = ("count", "speed", "factor", "seq", "weight_t", "height_m")
_CLOCKS = (
    "open",
    "close",
    "open2",
    "close2",
    "start",
    "end",
    "break_from",
    "break_to",
    "from",
    "to",
)
# Columns that state a rule which we cannot read, because its unit or meaning is not in the table.
_UNREAD_RULES = re.compile(
    "maxtotal(di|tr)|costperuni|lateststar|maxviolati|deliveryqu|pickupquan|capacity|timewind"
    "|startdepots|enddepots|overtimest|assignment"
)


class Column(NamedTuple):
    """A column that is taken for a field."""

    index: int  # type: ignore[assignment]
    heading: str
    unit: str | None = None
    measure: str = ""
    numeric: bool = False


def header_score(table: str, chosen: Mapping[str, str | None]) -> HeaderScore:
    """How many of a row's cells are headings of this table."""
    by_hand = {key(heading) for heading in chosen.values() if heading}

    @functools.cache
    def is_heading(cell: str) -> bool:
        return key(cell) in by_hand or bool(match_heading(table, cell) or product_of(table, cell))

    return lambda row: sum(map(is_heading, {c for c in row if isinstance(c, str) and len(c) < 60}))


def find_header(sheet: Sheet, table: str, chosen: Mapping[str, str | None]) -> int:
    """The place in the grid of the row of headings, which may stand under a title."""
    if not sheet.grid:
        raise InputError("it holds no rows. Check the file and any filter.")
    if sheet.shapes is not None:
        return 0
    score = header_score(table, chosen)
    scores = [score(cells) for _, cells in sheet.grid[:HEADER_SEARCH_ROWS]]
    if not max(scores):
        first = ", ".join(values.text(cell)[:20] for cell in sheet.grid[0][1][:8])
        raise InputError(
            f'no row of headings was found; the first row is "{first}". Head the columns '
            f"with {', '.join(list(FIELDS[table])[:4])} and so on, or choose them by hand."
        )
    return scores.index(max(scores))


class Headings:
    """Takes each column for a field, and keeps what the user should hear about that."""

    def __init__(
        self, table: str, header: Sequence[Any], rows: list[Sequence[Any]], has_shapes: bool
    ) -> None:
        self._table, self._rows, self._has_shapes = table, rows, has_shapes
        self._headings = [values.text(cell) for cell in header]
        self.trimmed = list(self._headings)
        while self.trimmed and not self.trimmed[-1]:
            self.trimmed.pop()
        self.columns: dict[str, Column] = {}
        self.problems: list[str] = []
        self.warnings: list[str] = []

    def choose(self, by_hand: Mapping[str, str | None], products: Collection[str]) -> None:
        """Take the columns chosen by hand, and detect the rest."""
        for name, heading in by_hand.items():
            self._take_by_hand(name, heading, products)
        if self._has_shapes:
            by_hand = {**dict.fromkeys(POSITION), **by_hand}
        taken = {column.index for column in self.columns.values()}
        rivals: dict[str, list[tuple[Match, int]]] = defaultdict(list)
        for index, heading in enumerate(self._headings):
            match = None if index in taken else self._match(heading, products)
            if match and match.field not in {*by_hand, *self.columns}:
                rivals[match.field].append((match, index))
        for name, found in rivals.items():
            self._settle(name, sorted(found, key=lambda pair: pair[0].rank))
        self._doubt_unused(by_hand)

    def take_units(self, cells: Sequence[Any]) -> bool:
        """If a row under the headings holds nothing but units, take them."""
        written = {
            index: values.fold(cell).strip("()[]")
            for index, cell in enumerate(cells)
            if not values.is_blank(cell)
        }
        known = {*CURRENCIES, "", *(unit for units in UNITS.values() for unit in units)}
        in_numbers = any(c.numeric and c.index in written for c in self.columns.values())
        if not in_numbers or not all(key(unit) in known for unit in written.values()):
            return False
        for name, column in self.columns.items():
            if unit := UNITS.get(column.measure, {}).get(key(written.get(column.index))):
                self.columns[name] = column._replace(unit=unit)
        return True

    def listed(self) -> str:
        return ", ".join(filter(None, self._headings))

    def describe(self) -> str:
        """One line for the log."""
        used = [
            name if column.heading == name else f'{name} from "{column.heading}"'
            for name, column in sorted(self.columns.items(), key=lambda item: item[1].index)
        ]
        used += ["position from the geometry"] * (self._has_shapes and "x" in FIELDS[self._table])
        unused = f" Not used: {', '.join(self._unused())}." if self._unused() else ""
        return f"took {', '.join(used) or 'no column'}.{unused}"

    def _match(self, heading: str, products: Collection[str]) -> Match | None:
        if key(heading) == "timewindow" and "timewind1" in map(key, self._headings):
            return Match("open", 1)
        product = product_of(self._table, heading)
        if product is None:
            return match_heading(self._table, heading)
        fits = [own for own in products if key(own) == key(product)]
        if not fits and len(heading) == SHAPEFILE_LETTERS:
            fits = [own for own in products if key(own).startswith(key(product))]
        if len(fits) != 1 and (plain := match_heading(self._table, heading)):
            return plain
        return Match(f"{PER_PRODUCT[self._table]}_{fits[0] if len(fits) == 1 else product}", 0)

    def _take_by_hand(self, name: str, heading: str | None, products: Collection[str]) -> None:
        known = FIELDS[self._table]
        if name not in known and not product_of(self._table, name):
            self.problems.append(f'"{name}" is not one of its fields.{suggestion(name, [*known])}')
        elif heading:
            found = [i for i, own in enumerate(self._headings) if own == heading]
            found = found or [i for i, own in enumerate(self._headings) if key(own) == key(heading)]
            if not found:
                self.problems.append(
                    f'there is no column "{heading}" for {name}. The columns are: {self.listed()}.'
                )
                return
            match = self._match(self._headings[found[0]], products)
            own = name if name in known else (self._match(name, products) or Match(name, 0)).field
            self._take(own, found[0], match.unit if match else None)

    def _settle(self, name: str, found: list[tuple[Match, int]]) -> None:
        found = [pair for pair in found if any(self._cells(pair[1]))] or found[:1]
        best, index = found[0]
        for rival, other in found[1:]:
            sure = rival.rank > best.rank and (best.rank == 0 or name in _LABELS)
            if not sure and self._cells(other) != self._cells(index):
                self.problems.append(
                    f'both "{self._headings[index]}" and "{self._headings[other]}" could be '
                    f"{name}. Rename one, or choose it by hand."
                )
        self._take(name, index, best.unit)
        if re.fullmatch(r"timewind_\d", self._headings[index].casefold()) and name == "close":
            self.warnings.append(
                "the TimeWindow columns are cut to ten letters. They are taken in ArcGIS's order: "
                "start 1, end 1, start 2, end 2."
            )

    def _take(self, name: str, index: int, unit: str | None) -> None:
        known = FIELDS[self._table].get(name)
        measure = known.measure if known else "load"
        numeric = (bool(measure) and name not in _CLOCKS) or name in _PLAIN_NUMBERS
        self.columns[name] = Column(index, self._headings[index], unit, measure, numeric)

    def _cells(self, index: int) -> list[str]:
        cells = (row[index] if index < len(row) else None for row in self._rows)
        return ["" if values.is_blank(cell) else values.text(cell) for cell in cells]

    def _unused(self) -> list[str]:
        taken = {column.index for column in self.columns.values()}
        return [head for index, head in enumerate(self._headings) if head and index not in taken]

    def _doubt_unused(self, by_hand: Collection[str]) -> None:
        free = {key(n): n for n in FIELDS[self._table] if n not in {*self.columns, *by_hand}}
        for heading in self._unused():
            if self._table == "assignment" or not any(self._cells(self._headings.index(heading))):
                continue
            if near := difflib.get_close_matches(key(heading), free, 1, 0.8):
                self.warnings.append(
                    f'"{heading}" is not used. If it is {free[near[0]]}, rename it or choose it.'
                )
            elif _UNREAD_RULES.match(key(heading)):
                self.warnings.append(f'"{heading}" is not used: the plan does not obey it.')

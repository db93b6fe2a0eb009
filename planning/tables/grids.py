"""Text files and spreadsheets as grids of cells, before anything is known of their headings."""

from __future__ import annotations

import csv
import datetime as dt
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..limits import MAX_ROWS

Grid = list[tuple[int, Sequence[Any]]]  # each row's number as the user sees it, and its cells
HeaderScore = Callable[[Sequence[Any]], int]

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 40
MAX_COLUMNS = 1_000
_ODF_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0"


def delimiter_of(content: str, score: HeaderScore) -> str:
    """The delimiter that gives the best row of headings."""
    lines = content[:100_000].splitlines()[:HEADER_SEARCH_ROWS]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [[cell.strip('" ') for cell in line.split(delimiter)] for line in lines]
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    return max(DELIMITERS, key=merit)


def text_rows(content: str, delimiter: str) -> Iterator[tuple[int, Sequence[Any]]]:
    """The rows of delimited text."""
    stream = io.StringIO(content.replace("\r\r\n", "\n"), newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    row = 0
    try:
        for row, cells in enumerate(reader, 1):
            for cell in cells:
                if "\n" in cell and cell.count(delimiter) >= max(2, len(cells)):
                    raise InputError(
                        f'row {row} opens a quotation mark (") that swallows the next rows. '
                        "Close it or remove it."
                    )
            if not (len(cells) == 1 and cells[0].startswith("```")):  # pasted with a code fence
                yield row, cells
    except csv.Error as error:
        raise InputError(
            f"row {row + 1} cannot be read ({error}). Check its quotation marks."
        ) from None


def limited(rows: Iterator[tuple[int, Sequence[Any]]]) -> Grid:
    """The rows that hold something, unless they are too many."""
    filled = (row for row in rows if any(cell not in (None, "") for cell in row[1]))
    grid = list(itertools.islice(filled, MAX_ROWS + 1))
    if len(grid) > MAX_ROWS:
        raise InputError(f"it has over {MAX_ROWS:,} rows, which is the limit. Split the job.")
    return grid


def xlsx_sheets(path: Path) -> dict[str, Grid]:
    """Each visible sheet of an Excel workbook."""
    import openpyxl

    data = path.read_bytes()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        return {
            sheet.title: limited(_xlsx_rows(sheet, formulas[sheet.title]))
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }


def _xlsx_rows(values: Any, formulas: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    from openpyxl.utils import column_index_from_string as column_of

    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some writers record a wrong size
    with values._get_source() as xml:  # openpyxl tells of merged cells only in its slow mode
        merged = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml.read())
    spans = {(int(top), column_of(left.decode()) - 1): int(end) for left, top, end in merged}
    rows = (
        (row, [_xlsx_value(cell, formula) for cell, formula in zip(cells, typed, strict=True)])
        for row, (cells, typed) in enumerate(zip(values.rows, formulas.values, strict=True), 1)
    )
    return _filled_down(rows, spans)


def _filled_down(
    rows: Iterator[tuple[int, list[Any]]], spans: dict[tuple[int, int], int]
) -> Iterator[tuple[int, Sequence[Any]]]:
    """A merged cell holds for all its rows. `spans` has the last row of each (row, column)."""
    carried: dict[int, tuple[int, Any]] = {}
    for row, cells in rows:
        if any(cell not in (None, "") for cell in cells):
            for column, (last, value) in carried.items():
                if row <= last:
                    cells = cells + [None] * (column + 1 - len(cells))
                    cells[column] = value
        if spans:
            carried |= {at: (spans[row, at], c) for at, c in enumerate(cells) if (row, at) in spans}
        yield row, cells


def _xlsx_value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        # A formula that was never computed must not pass for an empty cell.
        return None if cell.data_type in ("s", "str") else formula
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def ods_sheets(path: Path) -> dict[str, Grid]:
    """Each sheet of an OpenDocument spreadsheet."""
    from odf.opendocument import load
    from odf.table import Table

    sheets = load(io.BytesIO(path.read_bytes())).spreadsheet.getElementsByType(Table)
    grids = {}
    for sheet in sheets:
        spans: dict[tuple[int, int], int] = {}
        grids[sheet.getAttribute("name")] = limited(_filled_down(_ods_rows(sheet, spans), spans))
    return grids


def _ods_rows(sheet: Any, spans: dict[tuple[int, int], int]) -> Iterator[tuple[int, list[Any]]]:
    """The rows of a sheet. Its merged cells go into `spans` as they are met."""
    from odf.table import TableRow

    number = 1
    for row in sheet.getElementsByType(TableRow):
        cells: list[Any] = []
        for cell in row.childNodes:
            if getattr(cell, "qname", ("", ""))[1].endswith("table-cell"):
                if height := cell.attributes.get((_ODF_TABLE, "number-rows-spanned")):
                    spans[number, len(cells)] = number + int(height) - 1
                repeats = int(cell.attributes.get((_ODF_TABLE, "number-columns-repeated"), 1))
                cells += [_ods_value(cell)] * min(repeats, MAX_COLUMNS - len(cells))
        while cells and cells[-1] in (None, ""):
            cells.pop()
        repeats = int(row.attributes.get((_ODF_TABLE, "number-rows-repeated"), 1))
        if cells:
            yield from ((number + copy, cells) for copy in range(repeats))
        number += repeats


def _ods_value(cell: Any) -> Any:
    from odf.teletype import extractText

    stored = {name: value for (_, name), value in cell.attributes.items()}
    paragraphs = [node for node in cell.childNodes if getattr(node, "tagName", "") == "text:p"]
    shown = " ".join(map(extractText, paragraphs))
    if span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", stored.get("time-value", "")):
        return dt.timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if "value" in stored and not re.fullmatch(r"0\d+|#.*|Err:.*", shown):
        return float(stored["value"])
    return stored.get("date-value") or stored.get("boolean-value") or shown

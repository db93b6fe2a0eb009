"""Any path or frame as a grid of cells, with its geometry if it has any."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ..files import reading_file
from ..limits import MAX_ROWS, MAX_TABLE_MB
from ..options import split_layer
from . import encoding, grids
from .grids import Grid, HeaderScore
from .layers import choose_layer, read_layer

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv", "")
WORKBOOKS = {".xlsx": grids.xlsx_sheets, ".xlsm": grids.xlsx_sheets, ".ods": grids.ods_sheets}


@dataclass
class Sheet:
    """A table as it was stored. `shapes` holds the geometry of each row of `grid`."""

    grid: Grid
    shapes: list[Any] | None = None
    crs: Any = None
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)


def open_sheet(data: Any, table: str, score: HeaderScore, stated_encoding: str | None) -> Sheet:
    """Read a path or a frame. `score` says how much a row looks like this table's headings."""
    if isinstance(data, pd.DataFrame):
        return _from_frame(data)
    if isinstance(data, io.StringIO):
        return _from_content(data.getvalue(), score)
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"a {type(data).__name__} is not a table. Give a path or a DataFrame.")
    path, layer = split_layer(data)
    with reading_file(path, MAX_TABLE_MB):
        if is_text(path):
            return _from_text(path, score, stated_encoding)
        if path.suffix.lower() in WORKBOOKS:
            return _from_workbook(path, layer, table, score)
        frame, taken = read_layer(path, layer, table, stated_encoding, MAX_ROWS)
        sheet = _from_frame(frame.reset_index(drop=True))
        _note_guess(sheet, taken, stated_encoding)
        return sheet


def is_text(path: Path) -> bool:
    """Whether a file is taken for delimited text."""
    return path.suffix.lower() in TEXT_SUFFIXES and not path.is_dir()


def _from_frame(frame: pd.DataFrame) -> Sheet:
    if len(frame) > MAX_ROWS:
        raise InputError(f"it has {len(frame):,} rows; the limit is {MAX_ROWS:,}. Split the job.")
    shapes = crs = None
    if geometry := getattr(frame, "active_geometry_name", None):
        shapes, crs = [None, *frame[geometry]], frame.crs
        frame = pd.DataFrame(frame.drop(columns=geometry))
    numbers: Sequence[int] = range(1, len(frame) + 1)
    if frame.index.name == "row":
        numbers = frame.index.tolist()
    elif frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet([(0, list(frame.columns)), *zip(numbers, cells, strict=True)], shapes, crs)


def _from_text(path: Path, score: HeaderScore, stated_encoding: str | None) -> Sheet:
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"SQLite format", b"\x1f\x8b")):
        raise InputError("it is not a text file. Give it its true ending, such as .xlsx.")
    content, taken = encoding.decode(data, stated_encoding)
    sheet = _from_content(content, score)
    _note_guess(sheet, taken, stated_encoding)
    return sheet


def _from_content(content: str, score: HeaderScore) -> Sheet:
    delimiter = grids.delimiter_of(content, score)
    return Sheet(grids.limited(grids.text_rows(content, delimiter)), delimiter=delimiter)


def _note_guess(sheet: Sheet, taken: str | None, stated: str | None) -> None:
    if taken in encoding.GUESSED and not stated:
        cells = (cell for _, row in sheet.grid for cell in row if isinstance(cell, str))
        example = next((cell for cell in cells if not cell.isascii()), "")
        sheet.warnings.append(
            f'read as Windows-{taken[2:]} text, which gives "{example}". '
            "If that is wrong, save the file as UTF-8 or set the encoding option."
        )


def _from_workbook(path: Path, layer: str | None, table: str, score: HeaderScore) -> Sheet:
    try:
        sheets = WORKBOOKS[path.suffix.lower()](path)
    except (InputError, OSError):
        raise
    except Exception as error:  # the zip and XML readers underneath raise errors of all kinds
        raise InputError(
            f"it is damaged, or has a password ({error}). Open it and save it again."
        ) from None
    merit = {
        name: max((score(row) for _, row in grid[: grids.HEADER_SEARCH_ROWS]), default=0)
        for name, grid in sheets.items()
    }
    likely = [name for name in sheets if 2 * merit[name] > max(merit.values())]
    return Sheet(sheets[choose_layer(list(sheets), likely, layer, table, path)])

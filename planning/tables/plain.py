"""A road table (turns, closures, classes) as a plain frame, for `network` to make sense of."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...errors import InputError
from ..files import reading_file
from ..limits import MAX_ROWS, MAX_TABLE_MB
from ..options import Source, split_layer
from . import values
from .grids import HEADER_SEARCH_ROWS
from .layers import read_layer
from .sources import WORKBOOKS, is_text, open_sheet
from .totals import is_total_label


def read_plain(name: str, source: Any, encoding: str | None) -> pd.DataFrame:
    """Read any table file, finding its encoding, delimiter and headings."""
    source = source.data if isinstance(source, Source) else source
    if isinstance(source, pd.DataFrame):
        return source
    try:
        if isinstance(source, str | os.PathLike):
            path, layer = split_layer(source)
            if not is_text(path) and path.suffix.lower() not in WORKBOOKS:
                with reading_file(path, MAX_TABLE_MB):
                    return read_layer(path, layer, name, encoding, MAX_ROWS)[0]
        return _frame(open_sheet(source, name, _words_in, encoding).grid)
    except InputError as error:
        raise InputError(*(f"{name.capitalize()}: {own}" for own in error.problems)) from None


def _words_in(row: Sequence[Any]) -> int:
    """How many cells could be headings."""
    return sum(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in row)


def _frame(grid: list[tuple[int, Sequence[Any]]]) -> pd.DataFrame:
    scores = [_words_in(cells) for _, cells in grid[:HEADER_SEARCH_ROWS]]
    if not any(scores):
        raise InputError("no row of headings was found. Name its columns in the first row.")
    start = scores.index(max(scores))
    headings = [values.text(cell) for cell in grid[start][1]]
    rows = {}
    for number, cells in grid[start + 1 :]:
        clean = [None if values.is_blank(cell) else _western(cell) for cell in cells]
        if any(clean[len(headings) :]):
            raise InputError(f"row {number} has more cells than there are headings. Quote lists.")
        if any(clean) and clean != headings and not is_total_label(cells):
            rows[number] = (clean + [None] * len(headings))[: len(headings)]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=headings, dtype=object)


def _western(cell: Any) -> str:
    folded = values.fold(cell)
    return values.text(cell) if any(map(str.isalpha, folded)) else folded

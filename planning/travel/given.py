"""The user's own matrix."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...monitor import Monitor
from ..files import reading_file
from ..limits import MAX_HOURS, MAX_MATRIX_MB, MAX_NUMBER
from ..options import Source, split_layer
from ..tables import encoding, times
from ..tables.lookup import Lookup, listed
from ..tables.row import Row
from ..tables.schema import KM_PER_UNIT
from ..tables.sources import is_text
from ..tables.table import Reading, Table
from .base import Figures, Indices, Travel

_WHOLE_BYTES = 300_000  # a longer text file is read in chunks, once its start is understood
_CHUNK_ROWS = 500_000
_SAMPLE_ROWS = 2_000


class GivenTravel(Travel):
    """Figures from a table. Legs are drawn as `drawn` would draw them."""

    def __init__(self, figures: Figures, drawn: Travel) -> None:
        super().__init__(drawn.positions)
        self._figures, self._drawn, self.snap_m = figures, drawn, drawn.snap_m
        self.streets = drawn.streets

    def figures(self, origins: Indices, destinations: Indices, monitor: Monitor) -> Figures:
        return self._figures

    def legs(self, pairs: Sequence[tuple[int, int]], monitor: Monitor) -> list[Any]:
        return self._drawn.legs(pairs, monitor)


def read_matrix(source: Any, ids: list[str], reading: Reading, needs_km: bool) -> Figures:
    """Read rows of from_id, to_id, minutes and km. Empty minutes mean that there is no way."""
    if shared := pd.Index(ids)[pd.Index(ids).duplicated()].tolist():
        raise InputError(
            f"Matrix: a customer and a depot share the id {listed(shared)}. Change one."
        )
    source = source if isinstance(source, Source) else Source(source)
    table, chunks = _open(source, reading)
    if not table or not table.require("from_id", "to_id", "minutes", *["km"] * needs_km):
        raise reading.failure()
    if "km" not in table.columns:
        table.warn("it has no km, so every distance is reported as 0.")
    size, lookup = len(ids), Lookup(ids)
    seconds, metres = np.full((size, size), np.nan), np.full((size, size), np.nan)
    seen = np.eye(size, dtype=bool)
    for chunk in chunks:
        reading.monitor.check()
        starts, ends = (_places(table, chunk, name, lookup) for name in ("from_id", "to_id"))
        wanted = (starts >= 0) & (ends >= 0) & (starts != ends)
        chunk, cells = chunk[wanted], (starts[wanted], ends[wanted])
        time, length = _figures(table, chunk)
        earlier = np.where(seen[cells], seconds[cells], time)
        seconds[cells], metres[cells], seen[cells] = time, length, True
        agree = np.isclose(seconds[cells], time, equal_nan=True)
        agree &= np.isclose(earlier, time, equal_nan=True)
        for row in _rows(table, chunk[~agree][:10]):
            row.fault("minutes", "differs from another row for the same pair. Keep one of them.")
    _check_complete(seen, ids, reading)
    reading.finish()
    np.fill_diagonal(seconds, 0)
    np.fill_diagonal(metres, 0)
    return seconds, metres


def _open(source: Source, reading: Reading) -> tuple[Table | None, Iterator[pd.DataFrame]]:
    """The table, or its start if it is long; and all its rows, with columns by position."""
    data = source.data
    if isinstance(data, pd.DataFrame) and len(data) > _SAMPLE_ROWS:
        data = pd.DataFrame(data).drop(columns=getattr(data, "active_geometry_name", None) or [])
        table = reading.open("matrix", replace(source, data=data[:_SAMPLE_ROWS]))
        whole = data.set_axis(range(data.shape[1]), axis=1).set_axis(range(1, len(data) + 1))
        return table, (whole[at : at + _CHUNK_ROWS] for at in range(0, len(whole), _CHUNK_ROWS))
    if isinstance(data, str | os.PathLike):
        path, _ = split_layer(data)
        if is_text(path) and path.is_file() and path.stat().st_size > _WHOLE_BYTES:
            return _open_long_text(path, source, reading)
    table = reading.open("matrix", source)
    rows = table.rows if table else []
    cells = pd.DataFrame([list(row.cells) for row in rows], [r.number for r in rows], dtype=object)
    return table, iter([cells])


def _open_long_text(
    path: Any, source: Source, reading: Reading
) -> tuple[Table | None, Iterator[pd.DataFrame]]:
    with reading_file(path, MAX_MATRIX_MB, "Matrix: "), path.open("rb") as file:
        start = file.read(_WHOLE_BYTES)
        taken = encoding.detect(start[: start.rfind(b"\n")], reading.encoding)
    content = start.decode(taken, "ignore").rpartition("\n")[0]
    table = reading.open("matrix", replace(source, data=io.StringIO(content)))

    def chunks() -> Iterator[pd.DataFrame]:
        if table is None:
            return
        try:
            with pd.read_csv(
                path,
                sep=table.delimiter,
                encoding=taken,
                header=0,
                skiprows=table.header_row - 1,
                dtype="category",
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                chunksize=_CHUNK_ROWS,
                low_memory=False,
            ) as reader:
                for chunk in reader:
                    numbered = chunk.set_axis(chunk.index + table.header_row + 1)
                    yield numbered.set_axis(range(chunk.shape[1]), axis=1)
        except (ValueError, TypeError) as error:
            raise InputError(f'Matrix: "{path}" cannot be read: {error}') from None

    return table, chunks()


def _rows(table: Table, chunk: pd.DataFrame) -> Iterator[Row]:
    for number, *cells in chunk.itertuples():
        yield Row(table, number, cells, None)


def _distinct(
    table: Table, chunk: pd.DataFrame, name: str, read: Callable[[Row], float], quick: bool
) -> NDArray[np.float64]:
    """Read each distinct cell of a column once. `quick` lets pandas read the plain numbers."""
    index = table.columns[name].index
    codes, cells = pd.factorize(chunk[index] if index in chunk else [None] * len(chunk))
    cells = np.asarray(cells, dtype=object)
    found = np.full(len(cells) + 1, np.nan)  # the last is for empty cells, whose code is -1
    if quick and len(cells) > _SAMPLE_ROWS:
        found[:-1] = pd.to_numeric(cells, errors="coerce")
    firsts = dict(zip(*np.unique(codes, return_index=True), strict=True))
    for code in np.flatnonzero(~((found[:-1] >= 0) & (found[:-1] <= 60 * MAX_HOURS))):
        found[code] = read(Row(table, chunk.index[firsts[code]], [cells[code]] * (index + 1), None))
    return found[codes]


def _places(table: Table, chunk: pd.DataFrame, name: str, lookup: Lookup) -> NDArray[np.intp]:
    def read(row: Row) -> float:
        found = lookup.find(row.text(name))
        return -1 if found is None else found

    return np.nan_to_num(_distinct(table, chunk, name, read, quick=False), nan=-1).astype(np.intp)


def _figures(table: Table, chunk: pd.DataFrame) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    def column(name: str, read: Callable[[Row], float]) -> NDArray[np.float64]:
        plain = table.mark(name) in (None, ".") and table.columns[name].unit in (None, "min", "km")
        return _distinct(table, chunk, name, read, plain)

    seconds = times.UNIT_S["min"] * column("minutes", lambda row: row.minutes("minutes", np.nan))
    if "km" not in table.columns:
        return seconds, seconds * 0
    per_unit = KM_PER_UNIT[table.columns["km"].unit or "km"]
    metres = 1000 * column("km", lambda row: row.amount("km", np.nan) * per_unit)
    lacking = np.isnan(metres) & ~np.isnan(seconds)
    for row in _rows(table, chunk[lacking][:10]):
        if not row.has("km"):
            row.fault("km", "is empty, though it has minutes. Fill both, or neither for no way.")
    return seconds, np.where(np.isnan(seconds), np.nan, np.minimum(metres, MAX_NUMBER))


def _check_complete(seen: NDArray[np.bool_], ids: list[str], reading: Reading) -> None:
    absent = (seen.sum(axis=0) + seen.sum(axis=1)) == 2
    if absent.any():
        names = listed(f'"{ids[place]}"' for place in np.flatnonzero(absent))
        reading.error(f"Matrix: it has no row for {names}. Make it from all customers and depots.")
    elif not seen.all():
        start, end = np.unravel_index(seen.argmin(), seen.shape)
        reading.error(
            f'Matrix: {(~seen).sum():,} pairs are missing, such as "{ids[start]}" to "{ids[end]}". '
            "Add them; leave minutes empty where there is no way."
        )

"""Driving minutes and km from origins to destinations."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..monitor import Monitor
from .files import PathLike, atomic_path, check_output, write_layers
from .limits import MAX_MATRIX_LINES
from .listening import WarningMonitor
from .options import ROAD_OPTIONS, check_names, paths_of, split_options
from .tables.points import Points, read_points
from .tables.positions import WGS84
from .tables.table import Reading
from .travel.base import Indices, Travel
from .travel.choice import check_travel
from .travel.direct import DirectTravel

LINES = ("straight", "paths")
_OPTIONS = (*ROAD_OPTIONS, "roads", "distance", "kmh", "crs", "encoding", "decimal", "threads")
_DECIMALS = 4  # not three, which a spreadsheet may take for a group of thousands
_CELLS_AT_ONCE = 200_000


def matrix(
    points: Any,
    destinations: Any = None,
    *,
    lines: str | None = None,
    out: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Any:
    """A table of from_id, to_id, minutes and km, with NaN where there is no way.

    Give `roads`, or `distance` with `kmh`. `points` may be a list of tables, such as customers
    and depots. `lines` adds "straight" lines or true "paths". `out` is a CSV or a GeoPackage.
    """
    return find_matrix(
        points, destinations, lines, out, monitor or WarningMonitor(), options
    ).frame()


@dataclass(frozen=True, eq=False)
class Matrix:
    """The figures, before they are spread into rows."""

    from_ids: list[str]
    to_ids: list[str]
    seconds: NDArray[np.float64]
    metres: NDArray[np.float64]
    lines: list[Any] | None = None
    crs: str | None = None

    def frame(self) -> Any:
        height, width = self.seconds.shape
        table = pd.DataFrame(
            {
                "from_id": np.repeat(np.array(self.from_ids, dtype=object), width),
                "to_id": np.tile(np.array(self.to_ids, dtype=object), height),
                "minutes": self.seconds.ravel() / 60,
                "km": self.metres.ravel() / 1000,
            },
            copy=False,
        )
        if self.lines is None:
            return table
        import geopandas as gpd

        return gpd.GeoDataFrame(table, geometry=self.lines, crs=self.crs)

    def write_csv(self, path: Path, monitor: Monitor) -> None:
        """Lay each row out as bytes padded with zeros, and write all but the zeros."""
        starts, ends = _id_cells(self.from_ids), _id_cells(self.to_ids)
        step = max(1, _CELLS_AT_ONCE // len(ends))
        with path.open("wb") as file:
            file.write(b"from_id,to_id,minutes,km\n")
            for first in range(0, len(starts), step):
                monitor.check()
                monitor.progress(first / len(starts))
                rows = slice(first, first + step)
                cells = np.hstack(
                    [
                        np.repeat(starts[rows], len(ends), axis=0),
                        np.tile(ends, (len(starts[rows]), 1)),
                        _number_cells(self.seconds[rows].ravel() / 60, b","),
                        _number_cells(self.metres[rows].ravel() / 1000, b"\n"),
                    ]
                )
                file.write(cells.tobytes().translate(None, b"\0"))


def find_matrix(
    points: Any,
    destinations: Any,
    lines: str | None,
    out: PathLike | None,
    monitor: Monitor,
    options: dict[str, Any],
) -> Matrix:
    """Work out a matrix, and write it if `out` is given."""
    check_names(options, _OPTIONS)
    inputs, budget = split_options(options)
    sources = list(points) if isinstance(points, list | tuple) else [points]
    if lines not in (None, *LINES):
        raise InputError(f'Options: lines "{lines}" is not known. Choose from {", ".join(LINES)}.')
    if out is not None:
        files = [*inputs.paths(), *paths_of(*sources, destinations)]
        check_output(out, files, (".gpkg",) if lines else (".csv", ".gpkg"))
    reading = Reading(monitor, inputs.crs, inputs.encoding, inputs.decimal)
    tables = sources + [destinations] * (destinations is not None)
    found = read_points(tables, reading, inputs.roads is not None)
    check_travel(inputs, reading)
    reading.finish()
    origins = np.arange(sum(found.counts[: len(sources)]))
    ends = origins if destinations is None else np.arange(len(origins), len(found.ids))
    _check_size(found, origins, ends, lines)

    travel = _travel(inputs, found, budget.threads, monitor.part(0, 0.3, "Reading roads"))
    for own, why in zip(found.ids, travel.why, strict=True):
        if why:
            monitor.warn(f'Points, "{own}": {why} Its minutes and km are empty.')
    seconds, metres = travel.figures(origins, ends, monitor.part(0.3, 0.8, "Travel times"))
    drawn = _lines(travel, origins, ends, seconds, lines, monitor.part(0.8, 0.9, "Drawing"))
    ids = [[found.ids[place] for place in side] for side in (origins, ends)]
    crs = WGS84 if found.positions.on_earth else None
    result = Matrix(ids[0], ids[1], seconds, metres, drawn, crs)
    if out is not None and Path(out).suffix.lower() == ".gpkg":
        write_layers(out, {"matrix": result.frame()}, {"matrix": "LineString" if lines else None})
    elif out is not None:
        with atomic_path(out) as partial:
            result.write_csv(partial, monitor.part(0.9, 1, "Writing"))
    monitor.progress(1)
    return result


def _check_size(found: Points, origins: Indices, ends: Indices, lines: str | None) -> None:
    ids = pd.Index(found.ids[: len(origins)])
    if ids.has_duplicates:
        raise InputError(
            f'Points: two tables share the id "{ids[ids.duplicated()][0]}". Change one.'
        )
    if lines and len(origins) * len(ends) > MAX_MATRIX_LINES:
        raise InputError(
            f"Matrix: {len(origins) * len(ends):,} lines are over the limit of "
            f"{MAX_MATRIX_LINES:,}. Ask for the table alone, or use fewer points."
        )


def _travel(inputs: Any, found: Points, threads: int | None, monitor: Monitor) -> Travel:
    if inputs.distance:
        return DirectTravel(found.positions, inputs.distance, inputs.kmh)
    from .travel.roads import load_network, road_settings, travel_by_size

    options, places = inputs.road_options, (found.positions, found.ids, found.curbs, ())
    network = load_network(inputs.roads, options, monitor.part(0, 0.8), inputs.encoding)
    ways = travel_by_size(
        network, road_settings(options), [(None, None)], places, threads, monitor.part(0.8, 1)
    )
    return ways[None, None]


def _lines(
    travel: Travel,
    origins: Indices,
    ends: Indices,
    seconds: NDArray[np.float64],
    lines: str | None,
    monitor: Monitor,
) -> list[Any] | None:
    if lines is None:
        return None
    pairs = [(start, end) for start in origins.tolist() for end in ends.tolist()]
    legs = (travel.legs if lines == "paths" else Travel(travel.positions).legs)(pairs, monitor)
    exists = np.isfinite(seconds).ravel() | (lines == "straight")
    return [leg.line if there else None for leg, there in zip(legs, exists, strict=True)]


def _id_cells(ids: list[str]) -> NDArray[np.uint8]:
    def quoted(own: str) -> bytes:
        cell = io.StringIO()
        csv.writer(cell).writerow([own, ""])  # the empty cell brings the comma
        return cell.getvalue().removesuffix("\r\n").encode()

    return np.array([quoted(own) for own in ids]).view(np.uint8).reshape(len(ids), -1)


def _number_cells(numbers: NDArray[np.float64], ending: bytes) -> NDArray[np.uint8]:
    known = np.isfinite(numbers)
    rest = np.rint(np.where(known, numbers, 0) * 10**_DECIMALS).astype(np.int64)
    digits = max(len(str(rest.max())), _DECIMALS + 1)
    rest = rest.astype(np.uint32) if digits < 10 else rest
    cells = np.zeros((digits + 2, len(numbers)), np.uint8)
    for power in range(digits):
        shown = known if power <= _DECIMALS else rest > 0
        higher = rest // 10
        cells[digits - power - (power >= _DECIMALS)] = (rest - 10 * higher + ord("0")) * shown
        rest = higher
    cells[digits - _DECIMALS] = ord(".") * known
    cells[-1] = ord(ending)
    return cells.T

"""Tables of which only the ids and positions matter."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..limits import MAX_STOPS
from .case import joint_positions, open_limited
from .customers import curb
from .positions import Positions
from .table import Reading


class Points(NamedTuple):
    """The rows of one or more tables, one after another. `counts` has each table's share."""

    ids: list[str]
    curbs: list[str]
    positions: Positions
    counts: list[int]


def read_points(sources: list[Any], reading: Reading, needs_earth: bool) -> Points:
    """Read tables of points, leaving their errors in `reading`."""
    opened = (open_limited(reading, "points", source, MAX_STOPS) for source in sources)
    tables = [table for table in opened if table]
    for table in tables:
        table.require()
        table.assign_ids()
    rows = [row for table in tables for row in table.rows]
    return Points(
        [row.id for row in rows],
        [curb(row) for row in rows],
        joint_positions(tables, needs_earth),
        [len(table.rows) for table in tables],
    )

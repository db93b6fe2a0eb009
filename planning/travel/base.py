"""What a job needs to know of travel, whatever its source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...monitor import Monitor
from ..tables.positions import Positions

Indices = NDArray[np.intp]
Figures = tuple[NDArray[np.float64], NDArray[np.float64]]  # seconds, metres; NaN for no path


@dataclass(frozen=True)
class Line:
    """A leg that follows no street. A road's leg has the same two attributes."""

    line: Any
    steps: tuple[Any, ...] = ()


class Travel:
    """Travel between a job's places, for one size of vehicle."""

    def __init__(self, positions: Positions) -> None:
        self.positions = positions
        self.snap_m: Sequence[float] = [0.0] * len(positions.xy)
        self.why: Sequence[str] = [""] * len(positions.xy)  # a place cannot be reached
        self.streets: Any = None  # the network's edges, if there is one

    def figures(self, origins: Indices, destinations: Indices, monitor: Monitor) -> Figures:
        """The seconds and metres from each origin to each destination."""
        raise NotImplementedError

    def legs(self, pairs: Sequence[tuple[int, int]], monitor: Monitor) -> list[Any]:
        """What is drawn between each pair of places."""
        return [self.straight(start, end) for start, end in pairs]

    def straight(self, start: int, end: int) -> Line:
        ends = self.positions.xy[[start, end]]
        return Line(shapely.LineString(ends) if np.isfinite(ends).all() else None)

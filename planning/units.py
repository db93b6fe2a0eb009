"""From the user's numbers to whole ones. Needs round up and limits round down."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..algorithms.problem import UNLIMITED

TICKS_PER_S = 100
TICKS_PER_MIN = 60 * TICKS_PER_S
_LARGEST_LOAD = 2**36
_FINEST_POWER = 6
_FLOAT_NOISE = 1e-6  # so that 0.07 * 100, which is a shade over 7, counts as 7


def up(value: float, scale: float) -> int:
    """A need, in whole units."""
    return math.ceil(value * scale - _FLOAT_NOISE)


def down(value: float, scale: float, most: int) -> int:
    """A limit, in whole units. Infinity, and all past `most`, is `most`."""
    return math.floor(min(value * scale + _FLOAT_NOISE, most))


class LoadScale(NamedTuple):
    """How many whole units make one of the user's units of load."""

    units: float

    @classmethod
    def fitting(cls, loads: Sequence[float]) -> LoadScale:
        """The coarsest power of ten that makes every load whole, as far as the largest allows."""
        finest = math.floor(math.log10(_LARGEST_LOAD / max([*loads, 1])))
        finest = min(finest, _FINEST_POWER)
        for power in range(finest):
            if all(up(load, 10**power) == down(load, 10**power, UNLIMITED) for load in loads):
                return cls(10**power)
        return cls(10**finest)

    def need(self, load: float) -> int:
        return up(load, self.units)

    def limit(self, load: float) -> int:
        return down(load, self.units, UNLIMITED)

    def user(self, load: int) -> float:
        return round(load / self.units, _FINEST_POWER)

"""Driving times when speed depends on the time of day.

Speed changes under way, at each period's boundary, so leaving later never arrives earlier
(Ichoua, Gendreau and Potvin). These two functions run as they are in `evaluate`, and compiled
in the kernels. A period is (from time, speed in thousandths); the first also covers all before.
"""

from __future__ import annotations

from typing import Any

from .problem import NORMAL_SPEED


def arrival(periods: Any, leave: int, usual: int) -> int:
    """When a drive that takes `usual` at normal speed ends."""
    left = usual * NORMAL_SPEED
    clock = leave
    last = len(periods) - 1
    for period in range(last):
        covered = (periods[period + 1][0] - clock) * periods[period][1]
        if covered >= left:
            last = period
            break
        if covered > 0:
            left -= covered
            clock = periods[period + 1][0]
    return clock + usual if last < 0 else clock - (-left // periods[last][1])


def latest_departure(periods: Any, arrive: int, usual: int) -> int:
    """The last moment to start a drive that must end by `arrive`."""
    left = usual * NORMAL_SPEED
    clock = arrive
    first = 0
    for period in range(len(periods) - 1, 0, -1):
        covered = (clock - periods[period][0]) * periods[period][1]
        if covered >= left:
            first = period
            break
        if covered > 0:
            left -= covered
            clock = periods[period][0]
    return clock - usual if len(periods) == 0 else clock + (-left // periods[first][1])

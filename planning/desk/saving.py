"""The part of a roster that a plan's layers do not show: which trucks are out of service."""

from __future__ import annotations

import json
from collections.abc import Mapping

from ...algorithms.problem import Driver
from ..job import Job
from .roster import Roster

_KEY = "out_of_service"


def lost_info(job: Job, roster: Roster) -> dict[str, str]:
    """What a plan records of its lost trucks: each one's day, vehicle and driver."""
    lost = [
        (job.days[day], job.vehicles[kind].id, unit + 1)
        for day, (kind, unit) in sorted(roster.lost)
    ]
    return {_KEY: json.dumps(lost, ensure_ascii=False)} if lost else {}


def read_lost(job: Job, info: Mapping[str, str]) -> frozenset[tuple[int, Driver]]:
    """The lost trucks that a plan records, as far as the job still has them."""
    kinds = {vehicle.id: kind for kind, vehicle in enumerate(job.vehicles)}
    return frozenset(
        (job.days.index(day), Driver(kinds[vehicle], driver - 1))
        for day, vehicle, driver in json.loads(info.get(_KEY, "[]"))
        if day in job.days and vehicle in kinds
    )

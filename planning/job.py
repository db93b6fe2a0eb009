"""A job that is ready to solve: checked tables, one set of travel times, and the Problem."""

from __future__ import annotations

import functools
import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..algorithms.problem import Problem
from ..monitor import Monitor
from .advice import advice
from .options import Inputs
from .problems import Scales, build_problem
from .tables.case import Case, read_case
from .tables.records import Customer, Depot, Vehicle
from .tables.table import Reading
from .travel.base import Travel
from .travel.choice import check_travel, choose_travel

Drive = tuple[int, int, int]  # a vehicle, and the places that it drives from and to


@dataclass(frozen=True, eq=False)
class Job:
    """Places are numbered as in the Problem: customers, then depots. `travel` is by vehicle."""

    inputs: Inputs
    case: Case
    travel: list[Travel]
    scales: Scales
    problem: Problem
    _legs: dict[tuple[Travel, int, int], Any] = field(default_factory=dict)

    @property
    def customers(self) -> list[Customer]:
        return self.case.customers

    @property
    def depots(self) -> list[Depot]:
        return self.case.depots

    @property
    def vehicles(self) -> list[Vehicle]:
        return self.case.vehicles

    @property
    def days(self) -> tuple[str, ...]:
        return self.case.days

    @property
    def streets(self) -> Any:
        """The network's edges, if the job is on roads."""
        return self.travel[0].streets

    @functools.cached_property
    def ids(self) -> list[str]:
        """The id of each place."""
        return self.case.ids

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest that changes when a table or a travel time does."""
        case = self.case
        digest = hashlib.sha256(
            repr((case.depots, case.products, case.traffic, case.days)).encode()
        )
        for record in map(vars, (*case.customers, *case.vehicles)):
            digest.update(repr({**record, "skills": sorted(record["skills"])}).encode())
        for array in (case.positions.xy.round(6), self.problem.time, self.problem.distance):
            digest.update(array.ravel().data)
        return digest.hexdigest()[:16]

    def legs(self, drives: Iterable[Drive], monitor: Monitor) -> dict[Drive, Any]:
        """The line and street-by-street steps of each drive. Each is searched for only once."""
        keys = {drive: (self.travel[drive[0]], drive[1], drive[2]) for drive in drives}
        new = defaultdict(list)
        for way, start, end in dict.fromkeys(keys.values()):
            if (way, start, end) not in self._legs:
                new[way].append((start, end))
        for way, pairs in new.items():
            for (start, end), leg in zip(pairs, way.legs(pairs, monitor), strict=True):
                self._legs[way, start, end] = leg
        return {drive: self._legs[key] for drive, key in keys.items()}


def read_tables(inputs: Inputs, monitor: Monitor) -> tuple[Case, Reading]:
    """Read a job's tables. Their errors wait in the `Reading`, to be raised with any others."""
    reading = Reading(monitor, inputs.crs, inputs.encoding, inputs.decimal)
    case = read_case(inputs, reading)
    check_travel(inputs, reading)
    return case, reading


def prepare(
    inputs: Inputs,
    monitor: Monitor | None = None,
    threads: int | None = None,
    tables: tuple[Case, Reading] | None = None,
) -> Job:
    """Check the tables, load the roads and work out the travel times."""
    monitor = monitor or Monitor()
    monitor.progress(0, "Reading tables")
    case, reading = tables or read_tables(inputs, monitor)
    reading.finish()
    for warning in advice(case, inputs):
        monitor.warn(warning)
    travel = choose_travel(case, inputs, reading, threads, monitor.part(0.05, 0.5, "Reading roads"))
    scales = Scales.fitting(case.customers)
    problem = build_problem(case, inputs, travel, scales, monitor.part(0.5, 1, "Travel times"))
    return Job(inputs, case, travel, scales, problem)

"""What both models share: each customer once, the fleet, stock, depots, and the objective."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ...problem import NEVER
from ...solution import Route, Solution
from ..common.job import Job
from .program import Floats, Indices, Program

Sum = list[tuple[ArrayLike, ArrayLike]]  # pairs of columns and factors


class Form(ABC):
    """A model whose first columns are yes-or-no choices, each for one kind of vehicle."""

    def __init__(self, job: Job, kinds: Indices) -> None:
        self.job, self.kinds = job, kinds
        self.program = Program()
        self.choices = self.program.columns(len(kinds), 0, 1, whole=True)
        self.outlay: Sum = []
        self.freshness: Sum = []
        self.late_stops: Sum = []

    @abstractmethod
    def choices_of(self, solution: Solution) -> list[int]:
        """The choices that make a plan, or one like it that is no dearer."""

    @abstractmethod
    def routes_of(self, chosen: Indices) -> list[Route]:
        """The routes that some choices make."""

    def tighten(self, values: Floats, must_serve: Indices) -> bool:
        """Cut off a fractional solution, and say whether that was possible."""
        return False

    def correct(self, values: Floats) -> bool:
        """Cut off a solution that the model misjudged, and say whether it had."""
        return False

    def finish(self, visits: tuple[Indices, Indices], starts: Indices) -> None:
        """Add the plan's rules, given (customer, choice) pairs and the choices that set out."""
        job, model, program = self.job, self.job.model, self.program
        self.visits = customers, visiting = visits
        program.rows(len(job.sites), 0, 1, (customers, visiting, 1))
        counts, depots = np.diff(job.first_slots), model.vehicles["depot"]
        kinds = np.arange(len(counts))
        self.fleet = program.columns(len(counts), 0, counts, whole=True)
        program.rows(len(counts), 0, 0, (self.kinds[starts], starts, 1), (kinds, self.fleet, -1))
        supplier = depots[self.kinds[visiting]]
        for good in range(job.goods):
            unit = max(1, model.needs[:, good].max())
            stock = np.minimum(model.stock[:, good], model.needs[:, good].sum()) / unit
            needs = model.needs[customers, good] / unit
            program.rows(len(stock), 0, stock, (supplier, visiting, needs))
        if model.depot_costs.any():
            opened = program.columns(len(model.depot_costs), 0, 1, whole=True)
            rows = np.arange(len(job.sites) * len(opened)).reshape(len(job.sites), -1)
            served_from = (rows[customers, supplier], visiting, 1)
            program.rows(rows.size, -np.inf, 0, served_from, (rows, opened, -1))
            self.outlay.append((opened, model.depot_costs))
        if model.max_late_stops < NEVER:
            program.rows(1, 0, model.max_late_stops, *((0, *term) for term in self.late_stops))
        self._value = self.outlay if job.linear else [(self._compromise(), 1)]

    def value(self) -> Floats:
        """The objective's factor for each column."""
        return self.program.total(*self._value)

    def _compromise(self) -> Indices:
        """A column that is no less than either line of the blend (Rabbani and others' 19, 20)."""
        value = self.program.columns(1, -np.inf, np.inf)
        for constant, *rates in self.job.model.blend:
            terms = [
                (0, columns, -rate * np.asarray(factors))
                for rate, total in zip(rates, (self.outlay, self.freshness), strict=True)
                for columns, factors in total
            ]
            self.program.rows(1, constant, np.inf, (0, value, 1), *terms)
        return value

"""The arc model's rows for time: windows, lateness and the age of the goods."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...problem import NEVER
from .program import Floats, Indices

if TYPE_CHECKING:
    from .arcs import Arcs


class Times:
    """Times count in hundredths of the day's span, each of `tick` ticks, to keep numbers small."""

    def __init__(self, arcs: Arcs) -> None:
        """Keep service inside the windows and the depots' hours (Sharifi and Ahmadi's 3.10 on)."""
        self._arcs, self.job, self.program, self.size = arcs, arcs.job, arcs.program, arcs.size
        sites, program, each = self.job.sites, self.program, np.arange(self.size)
        ready = arcs.vehicles["start"] + arcs.vehicles["load_time"]
        longest = np.zeros(self.size + 1, np.int64)
        np.maximum.at(longest, arcs.tails, arcs.drives)
        rests = arcs.vehicles["rest_earliest"] + arcs.vehicles["rest_time"]
        horizon = self.job.model.windows[:, 0].max() + ready.max(initial=0) + longest.sum()
        horizon += sites["unload"].sum() + 2 * rests.max(initial=0)
        horizon = max(1, min(horizon, arcs.vehicles["end"].max(initial=0)))
        self.tick = tick = horizon / 100
        opens = np.minimum(sites["open"], horizon) / tick
        due = np.minimum(sites["due"], horizon) / tick
        serve = program.columns(self.size, opens, due)
        self._busy = (np.append(sites["unload"], 0)[arcs.tails] + arcs.drives) / tick
        self._follow(serve, opens, due)
        first, last = arcs.starts, arcs.ends
        arrive = (arcs.heads[first], first, -ready[first] / tick - self._busy[first])
        program.rows(self.size, 0, np.inf, (each, serve, 1), arrive)
        end = np.minimum(arcs.vehicles["end"][last], horizon) / tick
        sooner = np.maximum(0, due[arcs.tails[last]] + self._busy[last] - end)
        program.rows(self.size, -np.inf, due, (each, serve, 1), (arcs.tails[last], last, sooner))
        self._choose_windows(serve, due)
        self._charge_lateness(serve, due)
        self.age = program.columns(self.size, 0, 100)
        if (self.job.model.customers["perishables"] > 0).any() or (
            arcs.vehicles["max_time"] < NEVER
        ).any():
            self._keep_age(serve, opens, due)

    def _follow(self, times: Indices, low: Floats, high: Floats) -> None:
        """A time at an arc's head is at least that at its tail, the unloading and the drive."""
        arcs, rows, tails, heads = self._inner_links()
        slack, each = high[tails] - low[heads], np.arange(len(tails))
        terms = (each, times[tails], 1), (each, times[heads], -1)
        used = (rows, arcs, self._busy[arcs] + slack[rows])
        self.program.rows(len(tails), -np.inf, slack, *terms, used)

    def _inner_links(self) -> tuple[Indices, Indices, Indices, Indices]:
        """The arcs between customers, each one's link, and the links' tails and heads."""
        arcs = np.intersect1d(self._arcs.entering, self._arcs.leaving)
        links, rows = np.unique(self._arcs.link_of[arcs], return_inverse=True)
        tails, heads = np.divmod(self._arcs.links[links], self.size + 1)
        return arcs, rows, tails, heads

    def _choose_windows(self, serve: Indices, due: Floats) -> None:
        """Service is before or after each gap between windows (Hosseini and Kamali's 8)."""
        for customer, wishes in enumerate(self._arcs.problem.customers):
            for (_, closes), (opens, _) in pairwise(wishes.windows):
                after = self.program.columns(1, 0, 1, whole=True)
                time, beyond = (0, serve[customer], 1), max(0, due[customer] - closes / self.tick)
                self.program.rows(1, -np.inf, closes / self.tick, time, (0, after, -beyond))
                self.program.rows(1, 0, np.inf, time, (0, after, -opens / self.tick))

    def _charge_lateness(self, serve: Indices, due: Floats) -> None:
        """The last two terms of Rabbani and others' (1)."""
        model, program, each = self.job.model, self.program, np.arange(self.size)
        closes = model.customers["close"] / self.tick
        most = np.maximum(0, due - closes)
        self.late = program.columns(self.size, 0, most)
        self.is_late = program.columns(self.size, 0, 1, whole=model.max_late_stops < NEVER)
        self.late_rates = model.customers["late_cost"] * self.tick / model.minute
        program.rows(self.size, -np.inf, closes, (each, serve, 1), (each, self.late, -1))
        program.rows(self.size, -np.inf, 0, (each, self.late, 1), (each, self.is_late, -most))
        self._arcs.outlay.append((self.late, self.late_rates))
        self._arcs.late_stops.append((self.is_late, 1))

    def _keep_age(self, serve: Indices, opens: Floats, due: Floats) -> None:
        """The time since the truck left: for freshness, shelf life (10, 11) and longest hours."""
        customers, program, age = self.job.model.customers, self.program, self.age
        each, oldest = np.arange(self.size), np.minimum(customers["shelf_life"] / self.tick, due)
        program.high[age] = oldest
        self._follow(age, np.zeros(self.size), oldest)
        arcs, rows, tails, heads = self._inner_links()
        slack, links = due[heads] - opens[tails] + oldest[tails], np.arange(len(tails))
        left_later = [(links, serve[heads], 1), (links, age[heads], -1)]
        left_later += [(links, serve[tails], -1), (links, age[tails], 1)]
        program.rows(len(tails), -np.inf, slack, *left_later, (rows, arcs, slack[rows]))
        into, last = self._arcs.entering, self._arcs.ends
        program.rows(
            self.size, 0, np.inf, (each, age, 1), (self._arcs.heads[into], into, -self._busy[into])
        )
        hours = (self._arcs.vehicles["max_time"] - self._arcs.vehicles["load_time"])[
            last
        ] / self.tick
        sooner = np.maximum(0, oldest[self._arcs.tails[last]] + self._busy[last] - hours)
        program.rows(
            self.size, -np.inf, oldest, (each, age, 1), (self._arcs.tails[last], last, sooner)
        )
        self._arcs.freshness.append((into, customers["perishables"][self._arcs.heads[into]]))
        self._arcs.freshness.append((age, -customers["decay"] * self.tick))

"""A plan that is being edited, with undo. The review panel only shows this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import InputError
from ...monitor import Monitor
from ..assignment import read_assignment
from ..job import Job
from ..options import Search
from ..plan_rows import records
from ..result import Plan
from . import edits
from .changes import Change, list_changes
from .optimising import optimise
from .places import Place, best_places
from .roster import UNSERVED, Pick, Roster, routes_of
from .saving import read_lost
from .telling import Teller
from .views import Stop

UNDO_STEPS = 200


class Spare(NamedTuple):
    """A kind of vehicle of which some stand idle. With no vehicles table there is no count."""

    vehicle: str
    idle: int | None


class Desk:
    """One plan of one job. Days are labels, and stops are those of `views`.

    `rows` always tells the roster as it stands, under the job's inputs: these need not be the
    ones that the plan was made from.
    """

    def __init__(self, job: Job, plan: Plan) -> None:
        self.job = job
        given = read_assignment(job, plan, lenient=True)
        self._dropped, self._truckless = given.dropped, given.lost
        self.roster = replace(Roster.of(given), lost=read_lost(job, plan.info))
        self._customers = {own.id: index for index, own in enumerate(job.customers)}
        self._teller = Teller(job)
        self._past: list[Roster] = []
        self._future: list[Roster] = []
        self.rows = self._teller.rows(self.roster)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def tells(self, plan: Plan) -> bool:
        """Whether a saved plan says what `rows` does: its inputs and stops have not changed."""
        fields = ("day", "route", "seq", "customer", "serve", "vehicle", "driver", "trip", "locked")
        saved = Counter(tuple(row[name] for name in fields) for row in records(plan.stops))
        stops = (row for route in self.rows.routes.values() for row in route["stops"])
        own = Counter(tuple(row[name] for name in fields) for row in stops)
        same_inputs = plan.info.get("fingerprint") == self.job.fingerprint
        return (
            same_inputs and saved == own and len(plan.legs) == own.total() + len(self.rows.routes)
        )

    def cancelled(self) -> list[Change]:
        """What the plan had that the job no longer has: customers, and kinds of vehicle."""
        before = self.roster.with_routes(routes_of(self._truckless))
        return list_changes(self.job, before, self.roster, self._dropped)

    def adopt(self, roster: Roster) -> None:
        """Make a roster the current one, as a step that can be undone."""
        if roster != self.roster:
            earlier = self.roster
            self._show(roster)
            self._past, self._future = [*self._past, earlier][-UNDO_STEPS:], []

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def changes_since(self, earlier: Roster) -> list[Change]:
        return list_changes(self.job, earlier, self.roster)

    def move(self, day: str, stops: Sequence[Stop], route: int, seq: int | None = None) -> None:
        """Put stops on a route, before its stop `seq` or at their best places; 0 takes them off."""
        index = self._day(day)
        if route != UNSERVED and (index, route) not in self.roster.routes:
            raise InputError(f"There is no route {route} on {day}.")
        self.adopt(edits.move(self.job, self.roster, index, self._picks(day, stops), route, seq))

    def open_route(self, day: str, stops: Sequence[Stop], vehicle: str) -> None:
        kind = [own.id for own in self.job.vehicles].index(vehicle)
        picks = self._picks(day, stops)
        self.adopt(edits.open_route(self.job, self.roster, self._day(day), picks, kind))

    def lock(self, day: str, stops: Sequence[Stop], locked: bool = True) -> None:
        visits = [(self._day(day), pick.customer) for pick in self._picks(day, stops)]
        self.adopt(self.roster.with_locks(visits, locked))

    def toggle_reload(self, day: str, stop: Stop) -> None:
        self.adopt(edits.toggle_reload(self.roster, self._day(day), *self._picks(day, [stop])))

    def lose_truck(self, day: str, route: int) -> None:
        self.adopt(edits.lose_trucks(self.job, self.roster, [(self._day(day), route)]))

    def has_lost_trucks(self, day: str) -> bool:
        return any(when == self._day(day) for when, _ in self.roster.lost)

    def restore_trucks(self, day: str) -> None:
        lost = frozenset(own for own in self.roster.lost if own[0] != self._day(day))
        self.adopt(replace(self.roster, lost=lost))

    def spares(self, day: str) -> list[Spare]:
        counted = self.job.inputs.vehicles is not None
        return [
            Spare(vehicle.id, len(idle) if counted else None)
            for kind, vehicle in enumerate(self.job.vehicles)
            if (idle := self.roster.idle(self.job.problem, self._day(day), kind))
        ]

    def time_limits(self) -> dict[str, float]:
        """The minutes that each kind of vehicle may work."""
        problem = self.job.problem
        return {
            own.id: min(vehicle.max_time, end - start) / problem.scale.minute
            for own, vehicle in zip(self.job.vehicles, problem.vehicles, strict=True)
            for start, end in [problem.shift(vehicle)]
        }

    def best_places(self, day: str, stop: Stop) -> list[Place]:
        return best_places(self.job, self.roster, self._day(day), *self._picks(day, [stop]))

    def take(self, place: Place) -> None:
        """Move a stop to one of its best places."""
        self.adopt(self.roster.with_routes(place.routes))

    def search(
        self, day: str | None, budget: Search, monitor: Monitor, max_moved: int | None = None
    ) -> Roster:
        """Re-optimise what is not locked, for `adopt`. This alone may run on another thread."""
        index = None if day is None else self._day(day)
        start = edits.fit_fleet(self.job, self.roster)
        found, _ = optimise(self.job, start, budget, monitor, max_moved, index)
        Teller(self.job).rows(found)  # finds the new legs' paths, which the job keeps
        return found

    def _day(self, day: str) -> int:
        return self.job.days.index(day)

    def _picks(self, day: str, stops: Sequence[Stop]) -> list[Pick]:
        picks = [Pick(stop.route, stop.seq, self._customers[stop.customer]) for stop in stops]
        routes = self.roster.of_day(self._day(day))
        for number, seq, customer in picks:
            there = routes[number].customers[seq - 1 : seq] if number in routes else ()
            if number != UNSERVED and there != (customer,):
                raise InputError(f"{self.job.ids[customer]} has moved meanwhile. Select it again.")
        return picks

    def _step(self, source: list[Roster], sink: list[Roster]) -> None:
        if source:
            sink.append(self.roster)
            self._show(source.pop())

    def _show(self, roster: Roster) -> None:
        self.rows, self.roster = self._teller.rows(roster), roster

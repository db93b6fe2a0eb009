"""What a dispatcher can do to a roster. Any rule may be broken: the plan then says so."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...algorithms.problem import Driver
from ...algorithms.solution import RELOAD, Route
from ...errors import InputError
from ..job import Job
from .places import inserted
from .roster import UNSERVED, Key, Pick, Roster, position, with_stops

_GAP = -2  # holds the place of the stops that are being dropped in


def move(
    job: Job, roster: Roster, day: int, picks: Sequence[Pick], number: int, seq: int | None = None
) -> Roster:
    """Put stops on a route, before its stop `seq` or else each at its best place in it."""
    changed = roster.without(day, picks)
    if number == UNSERVED:
        return roster.with_routes(changed)
    host = roster.routes[day, number]
    if seq is None:
        route = changed.get((day, number), host)
        for pick in picks:
            route = inserted(job.problem, route, pick.customer)
    else:
        route = _dropped_in(host, picks, number, seq)
    moved = roster.with_routes(changed | {(day, number): route})
    if roster.is_locked(host):  # it stays so
        return moved.with_locks([(day, pick.customer) for pick in picks], True)
    return moved


def _dropped_in(host: Route, picks: Sequence[Pick], number: int, seq: int) -> Route:
    gone = {position(host, pick.seq) for pick in picks if pick.route == number}
    marked = [None if at in gone else stop for at, stop in enumerate(host.stops)]
    marked.insert(position(host, seq), _GAP)
    stops = [stop for stop in marked if stop is not None]
    at = stops.index(_GAP)
    return with_stops(host, [*stops[:at], *(pick.customer for pick in picks), *stops[at + 1 :]])


def open_route(job: Job, roster: Roster, day: int, picks: Sequence[Pick], kind: int) -> Roster:
    """Give stops to an idle vehicle of a kind."""
    if not (idle := roster.idle(job.problem, day, kind)):
        raise InputError(f"Every {job.vehicles[kind].id} has a route. Add one to the vehicles.")
    route = Route(day, kind, idle[0], ())
    for pick in picks:
        route = inserted(job.problem, route, pick.customer)
    return roster.with_routes(roster.without(day, picks) | {(day, roster.next_number(day)): route})


def toggle_reload(roster: Roster, day: int, pick: Pick) -> Roster:
    """Have the truck go back to load before a stop, or no longer."""
    route = roster.routes[day, pick.route]
    stops, at = list(route.stops), position(route, pick.seq)
    if at and stops[at - 1] == RELOAD:
        del stops[at - 1]
    else:
        stops.insert(at, RELOAD)
    return roster.with_routes({(day, pick.route): with_stops(route, stops)})


def lose_trucks(job: Job, roster: Roster, keys: Sequence[Key]) -> Roster:
    """Take the trucks of some routes out of service, and `fit_fleet` what they were to carry.

    A job with no vehicles table is taken to have only the trucks that the plan uses.
    """
    lost = {(day, roster.routes[day, number].driver) for day, number in keys}
    if job.inputs.vehicles is None:
        lost |= {
            (day, Driver(kind, unit))
            for day in {day for day, _ in keys}
            for kind in range(len(job.vehicles))
            for unit in roster.idle(job.problem, day, kind)
        }
    return fit_fleet(job, replace(roster, lost=roster.lost | lost))


def fit_fleet(job: Job, roster: Roster) -> Roster:
    """Hand each route that has no truck to an idle one of its kind, or else take it apart."""
    for key, route in sorted(roster.routes.items(), key=lambda pair: -len(pair[1].stops)):
        gone = route.unit >= job.vehicles[route.vehicle].count
        if gone or (route.day, route.driver) in roster.lost:
            idle = roster.idle(job.problem, route.day, route.vehicle)
            spare = replace(route, unit=idle[0]) if idle else replace(route, stops=())
            roster = roster.with_routes({key: spare})
    return roster

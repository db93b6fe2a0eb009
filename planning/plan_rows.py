"""A plan's rows gathered route by route, which is how the panel and the sheets read it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from .result import Plan

Row = dict[str, Any]
RouteLayers = dict[str, list[Row]]
ROUTE_LAYERS = ("routes", "legs", "stops", "steps", "timeline", "cargo")
_ORDER = ("seq", "step", "start_min", "end_min")


@dataclass(frozen=True)
class PlanRows:
    """`routes` is keyed by day and route number, in that order. An empty cell is None."""

    days: tuple[str, ...]
    routes: dict[tuple[str, int], RouteLayers]
    unserved: list[Row]
    depots: list[Row]
    info: dict[str, str] = field(default_factory=dict)  # as a saved plan records it

    @classmethod
    def of(cls, plan: Plan) -> PlanRows:
        found: dict[Any, RouteLayers] = defaultdict(lambda: {name: [] for name in ROUTE_LAYERS})
        for name in ROUTE_LAYERS:
            layer = plan.layers[name]
            for row in records(
                layer.sort_values([key for key in _ORDER if key in layer], kind="stable")
            ):
                found[row["day"], row["route"]][name].append(row)
        if edited := [key for key, own in found.items() if not _agree(own)]:
            raise InputError(
                "Route {1} ({0}): its stops no longer match its legs. ".format(*edited[0])
                + "The plan was edited by hand: evaluate it again."
            )
        order = sorted(found, key=lambda key: ((*plan.days, key[0]).index(key[0]), key[1]))
        routes = {key: found[key] for key in order}
        return cls(plan.days, routes, records(plan.unserved), records(plan.depots), plan.info)

    def changed_routes(self, old: PlanRows | None) -> list[tuple[str, int]]:
        """The routes that came, went or were told anew since some earlier rows."""
        earlier = old.routes if old else {}
        return [
            key for key in self.routes | earlier if self.routes.get(key) is not earlier.get(key)
        ]

    def of_day(self, day: str) -> list[RouteLayers]:
        return [own for (when, _), own in self.routes.items() if when == day]


def records(frame: Any) -> list[Row]:
    """A frame's rows, as plain values."""
    columns = [frame[name].tolist() for name in frame.columns]
    cleaned = ([None if cell != cell else cell for cell in column] for column in columns)
    return [dict(zip(frame.columns, cells, strict=True)) for cells in zip(*cleaned, strict=True)]


def _agree(route: RouteLayers) -> bool:
    stops = [(stop["seq"], stop["customer"]) for stop in route["stops"]]
    legs = [(leg["seq"], leg["to_id"]) for leg in route["legs"]]
    return len(route["routes"]) == 1 and bool(stops) and stops == legs[:-1]

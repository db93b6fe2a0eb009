"""What a sheet's maps show, and their drawing for a web page."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..colours import RED, WHITE
from ..drawing import Bounds, Frame, Markup, SvgMap, bounds_of
from ..street_map import credit_line
from .sheet import Sheet

CLOSE_UP = 1.7  # how much larger the stops must come out to get a map of their own
_MAIN_ROADS = re.compile("motorway|trunk|primary|secondary|freeway|highway|arterial", re.IGNORECASE)


def extents(sheet: Sheet) -> list[Bounds]:
    """The whole route; and before that the stops alone, if they lie far from the depot."""
    points = [call.point for call in sheet.stops]
    whole = bounds_of([sheet.route["geometry"], *points])
    near = bounds_of([*(leg["geometry"] for leg in sheet.layers["legs"][1:-1]), *points])
    if whole is None or near is None:
        return [whole] if whole else []
    closer = Frame(near, 400, 300, False).scale > CLOSE_UP * Frame(whole, 400, 300, False).scale
    return [near, whole] if closer and len(points) > 1 else [whole]


class Maps:
    """Draws routes over a plan's street map, if it has one."""

    def __init__(self, streets: Any, on_earth: bool) -> None:
        self.on_earth, self.credit = on_earth, credit_line(streets)
        self._streets = np.empty(0, object) if streets is None else streets.geometry.to_numpy()
        kinds = () if streets is None else streets["class"]
        self._main = np.array([bool(_MAIN_ROADS.search(str(kind))) for kind in kinds], bool)

    def of_route(self, sheet: Sheet) -> list[Markup]:
        """A map with numbered stops, and perhaps a smaller one of the way there."""
        found, line, drawn = extents(sheet), [sheet.route["geometry"]], []
        for at, bounds in enumerate(found):
            size = (230, 400) if at else (480, 400) if len(found) > 1 else _fitting(bounds)
            chart = self._backdrop(bounds, *size, minor=not at)
            chart.lines(line, WHITE, 5)
            chart.lines(line, sheet.colour, 2.2 if at else 2.8)
            chart.arrows(line, sheet.colour)
            chart.depots([depot["geometry"] for depot in sheet.depots], 18)
            if at:
                chart.dots([call.point for call in sheet.stops], sheet.colour, 3)
            else:
                colours = {False: sheet.colour, True: RED}
                chart.numbers([(c.point, c.seq, colours[bool(c.problems)]) for c in sheet.stops])
            drawn.append(chart.svg("The whole route" if at else f"{sheet.title}: the stops"))
        return drawn

    def of_day(self, sheets: Sequence[Sheet], unserved: Sequence[Any]) -> Markup:
        """All of a day's routes, and in red those who are on none."""
        bounds = bounds_of([sheet.route["geometry"] for sheet in sheets])
        if bounds is None:
            return Markup()
        chart = self._backdrop(bounds, *_fitting(bounds), minor=False)
        for sheet in sheets:
            chart.lines([sheet.route["geometry"]], sheet.colour, 1.8)
            chart.dots([call.point for call in sheet.stops], sheet.colour, 3)
        chart.dots(unserved, RED, 5)
        chart.depots([depot["geometry"] for sheet in sheets for depot in sheet.depots], 16)
        return chart.svg("The day's routes")

    def _backdrop(self, bounds: Bounds, width: int, height: int, minor: bool) -> SvgMap:
        chart = SvgMap(bounds, width, height, self.on_earth)
        if minor:
            chart.lines(self._streets[~self._main], "#d9dce1", 0.7)
        chart.lines(self._streets[self._main], "#bfc4cc", 1.3)
        return chart


def _fitting(bounds: Bounds) -> tuple[int, int]:
    """A size in pixels that leaves the discs readable on a phone."""
    west, south, east, north = bounds
    return (480, 420) if north - south > 0.7 * (east - west) else (480, 340)

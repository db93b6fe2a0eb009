"""The drive from one stop to the next: its line, and directions street by street."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..tables import Network
from .dijkstra import MM, MS
from .moves import STRAIGHT_DEGREES, Moves

_TURN_DEGREES = 55.0  # a bend this sharp at a junction is told even if the street keeps its name
_SHARP_DEGREES = 125.0


@dataclass
class Step:
    """A manoeuvre, and the drive that follows it."""

    turn: str
    name: str
    lon: float
    lat: float
    angle: float = 0.0  # degrees; right is positive
    exit: int = 0  # of a roundabout, counted from 1
    metres: float = 0.0
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Leg:
    """A path. Its time and length are those in the matrix."""

    line: shapely.LineString
    arcs: np.ndarray = field(repr=False)
    _weight: np.ndarray = field(repr=False)
    _network: Network = field(repr=False)
    _moves: Moves = field(repr=False)

    @property
    def seconds(self) -> float:
        return float(self._weight[:, MS].sum() / 1000)

    @property
    def metres(self) -> float:
        return float(self._weight[:, MM].sum() / 1000)

    @cached_property
    def steps(self) -> list[Step]:
        """The directions. Their metres and seconds add up to the leg's."""
        edges, lines = self._network.edges, self._network.lines
        names, circling, kinds = (
            edges[column].to_numpy()[self.arcs // 2] for column in ("name", "roundabout", "class")
        )
        driven = np.flatnonzero(self._weight[:, MM])
        if not len(driven):
            return []
        first, last = driven[0], driven[-1]
        steps = [Step("depart", names[first], *self.line.coords[0])]
        for place, arc in enumerate(self.arcs.tolist()):
            if first < place <= last:
                step, before = steps[-1], int(self.arcs[place - 1])
                angle = float(lines.turn_angle(before, arc))
                at = lines.points[lines.ends[arc], :2].tolist()
                junction = self._moves.degree[self._network.tail[arc]] > 2
                if circling[place - 1] and step.turn == "roundabout":
                    step.exit += not circling[place] or self._has_exit(before)
                    step.name = names[place]
                elif arc == before ^ 1:
                    steps.append(Step("u_turn", names[place], at[0], at[1], 180.0))
                elif circling[place] and not circling[place - 1]:
                    steps.append(Step("roundabout", names[place], at[0], at[1], angle))
                elif kinds[place] == "ferry" != kinds[place - 1]:
                    steps.append(Step("ferry", names[place], at[0], at[1], angle))
                elif names[place] != step.name or (junction and abs(angle) >= _TURN_DEGREES):
                    steps.append(Step(_turn(angle), names[place], at[0], at[1], angle))
            steps[-1].seconds += float(self._weight[place, MS] / 1000)
            steps[-1].metres += float(self._weight[place, MM] / 1000)
        return steps

    def _has_exit(self, arc: int) -> bool:
        """Whether a road leaves the roundabout at the end of an arc."""
        moves = self._moves
        low, high = np.searchsorted(moves.tail, [arc, arc + 1])
        onward = moves.arc[moves.head[low:high]] // 2
        return not self._network.edges["roundabout"].to_numpy()[onward].all()


def _turn(angle: float) -> str:
    if abs(angle) < STRAIGHT_DEGREES:
        return "straight"
    degree = "slight_" if abs(angle) < _TURN_DEGREES else "sharp_" * (abs(angle) > _SHARP_DEGREES)
    return degree + ("right" if angle > 0 else "left")

"""Small SVG charts: lines that step down over time, and labelled points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ..colours import INK
from ..drawing import Markup, escape

WIDTH, HEIGHT = 450, 270
LEFT, RIGHT, TOP, BOTTOM = 62, 14, 12, 42
Point = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    """A range of values and its name."""

    label: str
    low: float
    high: float
    logarithmic: bool = False
    whole: bool = False

    @classmethod
    def around(cls, label: str, values: Sequence[float], whole: bool = False) -> Axis:
        low, high = min(values), max(values)
        room = 0.5 if whole else 0.08 * (high - low) or 0.01 * abs(high) or 1
        return cls(label, low - room, high + room, whole=whole)

    def share(self, value: float) -> float:
        """How far along a value lies. One beyond either end lies on it."""
        scale = math.log if self.logarithmic else float
        value = min(max(value, self.low), self.high)
        return (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def ticks(self) -> list[float]:
        if self.logarithmic:
            return [10.0**power for power in range(-3, 8) if self.low <= 10.0**power <= self.high]
        least = max((self.high - self.low) / 6, float(self.whole))
        power = 10 ** math.floor(math.log10(least))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= least)
        return [step * n for n in range(math.ceil(self.low / step), int(self.high // step) + 1)]


class Chart:
    """Two axes. Each call draws over the ones before."""

    def __init__(self, across: Axis, up: Axis) -> None:
        self._across, self._up = across, up
        self._parts: list[str] = []
        self._labels: list[Point] = []
        for tick in across.ticks():
            x, y = self._place((tick, up.low))
            self._parts.append(f'<path d="M{x:.1f} {TOP}V{y}" stroke="#e6e9ed"/>')
            self._text(x, y + 15, f"{tick:,.10g}")
        for tick in up.ticks():
            x, y = self._place((across.low, tick))
            self._parts.append(f'<path d="M{x} {y:.1f}H{WIDTH - RIGHT}" stroke="#e6e9ed"/>')
            self._text(x - 6, y + 4, f"{tick:,.10g}", "end")
        self._text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 9, across.label)
        self._parts.append('<g transform="rotate(-90)">')
        self._text((BOTTOM - TOP - HEIGHT) / 2, 15, up.label)
        self._parts.append("</g>")

    def steps(self, points: Sequence[Point], colour: str, faint: bool = False) -> None:
        """A line that keeps each value until the next. What is above the chart is left out."""
        first = next((at for at, (_, y) in enumerate(points) if y <= self._up.high), None)
        if first is None:
            return
        places = [self._place(point) for point in points[first:]]
        start = f"M{places[0][0]:.1f} {TOP if first else places[0][1]:.1f}"
        turns = (turn for turn, _ in groupby(f"H{x:.1f}V{y:.1f}" for x, y in places))
        pen = 'stroke-opacity=".3"' if faint else 'stroke-width="2"'
        self._parts.append(
            f'<path d="{start}{"".join(turns)}" fill="none" stroke="{colour}" {pen}/>'
        )

    def dot(self, point: Point, colour: str, label: str = "", tip: str = "") -> None:
        """A point, unless it is above the chart. A label that would cover another is left out."""
        if point[1] > self._up.high:
            return
        x, y = self._place(point)
        self._parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{colour}">'
            f"<title>{escape(tip)}</title></circle>"
        )
        if label and all(abs(x - u) > 16 or abs(y - v) > 11 for u, v in self._labels):
            self._labels.append((x, y))
            self._text(x + 5, y - 5, label, "start")

    def svg(self, label: str) -> Markup:
        return Markup(
            f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" font-size="11" fill="{INK}" '
            f'aria-label="{escape(label)}">{"".join(self._parts)}</svg>'
        )

    def _place(self, point: Point) -> Point:
        x = LEFT + self._across.share(point[0]) * (WIDTH - LEFT - RIGHT)
        return x, HEIGHT - BOTTOM - self._up.share(point[1]) * (HEIGHT - TOP - BOTTOM)

    def _text(self, x: float, y: float, words: str, anchor: str = "middle") -> None:
        self._parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
        )

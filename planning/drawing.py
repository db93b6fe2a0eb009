"""Self-contained HTML pages and small SVG maps. Whatever the user wrote stays text."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .colours import INK, RED

Bounds = tuple[float, float, float, float]
Points = NDArray[np.float64]

KM_PER_DEGREE = 111.2
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = f"""
*{{box-sizing:border-box}}
body{{margin:0 auto;padding:16px;max-width:60rem;color:{INK};background:#fff;
font:15px/1.35 system-ui,"Segoe UI",Tahoma,"Noto Sans","Noto Sans Arabic",sans-serif;
-webkit-print-color-adjust:exact;print-color-adjust:exact;overflow-wrap:break-word}}
h1{{font-size:1.6em;margin:0}}h2{{font-size:1.15em;margin:1.3em 0 .4em;break-after:avoid}}
table{{border-collapse:collapse;width:100%}}tr{{break-inside:avoid}}
th,td{{padding:.3em .5em;text-align:left;border-bottom:1px solid #d8dce1}}
th{{font-size:.85em;color:#56606b;border-bottom:2px solid {INK}}}
.number{{text-align:right;font-variant-numeric:tabular-nums}}
.problem{{color:{RED};font-weight:600}}.quiet{{color:#56606b}}
svg{{display:block;width:100%;height:auto;border:1px solid #d8dce1;border-radius:6px}}
"""


class Markup(str):
    """HTML that is already safe, and is not escaped again."""


def printable(value: Any) -> str:
    """A value as text, without the control characters that XML and workbooks refuse."""
    return _UNPRINTABLE.sub("", str(value))


def escape(value: Any) -> str:
    """A value for an attribute, a title or SVG text."""
    return value if isinstance(value, Markup) else html.escape(printable(value))


def text(value: Any) -> Markup:
    """A value for a page's body. A right-to-left name does not disturb what stands beside it."""
    return value if isinstance(value, Markup) else Markup(f"<bdi>{escape(value)}</bdi>")


def table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], numeric: Collection[int] = ()
) -> Markup:
    """A table. The columns whose positions are in `numeric` are set to the right."""

    def line(tag: str, cells: Sequence[Any]) -> str:
        opening = {False: f"<{tag}>", True: f'<{tag} class="number">'}
        parts = (f"{opening[at in numeric]}{text(cell)}</{tag}>" for at, cell in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return Markup(f"<table><thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>")


def page(title: str, body: str, css: str = "") -> str:
    """A whole page, which may run no script and fetch nothing. `body` is HTML."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{css}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


def bounds_of(shapes: Iterable[Any]) -> Bounds | None:
    """West, south, east and north of some geometries; None if none has a position."""
    points = shapely.get_coordinates(list(shapes))
    if not len(points):
        return None
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return float(west), float(south), float(east), float(north)


def spread(points: Points, gap: float, rounds: int = 60) -> Points:
    """Move markers apart until they are about `gap` from each other, so that each can be read."""
    turns = np.arange(len(points)) * 2.4
    moved = points + 0.01 * gap * np.c_[np.cos(turns), np.sin(turns)]  # parts those on one spot
    for _ in range(rounds):
        apart = moved[:, None] - moved
        distance = np.hypot(apart[..., 0], apart[..., 1]) + np.eye(len(points)) * gap
        overlap = np.maximum(gap - distance, 0)
        if overlap.max(initial=0) < 0.02 * gap:
            break
        push = 0.4 * (apart * (overlap / np.maximum(distance, 1e-9))[..., None]).sum(axis=1)
        moved += push / np.maximum(1, np.hypot(*push.T) / (0.2 * gap))[:, None]
    return moved


class Frame:
    """Fits some ground into a rectangle of the page. With `on_earth`, the ground is in degrees."""

    def __init__(
        self, bounds: Bounds, width: float, height: float, on_earth: bool = True, margin: float = 16
    ) -> None:
        west, south, east, north = bounds
        self.width, self.height, self.on_earth = width, height, on_earth
        self._centre = np.array([west + east, south + north]) / 2
        squeeze = math.cos(math.radians(self._centre[1])) if on_earth else 1.0
        least = 0.4 / KM_PER_DEGREE if on_earth else 1e-3
        self.scale = min(
            (width - 2 * margin) / max((east - west) * squeeze, least),
            (height - 2 * margin) / max(north - south, least),
        )
        self._factors = np.array([squeeze, -1]) * self.scale
        self._middle = np.array([width, height]) / 2

    def to_page(self, points: Any) -> Points:
        return (np.reshape(points, (-1, 2)) - self._centre) * self._factors + self._middle

    def to_ground(self, points: Any) -> Points:
        return (np.reshape(points, (-1, 2)) - self._middle) / self._factors + self._centre

    def ground(self) -> Bounds:
        """All that the rectangle shows."""
        (west, north), (east, south) = self.to_ground([(0, 0), (self.width, self.height)])
        return west, south, east, north

    def scale_bar(self) -> tuple[float, str]:
        """The length on the page of a round distance, and that distance in words."""
        most_km = self.width / 5 / self.scale * KM_PER_DEGREE
        power = 10 ** math.floor(math.log10(most_km))
        km = max(step * power for step in (1, 2, 5) if step * power <= most_km)
        return km / KM_PER_DEGREE * self.scale, f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"


class SvgMap(Frame):
    """An inline map. Each call draws over the ones before; sizes are in pixels."""

    def __init__(
        self, bounds: Bounds, width: float = 320, height: float = 240, on_earth: bool = True
    ) -> None:
        super().__init__(bounds, width, height, on_earth, margin=min(width, height) / 16)
        self._parts: list[str] = []

    def lines(self, shapes: Iterable[Any], colour: str, width: float = 1.5) -> None:
        paths = "".join(_path(shapely.get_coordinates(part)) for part in self._on_page(shapes))
        if paths:
            self._parts.append(
                f'<path d="{paths}" fill="none" stroke="{colour}" stroke-width="{width}"/>'
            )

    def arrows(self, shapes: Iterable[Any], colour: str, every: float = 70) -> None:
        """Arrowheads along lines, in the direction of driving."""
        for part in self._on_page(shapes):
            for along in np.arange(every / 2, part.length - 8, every):
                ends = shapely.line_interpolate_point(part, [along - 3, along + 3])
                (x, y), (next_x, next_y) = shapely.get_coordinates(ends)
                angle = math.degrees(math.atan2(next_y - y, next_x - x))
                self._parts.append(
                    f'<path d="M-1-4.5L8 0-1 4.5z" fill="{colour}" stroke="#fff" stroke-width=".8" '
                    f'transform="translate({x:.1f} {y:.1f})rotate({angle:.0f})"/>'
                )

    def dots(self, points: Iterable[Any], colour: str, radius: float = 2) -> None:
        for x, y in self.to_page(shapely.get_coordinates(list(points))):
            self._parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>')

    def numbers(self, stops: Sequence[tuple[Any, Any, str]], radius: float = 10) -> None:
        """A disc for each (point, label, colour). One that had to make room points to its place."""
        stops = [stop for stop in stops if stop[0] is not None]
        places = self.to_page(shapely.get_coordinates([point for point, _, _ in stops]))
        discs = spread(places, 2 * radius + 1)
        for place, disc in zip(places, discs, strict=True):
            self._parts.append(f'<path d="{_path(np.array([place, disc]))}" stroke="{INK}"/>')
        self.dots([point for point, _, _ in stops], INK, 1.8)
        for (x, y), (_, label, colour) in zip(discs, stops, strict=True):
            self._parts.append(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}" stroke="#fff" '
                f'stroke-width="1.5"/><text x="{x:.1f}" y="{y + 0.38 * radius:.1f}" fill="#fff" '
                f'font-size="{1.1 * radius:.1f}" font-weight="700" text-anchor="middle">'
                f"{escape(label)}</text>"
            )

    def depots(self, points: Iterable[Any], size: float = 12) -> None:
        for x, y in self.to_page(shapely.get_coordinates(list(points))):
            self._parts.append(
                f'<g transform="translate({x:.1f} {y:.1f})scale({size / 20:.2f})"><rect x="-10" '
                f'y="-10" width="20" height="20" rx="3" fill="{INK}" stroke="#fff" '
                'stroke-width="2"/>'
                '<path d="M0-7L4.3 6.2-7-2H7L-4.3 6.2z" fill="#fff"/></g>'
            )

    def svg(self, label: str = "Map") -> Markup:
        """The finished map, with a scale bar if it is of the earth."""
        bar = ""
        if self.on_earth:
            length, words = self.scale_bar()
            bar = (
                f'<path d="M8 {self.height - 12}v4h{length:.1f}v-4" fill="none" stroke="{INK}"/>'
                f'<text x="12" y="{self.height - 12}" font-size="10" fill="{INK}">{words}</text>'
            )
        return Markup(
            f'<svg viewBox="0 0 {self.width} {self.height}" role="img" stroke-linecap="round" '
            f'stroke-linejoin="round" aria-label="{escape(label)}">'
            f"{''.join(self._parts)}{bar}</svg>"
        )

    def _on_page(self, shapes: Iterable[Any]) -> Any:
        """The parts of lines that can be seen, with no more detail than can be."""
        lines = np.array([shape for shape in shapes if shape is not None], dtype=object)
        lines = shapely.transform(shapely.clip_by_rect(lines, *self.ground()), self.to_page)
        parts = shapely.get_parts(shapely.simplify(lines, 0.3, preserve_topology=False))
        return parts[shapely.length(parts) > 0.3]


def _path(points: Points) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())

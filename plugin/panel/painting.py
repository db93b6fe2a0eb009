"""How the panel's rows look: routes with their bars, stops, and the timeline beside them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QRect, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QFont, QPainter, QPen

from ...planning.colours import RED, WHITE, route_colour
from ...planning.desk.views import RouteView, Span, Stop
from ...planning.report.words import figure
from ...planning.sheets.sheet import hours_text, short
from ..assets import tr

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
WAITING, RESTING = "#f5b400", "#8a939e"
SMALL = 0.86  # of the font's size
_REASON_LETTERS = 58
_INSET = 8  # of the timeline, so that the first and last hour can be written


def faded(colour: Any, opacity: float) -> QColor:
    """A colour that lets the background through, and so suits a dark theme too."""
    clear = QColor(colour)
    clear.setAlphaF(opacity)
    return clear


class Brush:
    """Draws into one cell."""

    def __init__(self, painter: QPainter, cell: QRect, font: QFont, ink: QColor) -> None:
        self._painter, self._font = painter, font
        self.cell, self.ink, self.quiet = QRectF(cell), ink, faded(ink, 0.65)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(font)
        self.line = painter.fontMetrics().height() + 3

    def words(
        self,
        text: str,
        box: QRectF,
        colour: Any = None,
        align: Any = LEFT,
        bold: bool = False,
        size: float = 1,
    ) -> float:
        """Write as much of a line as fits, and give the width that it took."""
        font = QFont(self._font)
        font.setBold(bold)
        if font.pointSizeF() > 0:
            font.setPointSizeF(font.pointSizeF() * size)
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour or self.ink))
        metrics = self._painter.fontMetrics()
        text = metrics.elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideRight, int(box.width())
        )
        self._painter.drawText(box, int(align), text)
        return float(metrics.horizontalAdvance(text))

    def block(self, box: QRectF, fill: Any, radius: float = 0) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(QBrush(QColor(fill)))
        self._painter.drawRoundedRect(box, radius, radius)

    def outline(self, box: QRectF, colour: Any) -> None:
        self._painter.setPen(QPen(QColor(colour), 1))
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.drawRoundedRect(box, 2, 2)

    def row(self, index: int) -> QRectF:
        """One line of the cell."""
        top = self.cell.top() + index * self.line + (self.cell.height() % self.line) / 2
        return QRectF(self.cell.left() + 2, top, self.cell.width() - 6, self.line)

    def badge(self, text: str, box: QRectF, fill: Any, radius: float) -> QRectF:
        """A number at the start of a line. It gives the rest of the line."""
        side = self.line - 2
        badge = QRectF(box.left(), box.top() + 1, side * (1.4 if len(text) > 2 else 1.1), side)
        self.block(badge, fill, radius)
        self.words(text, badge.adjusted(-4, 0, 4, 0), WHITE, CENTRE, True, SMALL)
        return box.adjusted(badge.width() + 5, 0, 0, 0)

    def lock(self, box: QRectF) -> QRectF:
        """A padlock at the end of a line. It gives the rest of the line."""
        side = self.line - 4
        place = QRect(int(box.right() - side), int(box.top() + 2), side, side)
        QgsApplication.getThemeIcon("/locked.svg").paint(self._painter, place)
        return box.adjusted(0, 0, -side - 2, 0)

    def bar(self, text: str, box: QRectF, share: float, colour: str) -> None:
        box, over = box.adjusted(0, 1, 0, -1), share > 1 + 1e-9
        self.block(box, faded(self.ink, 0.09), 3)
        filled = QRectF(box.left(), box.top(), box.width() * min(share, 1), box.height())
        self.block(filled, RED if over else faded(colour, 0.33), 3)
        self.words(text, box, WHITE if over else self.ink, CENTRE, over, SMALL)


def size_of(item: Any, line: int) -> QSize:
    """The room that a route, a stop or a heading needs."""
    if isinstance(item, RouteView):
        return QSize(0, line * (3 if item.row["problems"] else 2) + 6)
    notes = len(_reasons(item)) + item.reloads if isinstance(item, Stop) else 0
    return QSize(0, line * (1 + notes) + 2)


def draw_route(brush: Brush, route: RouteView) -> None:
    """A route's name and hours, and how full its truck and its day are."""
    row, colour = route.row, route_colour(route.number)
    rest = brush.badge(str(route.number), brush.row(0), colour, 3)
    bars = brush.row(1).adjusted(rest.left() - brush.row(0).left(), 0, 0, 0)
    rest = brush.lock(rest) if route.locked else rest
    facts = tr("{} stops, {}-{}").format(
        row["stops"], *map(short, (row["start_time"], row["end_time"]))
    )
    taken = brush.words(facts, rest.adjusted(40, 0, 0, 0), brush.quiet, RIGHT, size=SMALL)
    brush.words(f"{row['vehicle']} {row['driver']}", rest.adjusted(0, 0, -taken - 4, 0), bold=True)
    load = _amount(route.heaviest) + (f" / {_amount(row['capacity'])}" if row["capacity"] else "")
    brush.bar(load, bars.adjusted(0, 0, -0.44 * bars.width(), 0), route.load_share, colour)
    time = bars.adjusted(0.58 * bars.width(), 0, 0, 0)
    brush.bar(hours_text(row["total_min"]), time, route.time_share, colour)
    if row["problems"]:
        brush.words(row["problems"], bars.translated(0, brush.line), RED, size=SMALL)


def draw_stop(brush: Brush, stop: Stop) -> None:
    """A stop's number, time, name and load; or an unserved customer and the reason."""
    first = int(stop.reloads)
    if stop.reloads:
        brush.words(tr("Reload at the depot"), brush.row(0), brush.quiet, size=SMALL)
    colour = RED if stop.problems else route_colour(stop.route)
    rest = brush.badge(str(stop.seq or "!"), brush.row(first), colour, brush.line / 2)
    for at, line in enumerate(_reasons(stop), 1):
        brush.words(line, rest.translated(0, (at * SMALL) * brush.line), RED, size=SMALL)
    if stop.route:
        rest.adjust(brush.words(short(stop.row["serve"]), rest, brush.quiet) + 6, 0, 0, 0)
        rest = brush.lock(rest) if stop.locked else rest
        load = brush.words(_amount(stop.row["demand"]), rest, brush.quiet, RIGHT, size=SMALL)
        rest.adjust(0, 0, -load - 4, 0)
    brush.words(stop.name, rest)


def _reasons(stop: Stop) -> list[str]:
    """What is wrong. An unserved customer's row is wider, and its reason longer."""
    return textwrap.wrap(stop.problems, 200 if stop.route else _REASON_LETTERS)[
        : 1 if stop.route else 3
    ]


def _amount(load: float) -> str:
    return f"{load:,.0f}" if load >= 100 else figure(load)


class Timeline:
    """The hours of a day across a cell."""

    def __init__(self, brush: Brush, hours: tuple[int, int]) -> None:
        self._brush, self._hours = brush, hours
        self._box = brush.cell.adjusted(_INSET, 0, -_INSET, 0)
        self._hour_width = self._box.width() / (hours[1] - hours[0])

    def marks(self) -> range:
        every = 1 + int(1.15 * self._brush.line // max(self._hour_width, 1))
        return range(self._hours[0], self._hours[1] + 1, every)

    def numbers(self) -> None:
        for hour in self.marks():
            box = QRectF(self._x(hour * 60) - 15, self._box.top(), 30, self._box.height())
            self._brush.words(str(hour), box, self._brush.quiet, CENTRE, size=SMALL)

    def grid(self) -> None:
        for hour in self.marks():
            line = QRectF(round(self._x(hour * 60)), self._box.top(), 1, self._box.height())
            self._brush.block(line, faded(self._brush.ink, 0.08))

    def spans(self, spans: Iterable[Span], colour: str, middle: float, late: bool = False) -> None:
        """Windows are open frames, driving is a thin line, and standing still is a block."""
        brush = self._brush
        looks = {
            "window": (faded(brush.ink, 0.07), 0.8),
            "drive": (faded(brush.ink, 0.8), 0.14),
            "wait": (WAITING, 0.36),
            "unload": (RED if late else colour, 0.62),
        }
        for kind, start, end in spans:
            fill, share = looks.get(kind, (RESTING, 0.62))
            left, height = self._x(start), share * brush.line
            width = max(self._x(end) - left, 1.5 * (kind == "unload"))
            box = QRectF(left, round(middle - height / 2), width, round(height))
            brush.block(box, fill)
            if kind == "window" and width:
                brush.outline(box.adjusted(0.5, 0.5, -0.5, -0.5), faded(brush.ink, 0.3))

    def _x(self, minute: float) -> float:
        x = self._box.left() + (minute / 60 - self._hours[0]) * self._hour_width
        return min(max(x, self._box.left() - 4), self._box.right() + 4)


def draw_times(brush: Brush, item: Any, hours: tuple[int, int]) -> None:
    """A route's whole day, or one stop against its windows."""
    timeline = Timeline(brush, hours)
    timeline.grid()
    if isinstance(item, RouteView):
        middle = brush.cell.center().y()
        timeline.spans(item.spans, route_colour(item.number), middle)
        late = (own for stop in item.stops if stop.row["late_min"] for own in stop.spans)
        timeline.spans((own for own in late if own.kind == "unload"), RED, middle)
    elif isinstance(item, Stop):
        middle, is_late = brush.row(item.reloads).center().y(), bool(item.row["late_min"])
        timeline.spans((*item.windows, *item.spans), route_colour(item.route), middle, is_late)


def draw_legend(brush: Brush) -> None:
    """What the timeline's marks mean, from the right."""
    box = brush.row(0)
    for kind, name in (
        ("window", tr("window")),
        ("wait", tr("waiting")),
        ("unload", tr("unloading")),
        ("drive", tr("driving")),
    ):
        box.adjust(0, 0, -brush.words(name, box, brush.quiet, RIGHT, size=SMALL), 0)
        whole, brush.cell = brush.cell, QRectF(box.right() - 26, box.top(), 30, box.height())
        Timeline(brush, (0, 1)).spans([Span(kind, 0, 60)], route_colour(1), box.center().y())
        brush.cell = whole
        box.adjust(0, 0, -28, 0)

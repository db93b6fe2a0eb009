"""Text and tables that flow down the columns and pages of a layout. Sizes are in millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemPage,
    QgsPrintLayout,
    QgsProject,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ...planning.colours import INK
from ...planning.drawing import printable
from .. import compat

MARGIN, GUTTER, PADDING, RULE = 12.0, 6.0, 0.7, 0.15
MM_PER_PT = 25.4 / 72
_MEASURED_PX = 100
_MOST_LINES = 12


class Cell(NamedTuple):
    """Plain text in a table."""

    text: str = ""
    bold: bool = False
    colour: str = INK
    fill: str = ""
    align: Any = Qt.AlignmentFlag.AlignLeft


def font(size_pt: float, bold: bool = False) -> QFont:
    """The application's typeface, which falls back on the system's for other scripts."""
    chosen = QFont(QFont().family())
    chosen.setPointSizeF(size_pt)
    chosen.setBold(bold)
    return chosen


def text_format(size_pt: float, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    """How to draw some text."""
    style = QgsTextFormat.fromQFont(font(size_pt, bold))
    style.setNamedStyle("Bold" if bold else "")
    style.setColor(QColor(colour))
    return style


def wrapped(text: str, width: float, size_pt: float, bold: bool = False) -> list[str]:
    """Text as lines that fit a width. A word too long for any line is split."""
    large = font(size_pt, bold)
    large.setPixelSize(_MEASURED_PX)
    advance = QFontMetricsF(large).horizontalAdvance
    room = width / (size_pt * MM_PER_PT) * _MEASURED_PX
    lines = []
    for paragraph in printable(text).split("\n"):
        lines.append("")
        for word in paragraph.split():
            if lines[-1] and advance(f"{lines[-1]} {word}") > room:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
            while len(line := lines[-1]) > 1 and advance(line) > room:
                cut = max(1, min(len(line) - 1, int(0.9 * len(line) * room / advance(line))))
                lines[-1:] = line[:cut], line[cut:]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"]


class Pages:
    """A layout, and how far down its last page it is filled."""

    def __init__(self, project: QgsProject, paper: str) -> None:
        self.layout, self._paper = QgsPrintLayout(project), paper
        self.count, self.y = 0, MARGIN
        self.new_page()
        size = self.layout.pageCollection().page(0).rect()
        self.width, self.bottom = size.width() - 2 * MARGIN, size.height() - MARGIN - 3

    def new_page(self) -> None:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(self._paper)
        self.layout.pageCollection().addPage(page)
        self.count, self.y = self.count + 1, MARGIN

    def place(self, item: Any, x: float, y: float, size: Sequence[float], page: int = -1) -> None:
        """Put an item on a page. `x` counts from the margin."""
        top = self.layout.pageCollection().page(page % self.count).pos().y()
        item.attemptSetSceneRect(QRectF(MARGIN + x, top + y, *size))

    def label(
        self, text: str, box: Sequence[float], size_pt: float, cell: Cell, page: int = -1
    ) -> None:
        """Words in a box of x, y, width and height, in the style of a cell."""
        label = QgsLayoutItemLabel(self.layout)
        label.setText(printable(text).replace("[%", "[\N{ZERO WIDTH SPACE}%"))  # no expressions
        compat.style_label(label, text_format(size_pt, cell.bold, cell.colour))
        label.setHAlign(cell.align)
        label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
        label.setBackgroundEnabled(bool(cell.fill))
        label.setBackgroundColor(QColor(cell.fill or INK))
        self.layout.addLayoutItem(label)
        self.place(label, box[0], box[1], box[2:], page)

    def heading(self, text: str, note: str = "") -> None:
        if self.y + 35 > self.bottom:
            self.new_page()
        box = (0, self.y + 2.5, self.width, 7)
        self.label(text, box, 11, Cell(bold=True))
        if note:
            self.label(note, box, 8, Cell(align=Qt.AlignmentFlag.AlignRight))
        self.y += 9.5

    def table(
        self,
        rows: Sequence[Sequence[Cell]],
        widths: Sequence[float],
        size_pt: float,
        columns: int = 1,
        header: Sequence[Cell] = (),
    ) -> None:
        """Rows that run on through columns and pages. A width of 0 takes what is left.

        A row whose last cell is bold and filled is a title, and stays with the row after it.
        """
        across = (self.width - GUTTER * (columns - 1)) / columns
        spare = across - sum(widths) - 2 * PADDING * len(widths)
        widths = [width or spare / widths.count(0) for width in widths]
        head = [_Line.of(header, widths, size_pt)] if header else []
        lines = [_Line.of(row, widths, size_pt) for row in rows]
        while lines:
            # The last page's columns end level.
            level = sum(line.outer for line in lines) / columns + max(n.outer for n in lines) + 1
            room, used = min(self.bottom - self.y - sum(n.outer for n in head), level), 0.0
            for column in range(columns):
                if count := _fitting(lines, room):
                    x = column * (across + GUTTER)
                    used = max(used, self._block([*head, *lines[:count]], widths, size_pt, x))
                    lines = lines[count:]
            self.y += used
            if lines and room < level:
                self.new_page()

    def _block(self, lines: list[_Line], widths: list[float], size_pt: float, x: float) -> float:
        table = QgsLayoutItemManualTable.create(self.layout)
        self.layout.addMultiFrame(table)
        table.setIncludeTableHeader(False)
        table.setCellMargin(PADDING)
        table.setVerticalGrid(False)
        table.setGridStrokeWidth(RULE)
        table.setGridColor(QColor("#c9ced5"))
        table.setColumnWidths(widths)
        table.setRowHeights([line.height for line in lines])
        table.setTableContents([[_cell(cell, size_pt) for cell in line.cells] for line in lines])
        height = sum(line.outer for line in lines) + RULE
        frame = QgsLayoutFrame(self.layout, table)
        self.place(frame, x, self.y, (sum(widths) + 2 * PADDING * len(widths), height + 1))
        table.addFrame(frame)
        return height


class _Line(NamedTuple):
    cells: list[Cell]
    height: float

    @classmethod
    def of(cls, cells: Sequence[Cell], widths: Sequence[float], size_pt: float) -> _Line:
        pairs = zip(cells, widths, strict=True)
        texts = [wrapped(cell.text, width, size_pt, cell.bold) for cell, width in pairs]
        broken = [c._replace(text="\n".join(t)) for c, t in zip(cells, texts, strict=True)]
        return cls(broken, max(map(len, texts)) * size_pt * MM_PER_PT * 1.22)

    @property
    def outer(self) -> float:
        return self.height + 2 * PADDING + RULE


def _fitting(lines: list[_Line], room: float) -> int:
    count = 0
    while count < len(lines) and (room := room - lines[count].outer) >= 0:
        count += 1
    last = lines[count - 1].cells[-1] if 1 < count < len(lines) else Cell()
    return count - bool(last.bold and last.fill)


def _cell(cell: Cell, size_pt: float) -> QgsTableCell:
    made = QgsTableCell(cell.text)
    made.setTextFormat(text_format(size_pt, cell.bold, cell.colour))
    made.setHorizontalAlignment(cell.align)
    if cell.fill:
        made.setBackgroundColor(QColor(cell.fill))
    return made

"""A route's sheet, set out on pages and exported."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, Qt

from ...monitor import Monitor
from ...planning.colours import INK, RED, WHITE
from ...planning.sheets.sheet import Call, Sheet, isolated
from ...planning.street_map import credit_line
from .. import compat
from .maps import MapMaker
from .pages import Cell, Pages

GREY, PALE = "#56606b", "#eef0f3"
RIGHT, CENTRE = Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignHCenter
TICK = Cell("\N{WHITE SQUARE}", colour=GREY, align=CENTRE)
_MAP_MM = (85, 135)  # the least and the most; in between, the stops just fit under it
_ROW_MM = 5.3


class Printer:
    """Makes the PDFs of one plan. Use it on the main thread."""

    def __init__(self, plan: Any, paper: str, monitor: Monitor) -> None:
        self._project, self._paper, self._monitor = QgsProject(), paper, monitor
        self._maps, self._credit = MapMaker(plan, self._project), credit_line(plan.street_map)

    def __call__(self, sheet: Sheet, path: Path) -> None:
        with self._pages(sheet) as pages:
            self._listen()
            settings = QgsLayoutExporter.PdfExportSettings()
            settings.textRenderFormat, settings.appendGeoreference = compat.TEXT_AS_TEXT, False
            settings.exportMetadata = False
            result = QgsLayoutExporter(pages.layout).exportToPdf(str(path), settings)
        if result != QgsLayoutExporter.ExportResult.Success or not _is_whole(path):
            raise OSError(0, "the PDF could not be exported")
        self._listen()

    def _listen(self) -> None:
        """Let the dialog draw its progress, and hear its Cancel button."""
        QCoreApplication.processEvents()
        self._monitor.check()

    @contextlib.contextmanager
    def _pages(self, sheet: Sheet) -> Iterator[Pages]:
        from qgis.PyQt import sip

        pages = Pages(self._project, self._paper)
        try:
            _head(pages, sheet)
            room = pages.bottom - pages.y - 12 - _ROW_MM * (len(sheet.calls) + 2)
            self._maps.draw(pages, sheet, min(max(room, _MAP_MM[0]), _MAP_MM[1]))
            _stops(pages, sheet)
            _loading(pages, sheet)
            _directions(pages, sheet)
            _feet(pages, sheet, self._credit)
            yield pages
        finally:
            sip.delete(pages.layout)  # before the layers that its maps show
            self._maps.tidy()


def _is_whole(path: Path) -> bool:
    return path.is_file() and b"%%EOF" in path.read_bytes()[-32:]


def _head(pages: Pages, sheet: Sheet) -> None:
    y, wide = pages.y, pages.width
    pages.label("", (0, y, 3, 13), 1, Cell(fill=sheet.colour))
    pages.label(sheet.title, (5, y - 1, 45, 9), 17, Cell(bold=True))
    pages.label(_who(sheet), (5, y + 8, wide - 5, 5), 9, Cell(colour=GREY))
    step = (wide - 52) / len(sheet.facts)
    for at, (name, value) in enumerate(sheet.facts):
        x = 52 + at * step
        pages.label(name, (x, y - 1, step, 4), 7, Cell(colour=GREY, align=RIGHT))
        pages.label(value, (x, y + 2.6, step, 5), 10.5, Cell(bold=True, align=RIGHT))
    pages.y += 16
    if problems := sheet.route["problems"]:
        pages.table([[Cell(problems, True, RED)]], [0], 8.5)
        pages.y += 2


def _who(sheet: Sheet) -> str:
    return f"{isolated(sheet.day)} · {isolated(sheet.truck)}"


def _number(seq: int | None, sheet: Sheet) -> Cell:
    return Cell(str(seq), True, WHITE, sheet.colour, CENTRE) if seq else Cell(fill=PALE)


def _stops(pages: Pages, sheet: Sheet) -> None:
    longest = max(len(call.deliver) for call in sheet.calls)
    extras = [
        (field, title, width, align)
        for field, title, width, align in (
            ("customer", "Id", 16, Cell().align),
            ("windows", "Window", 23, Cell().align),
            ("deliver", "Deliver", min(max(14, 1.8 * longest), 42), RIGHT),
            ("collect", "Collect", 13, RIGHT),
        )
        if any(getattr(call, field) for call in sheet.calls)
    ]
    rows = []
    for call in sheet.calls:
        fill = "" if call.seq else PALE
        until = call.until if call.until != call.time else ""
        rows.append(
            [
                _number(call.seq, sheet),
                Cell(call.time, True, fill=fill),
                Cell(until, colour=GREY, fill=fill),
                _name(call)._replace(fill=fill),
                *(
                    Cell(getattr(call, name), fill=fill, align=align)
                    for name, _, _, align in extras
                ),
                TICK if call.seq else Cell(fill=fill),
            ]
        )
    header = [
        *(Cell(title, True, GREY) for title in ("", "Time", "Until", "Customer")),
        *(Cell(title, True, GREY, align=align) for _, title, _, align in extras),
        Cell(),
    ]
    pages.heading("Stops")
    pages.table(rows, [6.5, 11, 11, 0, *(width for _, _, width, _ in extras), 6], 8.5, 1, header)


def _name(call: Call) -> Cell:
    lines = filter(None, (call.name, call.note, call.problems))
    return Cell("\n".join(lines), colour=RED if call.problems else INK)


def _loading(pages: Pages, sheet: Sheet) -> None:
    for load in sheet.loads:
        title = f"Loading list, {load.title.lower()}" if load.title else "Loading list"
        pages.heading(title, "Load in this order: the last stop goes in first.")
        pages.table([[Cell(f"{load.total} in all", True, fill=PALE)]], [0], 8)
        pages.y += 1
        brief = max(len(call.deliver) for call in load.calls) <= 7
        rows = [
            [TICK, _number(call.seq, sheet), Cell(call.name), Cell(call.deliver, True, align=RIGHT)]
            for call in load.calls
        ]
        pages.table(rows, [3, 6, 0, 14 if brief else 0], 8, 3 if brief else 2)


def _directions(pages: Pages, sheet: Sheet) -> None:
    rows = []
    for leg in sheet.legs:
        title = Cell(f"To {isolated(leg.name)}", True, fill=PALE)
        figure = Cell(leg.figures.partition(",")[0], True, fill=PALE, align=RIGHT)
        rows.append([_number(leg.seq, sheet), title, figure])
        rows += [
            [
                Cell(step.sign, align=CENTRE),
                Cell(f"{step.words} {isolated(step.street)}"),
                Cell(step.distance, colour=GREY, align=RIGHT),
            ]
            for step in leg.steps
        ]
    if rows:
        pages.heading("Directions")
        pages.table(rows, [6, 0, 13], 7.5, 2)


def _feet(pages: Pages, sheet: Sheet, credit: str) -> None:
    box = (0, pages.bottom + 2, pages.width, 4)
    for page in range(pages.count):
        pages.label(f"{sheet.title} · {_who(sheet)}", box, 7, Cell(colour=GREY), page)
        count = f"{credit}    {page + 1} / {pages.count}".lstrip()
        pages.label(count, box, 7, Cell(colour=GREY, align=RIGHT), page)

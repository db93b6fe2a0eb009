"""A day's routes and stops as a tree with a timeline, in which stops are dragged about."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QMimeData, QPoint, QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDrag, QPainter, QPen
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLabel,
    QStyledItemDelegate,
    QTreeWidget,
    QTreeWidgetItem,
)

from ...planning.colours import RED
from ...planning.desk.desk import Spare
from ...planning.desk.views import DayView, RouteView, Stop
from .. import compat
from ..assets import tr
from . import painting, words
from .painting import Brush

MIME = "application/x-milkrun-stops"
TEXT_SHARE, TEXT_LINES = 0.6, 20  # the first column's width: of the tree, and at most in lines
TINT = 0.22
OPEN_AFTER_MS = 900
OPEN_UNSERVED = 3  # more would push the routes out of sight


class Target(NamedTuple):
    """Where stops go: a route (0 is none) and the stop to go before, or an idle vehicle."""

    route: int = 0
    seq: int | None = None
    vehicle: str = ""


class Item(QTreeWidgetItem):
    """A row. `shows` is a route, a stop, a spare vehicle, or None for the unserved's heading."""

    def __init__(self, parent: Any, shows: RouteView | Stop | Spare | None, text: str) -> None:
        super().__init__(parent, [text])
        self.shows = shows

    def data(self, column: int, role: int) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole:
            return words.tip(self.shows)
        return super().data(column, role)

    @property
    def key(self) -> tuple[Any, ...]:
        """What tells it from the day's other rows, and from its features on the map."""
        if isinstance(self.shows, Stop):
            return self.shows.route, self.shows.seq, self.shows.customer
        return (self.shows.number,) if isinstance(self.shows, RouteView) else (self.shows,)


class RouteTree(QTreeWidget):
    """`dropped` says where the selected stops were dragged to."""

    dropped = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.hours, self.rows = (0, 1), list[Item]()
        self._mark: QRect | None = None
        self.setHeader(_Hours(self))
        self.setHeaderLabels([tr("Routes and stops"), ""])
        self.setItemDelegate(_Rows(self))
        self.setIndentation(14)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setDragDropMode(QAbstractItemView.DragDropMode.DragDrop)
        self.setDropIndicatorShown(False)
        self.setAutoExpandDelay(OPEN_AFTER_MS)
        self.setExpandsOnDoubleClick(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)

    def show_day(self, view: DayView, spares: Collection[Spare]) -> None:
        """Fill the tree, with the same routes open as before."""
        was_open = {item.key: item.isExpanded() for item in self.rows if item.childCount()}
        scrolled, self.hours = self.verticalScrollBar().value(), view.hours
        is_few = len(view.unserved) <= OPEN_UNSERVED
        self.blockSignals(True)
        self.clear()
        self.rows = list(self._rows(view, spares))
        for item in self.rows:
            is_timed = isinstance(item.shows, RouteView | Stop) and item.key[0]
            item.setFirstColumnSpanned(not is_timed)
            item.setExpanded(was_open.get(item.key, item.shows is None and is_few))
        self.blockSignals(False)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)
        self.header().viewport().update()

    def _rows(self, view: DayView, spares: Collection[Spare]) -> Iterator[Item]:
        if view.unserved:
            yield (heading := Item(self, None, tr("Unserved: {}").format(len(view.unserved))))
            yield from (Item(heading, stop, stop.name) for stop in view.unserved)
        for route in view.routes:
            yield (top := Item(self, route, words.route_name(route)))
            yield from (Item(top, stop, stop.name) for stop in route.stops)
        yield from (Item(self, spare, words.spare_name(spare)) for spare in spares)

    def chosen(self) -> list[Item]:
        return [item for item in self.rows if item.isSelected()]

    def stops(self) -> list[Stop]:
        """The selected stops in order, with all those of a selected route or heading."""
        return [
            item.shows
            for item in self.rows
            if isinstance(item.shows, Stop) and (item.isSelected() or item.parent().isSelected())
        ]

    def choose(self, keys: Collection[tuple[Any, ...]], reveal: bool = True) -> None:
        """Select rows by their keys, as one change."""
        found = [item for item in self.rows if item.key in keys]
        self.blockSignals(True)
        self.clearSelection()
        if found and reveal:
            self.setCurrentItem(found[0])
        for item in found:
            item.setSelected(True)
            if reveal and item.parent() is not None:
                item.parent().setExpanded(True)
        self.blockSignals(False)
        if found and reveal:
            self.scrollToItem(found[0])
        self.itemSelectionChanged.emit()

    def target_at(self, point: QPoint) -> tuple[Target, QRect] | None:
        """Where a drop at a point would go, and the frame or line that shows it."""
        if (item := self.itemAt(point)) is None:
            return None
        box, shows = self.visualItemRect(item), item.shows
        box.setRight(self.viewport().width() - 2)
        if isinstance(shows, Stop) and shows.route:
            is_below = point.y() > box.center().y()
            line = QRect(box.left(), box.bottom() if is_below else box.top(), box.width(), 1)
            return Target(shows.route, shows.seq + is_below), line
        if isinstance(shows, Spare):
            return Target(vehicle=shows.vehicle), box
        return Target(shows.number if isinstance(shows, RouteView) else 0), box

    def mimeTypes(self) -> list[str]:
        return [MIME]

    def startDrag(self, actions: Any) -> None:
        if stops := self.stops():
            label = QLabel()
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setText(f" {words.counted(stops)} ")
            drag, mime = QDrag(self), QMimeData()
            mime.setData(MIME, b"selected")
            drag.setMimeData(mime)
            drag.setPixmap(label.grab())
            drag.setHotSpot(QPoint(-12, -12))
            drag.exec(Qt.DropAction.CopyAction)

    def dragMoveEvent(self, event: Any) -> None:
        super().dragMoveEvent(event)  # it scrolls, and opens the route under the pointer
        found = self.target_at(compat.position_of(event))
        event.setAccepted(found is not None)
        self._show_mark(found[1] if found else None)

    def dragLeaveEvent(self, event: Any) -> None:
        super().dragLeaveEvent(event)
        self._show_mark(None)

    def dropEvent(self, event: Any) -> None:
        self.setState(QAbstractItemView.State.NoState)
        self._show_mark(None)
        if event.mimeData().hasFormat(MIME) and (
            found := self.target_at(compat.position_of(event))
        ):
            event.accept()
            self.dropped.emit(found[0])

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        if self._mark is not None:
            painter = QPainter(self.viewport())
            painter.setPen(QPen(self.palette().highlight().color(), 2))
            painter.drawRect(self._mark)

    def drawRow(self, painter: QPainter, option: Any, index: Any) -> None:
        """A pale selection, through which the routes' colours and the warnings still show."""
        role = option.palette.ColorRole.Highlight
        option.palette.setColor(role, painting.faded(self.palette().color(role), TINT))
        super().drawRow(painter, option, index)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        most = TEXT_LINES * self.fontMetrics().height()
        self.setColumnWidth(0, min(int(TEXT_SHARE * self.width()), most))

    def item_at(self, index: Any) -> Item:
        return self.itemFromIndex(index)

    def _show_mark(self, mark: QRect | None) -> None:
        self._mark = mark
        self.viewport().update()


class _Rows(QStyledItemDelegate):
    def __init__(self, tree: RouteTree) -> None:
        super().__init__(tree)
        self._tree = tree

    def sizeHint(self, option: Any, index: Any) -> Any:
        shows = getattr(self._tree.item_at(index), "shows", None)
        return painting.size_of(shows, option.fontMetrics.height() + 3)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        item = self._tree.item_at(index)
        painter.save()
        brush = Brush(painter, option.rect, option.font, option.palette.text().color())
        if item.isSelected():
            painter.fillRect(
                option.rect, painting.faded(self._tree.palette().highlight().color(), TINT)
            )
        if index.column():
            painting.draw_times(brush, item.shows, self._tree.hours)
        elif isinstance(item.shows, RouteView):
            painting.draw_route(brush, item.shows)
        elif isinstance(item.shows, Stop):
            painting.draw_stop(brush, item.shows)
        else:
            colour = brush.quiet if item.shows else QColor(RED)
            brush.words(item.text(0), brush.row(0), colour, bold=not item.shows)
        if item.parent() is None:
            top = brush.cell.adjusted(-self._tree.indentation() * (not index.column()), 0, 0, 0)
            top.setHeight(1)
            brush.block(top, painting.faded(brush.ink, 0.12))
        painter.restore()


class _Hours(QHeaderView):
    def __init__(self, tree: RouteTree) -> None:
        super().__init__(Qt.Orientation.Horizontal, tree)
        self._tree = tree
        self.setStretchLastSection(True)
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def paintSection(self, painter: QPainter, box: QRect, column: int) -> None:
        painter.save()
        super().paintSection(painter, box, column)
        painter.restore()
        if column:
            brush = Brush(painter, box, self.font(), self.palette().text().color())
            painting.Timeline(brush, self._tree.hours).numbers()

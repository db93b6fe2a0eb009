"""The list under the routes: a stop's best places, or what has changed."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QPushButton, QToolButton, QTreeWidget, QTreeWidgetItem, QWidget

from ...planning.colours import RED
from ...planning.desk.changes import Change, tally
from ...planning.desk.places import Place
from ..assets import tr
from . import words
from .parts import column, plain_label, row, theme_icon


class Details(QWidget):
    """Hidden while it has nothing to show."""

    taken = pyqtSignal(object)  # a Place
    pointed = pyqtSignal(object)  # a Change

    def __init__(self) -> None:
        super().__init__()
        self._entries: Sequence[Place | Change] = ()
        self.title, self.list = plain_label(), QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setMinimumHeight(60)
        self.list.itemActivated.connect(self._take)
        self.list.itemClicked.connect(self._point)
        self.take = QPushButton(tr("Move it there"))
        self.take.clicked.connect(self._take)
        close = QToolButton(autoRaise=True, icon=theme_icon("mIconClose"), toolTip=tr("Close"))
        close.clicked.connect(self.hide)
        self.setLayout(column(row((self.title, 1), self.take, close), (self.list, 1)))
        self.hide()

    def show_places(self, name: str, places: Sequence[Place]) -> None:
        headings = [tr("Place"), tr("Driving"), tr("Work"), tr("Note")]
        self._fill(tr("Best places for {}, with added minutes").format(name), places, headings)
        for place in places:
            item = self._add(words.place(place), bool(place.problems))
            for cell in (1, 2):
                item.setTextAlignment(
                    cell, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                )
        for cell in range(len(headings) - 1):
            self.list.resizeColumnToContents(cell)
        self.list.setColumnWidth(len(headings) - 1, 0)  # it takes the room that is left
        self.list.setCurrentItem(self.list.topLevelItem(0))

    def show_changes(self, changes: Sequence[Change]) -> None:
        self._fill(tally(changes), changes, [])
        several_days = len({change.day for change in changes}) > 1
        for change in changes:
            self._add(
                [f"{change.day}: " * several_days + words.change(change)],
                change.change == "unserved",
            )

    def _fill(self, title: str, entries: Sequence[Place | Change], headings: list[str]) -> None:
        self._entries = entries
        self.title.setText(title)
        self.list.clear()
        self.list.setColumnCount(len(headings) or 1)
        self.list.setHeaderLabels(headings)
        self.list.setHeaderHidden(not headings)
        self.take.setVisible(bool(headings))
        self.show()

    def _add(self, cells: list[str], alarming: bool) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.list, cells)
        for cell in range(len(cells)):
            item.setToolTip(cell, words.as_tip(cells[0], *cells[3:]))
            if alarming:
                item.setForeground(cell, QColor(RED))
        return item

    def _current(self) -> Place | Change | None:
        index = self.list.indexOfTopLevelItem(self.list.currentItem())
        return self._entries[index] if index >= 0 else None

    def _take(self) -> None:
        if isinstance(entry := self._current(), Place):
            self.taken.emit(entry)

    def _point(self) -> None:
        if isinstance(entry := self._current(), Change):
            self.pointed.emit(entry)

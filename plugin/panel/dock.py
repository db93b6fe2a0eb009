"""The docked panel: it finds the project's plans, and shows one of them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QPushButton, QStackedWidget, QWidget

from ...errors import MilkrunError
from .. import plan_files
from ..assets import tr
from ..menu import open_tool
from ..planmap import canvas
from ..planmap.groups import PlanMap, show_plan
from .board import Board
from .on_map import shown_day
from .origin import Origin
from .parts import column, plain_label, row
from .review import Review

WIDTH_LINES = 27


class ReviewPanel(QgsDockWidget):
    """Each plan that has been looked at keeps its board, and so its undo history."""

    def __init__(self, iface: Any, jobs: dict[str, Any]) -> None:
        super().__init__(tr("Review plan"), iface.mainWindow())
        self.setObjectName("milkrun_review_panel")
        self._iface, self._jobs, self._project = iface, jobs, QgsProject.instance()
        self._boards: dict[str, Board] = {}
        self.plans, self._pages = QComboBox(), QStackedWidget()
        self.hint = plain_label(tr("There is no plan on the map yet."))
        self._pages.addWidget(self._empty_page())
        self.setWidget(body := QWidget())
        body.setLayout(column(self.plans, (self._pages, 1)))
        body.layout().setContentsMargins(4, 2, 4, 4)
        self.plans.activated.connect(self._switch)
        # The layer tree is looked at once it has finished changing.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.find_plans)
        root = self._project.layerTreeRoot()
        self._signals = (root.addedChildren, root.removedChildren, root.visibilityChanged)
        for signal in self._signals:
            signal.connect(self._stir)
        self._project.cleared.connect(self._forget)

    @property
    def board(self) -> Board | None:
        return self._boards.get(self.plans.currentData())

    def sizeHint(self) -> QSize:
        return QSize(WIDTH_LINES * self.fontMetrics().height(), 600)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._stir()

    def closeEvent(self, event: Any) -> None:
        if self.board:
            self.board.let_go()
        super().closeEvent(event)

    def shut(self) -> None:
        """Let go of the project, before the plugin unloads."""
        self._soon.stop()
        for signal in self._signals:
            signal.disconnect(self._stir)
        self._project.cleared.disconnect(self._forget)
        self._forget()

    def find_plans(self, newest: bool = False) -> None:
        """List the project's plans, and turn to the plan and day that the map shows."""
        maps = {Origin.of(own).key: own for own in PlanMap.all(self._project) if own.layers()}
        for key in self._boards.keys() - maps.keys():
            self._drop(key)
        shown = [key for key, own in maps.items() if own.group.isVisible()]
        current = None if newest else self.plans.currentData()
        if current not in (shown or maps):
            current = next(iter(shown or maps), None)
        self.plans.clear()
        for key, own in maps.items():
            self.plans.addItem(own.group.name(), key)
        self.plans.setCurrentIndex(self.plans.findData(current))
        self.plans.setVisible(len(maps) > 1)
        for key in self._boards.keys() - ({current} & set(shown)):
            self._boards[key].let_go()
        if current is not None and self.isVisible():
            self._show(current, maps[current])

    def open_file(self, path: Path) -> None:
        """Put a saved plan on the map."""
        try:
            days = plan_files.read_plan(path).days
        except MilkrunError as error:
            self.hint.setText(str(error))
        else:
            canvas.bring_into_view(show_plan(path, self._project, path.stem, list(days)))

    def _show(self, key: str, plan_map: PlanMap) -> None:
        if key not in self._boards:
            review = Review(plan_map, self._iface.mapCanvas(), self._jobs.pop(key, None))
            self._boards[key] = Board(review, self._iface)
            self._pages.addWidget(self._boards[key])
        self._pages.setCurrentWidget(board := self._boards[key])
        board.show_day(shown_day(board.review.map) or board.day)

    def _switch(self) -> None:
        for own in PlanMap.all(self._project):
            own.group.setItemVisibilityChecked(Origin.of(own).key == self.plans.currentData())
        self.find_plans()

    def _stir(self, *_: Any) -> None:
        self._soon.start()

    def _forget(self) -> None:
        self._jobs.clear()
        for key in list(self._boards):
            self._drop(key)

    def _drop(self, key: str) -> None:
        board = self._boards.pop(key)
        board.selection.close()
        board.review.close()
        self._pages.removeWidget(board)
        board.deleteLater()

    def _empty_page(self) -> QWidget:
        page, plan = QWidget(), QPushButton(tr("Plan routes…"))
        reopen = QPushButton(tr("Open a plan…"))
        plan.clicked.connect(lambda: open_tool("planroutes"))
        reopen.clicked.connect(self._ask_for_file)
        page.setLayout(column(self.hint, row(plan, reopen, None), None))
        return page

    def _ask_for_file(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self, tr("Open a plan"), "", "GeoPackage (*.gpkg)")
        if file:
            self.open_file(Path(file))

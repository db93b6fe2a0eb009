"""The ways into the panel. This module loads with none of the libraries installed."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton

from ...errors import MilkrunError
from .. import compat
from ..assets import icon, tr
from ..menu import MENU, open_tool
from ..plan_outputs import Shown, events
from ..setup import libraries
from .keeping import Keeper
from .origin import Origin

OFFER_S = 20


class ReviewButton:
    """The toolbar button, and the offer that follows a new plan."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.panel: Any = None
        self.action = compat.QAction(icon("review"), tr("Review plan"), iface.mainWindow())
        self.action.setObjectName("milkrun_review")
        self.action.setCheckable(True)
        self.action.triggered.connect(self._toggle)
        iface.addToolBarIcon(self.action)
        iface.addPluginToMenu(MENU, self.action)
        self._keeper = Keeper(QgsProject.instance(), iface.messageBar())
        self._fresh: dict[str, Any] = {}  # the newest plan's job, which need not be built again
        events.shown.connect(self._offer)

    def unload(self) -> None:
        events.shown.disconnect(self._offer)
        self._keeper.close()
        if self.panel is not None:
            self.panel.shut()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        self.iface.removeToolBarIcon(self.action)
        self.iface.removePluginMenu(MENU, self.action)
        self.action.deleteLater()

    def open(self) -> None:
        if self.panel is None:
            from .dock import ReviewPanel

            self.panel = ReviewPanel(self.iface, self._fresh)
            area = Qt.DockWidgetArea.RightDockWidgetArea
            self.iface.addTabifiedDockWidget(area, self.panel, [], True)
            width = self.panel.sizeHint().width()
            self.iface.mainWindow().resizeDocks([self.panel], [width], Qt.Orientation.Horizontal)
            self.panel.visibilityChanged.connect(self.action.setChecked)
        self.panel.setUserVisible(True)
        self.panel.find_plans()

    def _toggle(self, wanted: bool) -> None:
        if not wanted and self.panel is not None:
            self.panel.close()
            return
        try:
            libraries.require()
        except MilkrunError:
            self.action.setChecked(False)
            open_tool("installlibraries")
        else:
            self.open()

    def _offer(self, shown: Shown) -> None:
        self._fresh.clear()
        self._fresh[Origin.record(shown).key] = shown.job
        if self.panel is not None:
            self.panel.find_plans(newest=True)
            if self.panel.isVisible():
                return
        bar = self.iface.messageBar()
        message = bar.createMessage(MENU, tr("The plan is on the map."))
        button = QPushButton(icon("review"), tr("Review and change it"))
        button.clicked.connect(self.open)
        button.clicked.connect(lambda: bar.popWidget(message))
        message.layout().addWidget(button)
        bar.pushWidget(message, Qgis.MessageLevel.Success, OFFER_S)

"""The Plugins menu, the toolbar button, and the offer to install the libraries."""

from __future__ import annotations

from typing import Any

from . import compat
from .assets import icon, tr
from .setup import libraries
from .setup.offer import Offer

MENU = "Milkrun"


def open_tool(key: str) -> None:
    """Show a tool's dialog."""
    import processing

    processing.execAlgorithmDialog(f"milkrun:{key}")


class Menu:
    """The ways in, for someone who has not found the Processing toolbox."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.offer = Offer(iface, then=lambda: open_tool("sampledata"))
        self.actions = [
            self._add("planroutes", tr("Plan routes…")),
            self._add("sampledata", tr("Sample town…")),
            self._add("installlibraries", tr("Install libraries…")),
        ]
        iface.addToolBarIcon(self.actions[0])
        if libraries.lacking():
            self.offer.show()

    def unload(self) -> None:
        self.offer.close()
        self.iface.removeToolBarIcon(self.actions[0])
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
            action.deleteLater()

    def _add(self, key: str, label: str) -> Any:
        action = compat.QAction(icon(), label, self.iface.mainWindow())
        action.setObjectName(f"milkrun_{key}")
        action.triggered.connect(lambda: self._open(key))
        self.iface.addPluginToMenu(MENU, action)
        return action

    def _open(self, key: str) -> None:
        if key == "planroutes" and libraries.lacking():
            self.offer.show()
        else:
            open_tool(key)

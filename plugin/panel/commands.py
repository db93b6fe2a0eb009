"""What the dispatcher can ask of the plan: the panel's actions, and their menus."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QKeySequence, QPixmap
from qgis.PyQt.QtWidgets import QFormLayout, QMenu, QSpinBox, QWidget, QWidgetAction

from ...planning.colours import route_colour
from ...planning.desk.desk import Desk
from ...planning.desk.views import RouteView
from .. import compat
from ..assets import icon, tr
from . import words
from .parts import theme_icon
from .tree import Target

if TYPE_CHECKING:
    from .board import Board

SEARCH_S = 5


class Commands:
    """The actions of one board. Each works on what is selected in its tree."""

    def __init__(self, board: Board) -> None:
        self._board, self._tree = board, board.tree
        add = self._action
        self.undo = add(tr("Undo"), "mActionUndo", self._undo, "Ctrl+Z")
        self.redo = add(tr("Redo"), "mActionRedo", self._redo, "Ctrl+Shift+Z", "Ctrl+Y")
        self.pick = add(tr("Select stops on the map"), "mActionSelectRectangle", self._pick)
        self.alone = add(tr("Show this route alone"), "mActionShowSelectedLayers", board.show_alone)
        self.alone.setCheckable(True)
        self.zoom = add(tr("Zoom to"), "mActionZoomToSelected", board.selection.zoom)
        self.sheets = add(
            tr("Route sheets…"), "mActionFilePrint", lambda: self.run_tool("routesheets", "PLAN")
        )
        self.best = add(tr("Best place"), "", self._best, "B")
        self.lock = add(tr("Lock"), "locked", self._lock, "L")
        self.take_off = add(tr("Take off the route"), "", lambda: self.send(Target()), "Del")
        self.reload = add(tr("Reload before this stop"), "", self._reload)
        self.reload.setCheckable(True)
        self.lose = add(tr("This truck cannot run"), "mIconWarning", self._lose)
        self.restore = add(tr("Put lost trucks back in service"), "", self._restore)
        self.optimise = add(tr("Re-optimise"), "", lambda: self._optimise(board.day))
        self.optimise.setIcon(icon())
        self.optimise.setToolTip(
            tr("Improve this day, leaving what is locked, and fit in the unserved")
        )
        self.optimise_all = add(tr("Re-optimise all days"), "", lambda: self._optimise(None))
        self.seconds = QSpinBox(minimum=1, maximum=3600, value=SEARCH_S, suffix=tr(" s"))
        self.max_moved = QSpinBox(minimum=-1, maximum=9999, specialValueText=tr("any number"))
        self.max_moved.setValue(-1)
        self.destinations = QMenu(tr("Send to"), board)
        self.destinations.aboutToShow.connect(self.list_destinations)
        self._tree.customContextMenuRequested.connect(self._context_menu)
        self._tree.dropped.connect(self.send)

    def enable(self) -> None:
        """Offer what can be done to the selection."""
        board, stops, route = self._board, self._tree.stops(), self.route()
        desk = board.review.desk if board.review.can_edit else None
        served = [stop for stop in stops if stop.route]
        single = served[0] if len(stops) == 1 and served else None
        for action, is_possible in (
            (self.undo, desk and desk.can_undo),
            (self.redo, desk and desk.can_redo),
            (self.best, len(stops) == 1),
            (self.lock, served),
            (self.take_off, served),
            (self.reload, single and single.seq > 1),
            (self.lose, route),
            (self.restore, desk and desk.has_lost_trucks(board.day)),
            (self.destinations.menuAction(), stops),
            (self.optimise, True),
            (self.optimise_all, True),
        ):
            action.setEnabled(bool(desk and is_possible))
        self.zoom.setEnabled(bool(stops))
        self.alone.setEnabled(route is not None or self.alone.isChecked())
        self.reload.setChecked(bool(single and single.reloads))
        self.lock.setText(tr("Unlock") if served and all(s.locked for s in served) else tr("Lock"))
        self._tree.setDragEnabled(desk is not None)

    def route(self) -> RouteView | None:
        """The route that the selection is on, if it is on just one."""
        numbers = {stop.route for stop in self._tree.stops()}
        return next((own for own in self._board.view.routes if {own.number} == numbers), None)

    def send(self, target: Target) -> None:
        """Move the selected stops."""
        day, stops = self._board.day, self._tree.stops()
        if stops and target.vehicle:
            self._edit(lambda desk: desk.open_route(day, stops, target.vehicle))
        elif stops:
            self._edit(lambda desk: desk.move(day, stops, target.route, target.seq))

    def list_destinations(self) -> None:
        menu, board = self.destinations, self._board
        menu.clear()
        for route in board.view.routes:
            swatch = QPixmap(12, 12)
            swatch.fill(QColor(route_colour(route.number)))
            name = f"{words.route_name(route)}\t{route.load_share:.0%}"
            self._offer(name, Target(route.number)).setIcon(QIcon(swatch))
        menu.addSeparator()
        for spare in board.spares():
            self._offer(words.spare_name(spare), Target(vehicle=spare.vehicle))
        menu.addAction(self.take_off)

    def search_menu(self) -> QMenu:
        menu, form = QMenu(self._board), QWidget()
        layout = QFormLayout(form)
        layout.addRow(tr("Search for"), self.seconds)
        layout.addRow(tr("Stops that may change route"), self.max_moved)
        settings = QWidgetAction(menu)
        settings.setDefaultWidget(form)
        menu.addActions([settings, self.optimise, self.optimise_all, self.restore])
        return menu

    def run_tool(self, key: str, parameter: str) -> None:
        """Open a tool's dialog on this plan."""
        import processing

        processing.execAlgorithmDialog(f"milkrun:{key}", {parameter: str(self._board.review.path)})

    def _offer(self, name: str, target: Target) -> Any:
        action = self.destinations.addAction(name.replace("&", "&&"))
        action.triggered.connect(lambda: self.send(target))
        return action

    def _context_menu(self, point: QPoint) -> None:
        menu = QMenu(self._board)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addMenu(self.destinations)
        for group in (
            (self.best, self.lock, self.reload),
            (self.zoom, self.alone),
            (self.lose, self.restore),
        ):
            menu.addActions([action for action in group if action.isEnabled()])
            menu.addSeparator()
        menu.popup(self._tree.viewport().mapToGlobal(point))

    def _action(self, text: str, picture: str, do: Callable[[], Any], *keys: str) -> Any:
        action = compat.QAction(theme_icon(picture) if picture else QIcon(), text, self._board)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.triggered.connect(lambda: do())
        self._board.addAction(action)
        return action

    def _edit(self, change: Callable[[Desk], None]) -> None:
        self._board.review.edit(change)

    def _undo(self) -> None:
        self._board.review.edit(Desk.undo, Desk.redo)

    def _redo(self) -> None:
        self._edit(Desk.redo)

    def _best(self) -> None:
        board, stops = self._board, self._tree.stops()
        if board.review.desk:
            places = board.review.desk.best_places(board.day, stops[0])
            board.details.show_places(words.counted(stops), places)

    def _lock(self) -> None:
        stops = [stop for stop in self._tree.stops() if stop.route]
        locked = not all(stop.locked for stop in stops)
        self._edit(lambda desk: desk.lock(self._board.day, stops, locked))

    def _reload(self) -> None:
        self._edit(lambda desk: desk.toggle_reload(self._board.day, self._tree.stops()[0]))

    def _lose(self) -> None:
        if route := self.route():
            self._edit(lambda desk: desk.lose_truck(self._board.day, route.number))

    def _restore(self) -> None:
        self._edit(lambda desk: desk.restore_trucks(self._board.day))

    def _optimise(self, day: str | None) -> None:
        cap = self.max_moved.value()
        self._board.review.optimise(day, self.seconds.value(), None if cap < 0 else cap)

    def _pick(self) -> None:
        board = self._board
        if board.review.map and (layer := board.review.map.layer(board.day, "stops")) is not None:
            board.iface.setActiveLayer(layer)
            board.iface.actionSelectRectangle().trigger()

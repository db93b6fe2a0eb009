"""One plan in the panel: its days, totals, routes, and the buttons that change them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QLabel,
    QProgressBar,
    QPushButton,
    QSplitter,
    QTabBar,
    QToolButton,
    QWidget,
)

from ...planning.desk.changes import Change, tally
from ...planning.desk.desk import Spare
from ...planning.desk.views import RouteView, Stop, day_view
from ..assets import tr
from ..planmap.groups import DAY_NAMES
from . import words
from .commands import Commands
from .details import Details
from .on_map import shown_day
from .parts import Legend, Notice, button, column, plain_label, row
from .review import Review
from .selection import SharedSelection
from .tree import RouteTree

_NAMED_DAYS = 3  # more than these go by their short labels


class Board(QWidget):
    """Shows a review. Every figure comes from its rows."""

    def __init__(self, review: Review, iface: Any) -> None:
        super().__init__()
        self.review, self.iface = review, iface
        self.day = shown_day(review.map) or next(iter(review.rows.days), "")
        self.view = self._before = day_view(review.rows, self.day)
        self._drawn: tuple[Any, ...] = ()
        self._alone: int | None = None
        self.days = QTabBar(drawBase=False, expanding=False)
        self.totals = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.notice, self.status = Notice(), plain_label()
        self.tree, self.details = RouteTree(), Details()
        self.progress, self.stop = QProgressBar(), QPushButton(tr("Stop"))
        self.selection = SharedSelection(self.tree, iface.mapCanvas())
        self.commands = Commands(self)
        self._lay_out()
        self._connect()
        self.show_alone()
        self.refresh()
        if review.first_changes:
            self.details.show_changes(review.first_changes)

    def _lay_out(self) -> None:
        do = self.commands
        send = button(do.destinations.menuAction(), True)
        send.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        search = button(do.optimise, True)
        search.setMenu(do.search_menu())
        search.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        routes, halves = QWidget(), QSplitter(Qt.Orientation.Vertical)
        routes.setLayout(column((self.tree, 1), Legend()))
        halves.addWidget(routes)
        halves.addWidget(self.details)
        halves.setSizes([1000, 560])
        halves.setChildrenCollapsible(False)
        self.setLayout(
            column(
                row((self.days, 1), *map(button, (do.undo, do.redo, do.pick, do.alone, do.sheets))),
                self.notice,
                self.totals,
                (halves, 1),
                self.status,
                row((self.progress, 1), self.stop),
                row(send, button(do.best, True), button(do.lock, True), None, search),
            )
        )

    def _connect(self) -> None:
        review = self.review
        review.changed.connect(self.refresh)
        review.redrawing.connect(self.selection.release)
        review.edited.connect(self._tell)
        review.progressed.connect(self._show_progress)
        review.refused.connect(self.notice.say)
        self.days.currentChanged.connect(lambda index: self.show_day(review.rows.days[index]))
        self.tree.itemSelectionChanged.connect(self._on_selection)
        self.details.taken.connect(lambda place: review.edit(lambda desk: desk.take(place)))
        self.details.pointed.connect(self._point_at)
        self.notice.button.clicked.connect(self._remedy)
        self.stop.clicked.connect(review.stop)

    def spares(self) -> list[Spare]:
        return self.review.desk.spares(self.day) if self.review.desk else []

    def show_day(self, day: str) -> None:
        """Turn the panel and the map to a day."""
        if day != self.day and day in self.review.rows.days:
            self.let_go()
            self.day = day
            self.status.hide()
            if self.review.map:
                self.review.map.show_day(day)
            self.refresh()

    def let_go(self) -> None:
        """Leave the map with every route shown, and none selected."""
        self.commands.alone.setChecked(False)
        self.tree.choose(())

    def show_alone(self) -> None:
        """Show only the selected route while that is asked for, and all of them otherwise."""
        route, is_asked = self.commands.route(), self.commands.alone.isChecked()
        wanted = (route.number if route else self._alone) if is_asked else 0
        if wanted not in [own.number for own in self.view.routes]:
            wanted = 0
        self.commands.alone.setChecked(bool(wanted))
        if wanted != self._alone and self.review.map:
            self.review.map.show_route(self.day, wanted or None)
        self._alone = wanted

    def refresh(self) -> None:
        """Show the review as it now is."""
        review = self.review
        if self.day not in review.rows.days:
            self.day = next(iter(review.rows.days), "")
        drawn = (review.rows, review.desk)
        if [*map(id, drawn), self.day] != [*map(id, self._drawn[:2]), *self._drawn[2:]]:
            self._drawn = (*drawn, self.day)
            self._show_rows()
        if review.newer:
            changed = tr("The inputs have changed since this plan was made.")
            self.notice.say(changed, tr("Update the plan"))
        elif review.trouble:
            lead = (
                tr("The inputs cannot be read now.")
                if review.desk
                else tr("This plan cannot be changed.")
            )
            remedy = tr("Try again") if review.knows_inputs else tr("Evaluate plan…")
            self.notice.say(f"{lead} {review.trouble}", remedy)
        else:
            self.notice.say("")
        self._show_progress()
        self.commands.enable()

    def _show_rows(self) -> None:
        review, chosen = self.review, self.tree.chosen()
        routes = {item.key for item in chosen if isinstance(item.shows, RouteView)}
        customers = {item.shows.customer for item in chosen if isinstance(item.shows, Stop)}
        limits = review.desk.time_limits() if review.desk else {}
        self._before, self.view = self.view, day_view(review.rows, self.day, limits)
        self._show_days(review.rows.days)
        self.totals.setText(words.totals(self.view))
        self.details.hide()
        self.status.hide()
        self.tree.show_day(self.view, self.spares())
        self.selection.bind(review.map, self.day)
        if chosen:
            self._choose(routes, customers, reveal=len(customers) <= 3)
        self.show_alone()

    def _show_days(self, days: Sequence[str]) -> None:
        names = [DAY_NAMES.get(day, day) if len(days) <= _NAMED_DAYS else day for day in days]
        names = [name.replace("&", "&&") for name in names]
        self.days.blockSignals(True)
        if names != [self.days.tabText(index) for index in range(self.days.count())]:
            while self.days.count():
                self.days.removeTab(0)
            for name in names:
                self.days.addTab(name)
        self.days.setCurrentIndex(days.index(self.day) if days else -1)
        self.days.blockSignals(False)

    def _choose(self, keys: set[Any], customers: set[str], reveal: bool = True) -> None:
        stops = (item for item in self.tree.rows if isinstance(item.shows, Stop))
        self.tree.choose(keys | {own.key for own in stops if own.key[-1] in customers}, reveal)

    def _on_selection(self) -> None:
        self.show_alone()
        self.commands.enable()

    def _tell(self, changes: list[Change]) -> None:
        """Changes that are all alike are told in a line, and others in a list."""
        told = ""
        if len({(own.day, own.change, own.to_route) for own in changes}) > 1:
            self.details.show_changes(changes)
        elif changes:
            told = words.change(changes[0]) if len(changes) == 1 else tally(changes)
        if self._before.day == self.day:
            told = f"{told} {words.difference(self._before, self.view)}".strip()
        self._before = self.view
        self.status.setText(told)
        self.status.setVisible(bool(told))

    def _point_at(self, change: Change) -> None:
        self.show_day(change.day)
        self.details.show()
        self._choose(set() if change.customer else {(change.to_route,)}, {change.customer})

    def _remedy(self) -> None:
        if self.review.newer:
            self.review.update()
        elif self.review.knows_inputs:
            self.review.check_inputs()
        else:
            self.commands.run_tool("evaluateplan", "ASSIGNMENT")

    def _show_progress(self) -> None:
        task, is_searching = self.review.task, self.review.is_searching
        self.progress.setVisible(task is not None)
        self.stop.setVisible(is_searching)
        if task is not None:
            stage = task.stage if is_searching else tr("Checking the inputs")
            self.progress.setFormat(f"{stage}… %p%")
            self.progress.setValue(round(100 * task.fraction))

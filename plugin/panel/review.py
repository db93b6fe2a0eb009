"""One plan under review: its desk, its file, its map, and any work in the background."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ...errors import Cancelled, MilkrunError
from ...monitor import Monitor
from ...planning.desk.changes import Change, changes_in
from ...planning.desk.desk import Desk
from ...planning.job import Job, prepare
from ...planning.options import Search
from ...planning.plan_rows import PlanRows
from .. import plan_files
from ..assets import tr
from ..planmap.groups import PlanMap, show_plan
from .background import Task
from .on_map import redraw
from .origin import Origin
from .store import ReplacedError, write_rows
from .watching import Watcher


class Review(QObject):
    """`rows` is what the file holds. Until there is a `desk`, the plan can only be looked at."""

    changed = pyqtSignal()  # the rows, or whether they can be edited
    edited = pyqtSignal(list)  # by these changes
    redrawing = pyqtSignal()  # the map's features are about to be replaced
    progressed = pyqtSignal()
    refused = pyqtSignal(str)

    def __init__(self, plan_map: PlanMap, canvas: Any, job: Job | None = None) -> None:
        super().__init__()
        self._project: QgsProject = plan_map.project
        self._canvas, origin = canvas, Origin.of(plan_map)
        self.key = origin.key
        self.rows = PlanRows(tuple(plan_map.days), {}, [], [])
        self.desk: Desk | None = None
        self.newer: Job | None = None  # of inputs that have changed since the plan was made
        self.trouble = ""  # why the plan cannot be read or edited
        self.first_changes: list[Change] = []
        self.task: Task | None = None
        self.is_searching = self._is_due = False
        self._stored: PlanRows | None = None
        self._totals: Any = None  # that the file records, by which a replaced one is known
        self._watcher = Watcher(origin.layers(self._project), origin.files(self._project))
        self._watcher.touched.connect(self.check_inputs)
        self._follow(plan_map)
        if self._read() and job:
            self._take_job(job)
        elif not self.trouble:
            self.check_inputs()

    @property
    def map(self) -> PlanMap | None:
        """Looked up each time: the user may remove or move its group."""
        plans = PlanMap.all(self._project)
        return next((own for own in plans if Origin.of(own).key == self.key), None)

    @property
    def path(self) -> Path:
        if (plan_map := self.map) is None or plan_map.path is None:
            raise MilkrunError(tr("The plan is no longer on the map."))
        return plan_map.path

    @property
    def knows_inputs(self) -> bool:
        return bool((plan_map := self.map) and Origin.of(plan_map).parameters)

    @property
    def can_edit(self) -> bool:
        return self.desk is not None and not self.is_searching

    def close(self) -> None:
        if self.task:
            self.task.abandon()
        self.task = self.desk = None
        self._watcher.touched.disconnect(self.check_inputs)

    def edit(self, change: Callable[[Desk], None], revert: Any = Desk.undo) -> bool:
        """Change the desk, and have the file and the map follow; or else nothing changes."""
        if (desk := self.desk) is None or self.is_searching:
            return False
        before = desk.roster
        try:
            change(desk)
            if desk.roster is not before:
                self._store(desk.rows)
        except MilkrunError as error:
            if desk.roster is not before:
                revert(desk)
            if isinstance(error, ReplacedError):
                self._start_over(desk.job)
            self.refused.emit(str(error))
            return False
        self.changed.emit()
        self.edited.emit(desk.changes_since(before))
        return True

    def optimise(self, day: str | None, seconds: float, max_moved: int | None) -> None:
        """Search in the background. Stopping it keeps the best plan so far."""
        if (desk := self.desk) is None or self.is_searching:
            return
        if self.task:
            self.task.abandon()
            self._is_due = True
        self.is_searching, budget = True, Search(seconds=seconds)
        self._start(
            lambda monitor: desk.search(day, budget, monitor, max_moved),
            lambda found: self.edit(lambda own: own.adopt(found)),
        )

    def stop(self) -> None:
        if self.task:
            self.task.stop()

    def check_inputs(self) -> None:
        """Build the job from the inputs as they are now, and see whether it is the plan's."""
        if (plan_map := self.map) is None:
            return
        origin, self._is_due = Origin.of(plan_map), self.task is not None
        if not origin.parameters:
            self._fail(tr("Its inputs are not known: give them to Evaluate plan."))
        elif not self._is_due:
            try:
                inputs = origin.inputs(self._project)
            except MilkrunError as error:
                self._fail(str(error))
            else:
                self._start(
                    lambda monitor: _drawn(prepare(inputs, monitor), monitor), self._take_job
                )

    def update(self) -> None:
        """Show the same routes under the changed inputs."""
        if self.newer is not None and not self.is_searching:
            self._open_desk(self.newer)
            self.edited.emit(self.desk.cancelled() if self.desk else [])

    def _start_over(self, job: Job) -> None:
        self.desk = None
        if self._read() and (plan_map := self.map):
            self.redrawing.emit()
            plan_map.reload()
            self._take_job(job)
        self.changed.emit()

    def _take_job(self, job: Job) -> None:
        self.trouble = ""
        self.newer = None if job.fingerprint == self.rows.info.get("fingerprint") else job
        if self.desk is None and self.newer is None:
            self._open_desk(job)
        else:
            self.changed.emit()

    def _open_desk(self, job: Job) -> None:
        try:
            plan = plan_files.read_plan(self.path)
            desk, self._totals = Desk(job, plan), plan.totals
            if desk.tells(plan):
                self.rows = self._stored = desk.rows
            else:
                self._stored = None
                self._store(desk.rows)
            self.desk, self.trouble = desk, ""
            self.newer = None if self.newer is job else self.newer
        except MilkrunError as error:
            self.desk, self.trouble = None, str(error)
        self.changed.emit()

    def _read(self) -> bool:
        try:
            plan = plan_files.read_plan(self.path)
        except MilkrunError as error:
            self.trouble = str(error)
            return False
        self.rows, self.first_changes = PlanRows(plan.days, {}, [], [], plan.info), changes_in(plan)
        with contextlib.suppress(MilkrunError):  # edited by hand: the desk will tell it again
            self.rows = PlanRows.of(plan)
        return True

    def _store(self, rows: PlanRows) -> None:
        path, plan_map = self.path, self.map
        if plan_map is None or any(layer.isEditable() for layer in plan_map.layers()):
            raise MilkrunError(tr("A layer of the plan is being edited. Stop editing it first."))
        self._canvas.stopRendering()
        write_rows(path, rows, old := self._stored, self._totals)
        self._totals = json.loads(rows.info["totals"])
        self.rows = self._stored = rows
        self.redrawing.emit()
        if list(rows.days) == plan_map.days:
            redraw(plan_map, rows, old)
        else:
            origin = Origin.of(plan_map)
            plan_map = show_plan(path, self._project, plan_map.group.name(), list(rows.days))
            origin.put(plan_map)
            self._follow(plan_map)

    def _follow(self, plan_map: PlanMap) -> None:
        for layer in (plan_map.layer(day, "stops") for day in plan_map.days):
            if layer is not None:
                layer.editingStopped.connect(self._reread, Qt.ConnectionType.QueuedConnection)

    def _reread(self) -> None:
        """Take over stops that were edited in their attribute table."""
        if self.desk is not None:
            if self.is_searching and self.task:
                self.task.abandon()
                self.task, self.is_searching = None, False
            self._open_desk(self.desk.job)

    def _fail(self, why: str) -> None:
        self.trouble, self.newer = why, None
        self.changed.emit()

    def _start(self, work: Callable[[Monitor], Any], then: Callable[[Any], object]) -> None:
        def done(future: Future[Any]) -> None:
            searched, self.task, self.is_searching = self.is_searching, None, False
            try:
                then(future.result())
            except Cancelled:
                pass
            except MilkrunError as error:
                (self.refused.emit if searched else self._fail)(str(error))
            finally:
                self.changed.emit()
            if self._is_due:
                self.check_inputs()

        self.task = Task(work, done, self.progressed.emit)
        self.changed.emit()


def _drawn(job: Job, monitor: Monitor) -> Job:
    """The job, once the search for paths is ready: its first call may have to compile."""
    job.legs([(0, len(job.customers), 0)], monitor)
    return job

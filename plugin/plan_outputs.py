"""What a tool that makes a plan gives back: its file, its layers, its totals and its map."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..errors import Cancelled
from ..planning.layout import MAIN_LAYERS
from . import plan_files
from .assets import tr
from .planmap import canvas
from .planmap.groups import LAYERS, PlanMap, show_plan
from .toolkit.dialog import RESULT
from .toolkit.outputs import Output, Package, Sink, file_place
from .toolkit.run import Run

_ALSO = tr("It is in the plan already; set this for a copy of its own.")
TOTALS = {
    "routes": Output("ROUTE_COUNT", tr("Routes, on all days")),
    "vehicles": Output("VEHICLE_COUNT", tr("Vehicles, on the busiest day")),
    "served": Output("SERVED_COUNT", tr("Visits made")),
    "unserved": Output("UNSERVED_COUNT", tr("Visits not made")),
    "problems": Output("PROBLEM_COUNT", tr("Broken rules")),
    "drive_min": Output("DRIVE_MIN", tr("Driving (min)")),
    "total_min": Output("TOTAL_MIN", tr("Working time (min)")),
    "late_min": Output("LATE_MIN", tr("Lateness (min)")),
    "km": Output("KM", tr("Distance (km)")),
    "cost": Output("COST", tr("Cost")),
    "revenue": Output("REVENUE", tr("Revenue")),
    "profit": Output("PROFIT", tr("Profit")),
    "freshness": Output("FRESHNESS", tr("Freshness (0 to 1), if products have a shelf life")),
    "same_driver_share": Output(
        "SAME_DRIVER_SHARE", tr("Share of repeat customers who keep their driver (0 to 1)")
    ),
}
PLAN_OUTPUTS = (
    Package(
        "PLAN",
        tr("Plan"),
        tr("A GeoPackage of the whole plan. Opening it draws each day on the map."),
    ),
    Sink("ROUTES", tr("Routes"), tr("A line for each route.") + f" {_ALSO}", False, "line"),
    Sink("LEGS", tr("Legs"), tr("A line for each drive.") + f" {_ALSO}", False, "line"),
    Sink("STOPS", tr("Stops"), tr("A point for each visit.") + f" {_ALSO}", False, "point"),
    Sink("UNSERVED", tr("Unserved"), tr("Who is left out, and why.") + f" {_ALSO}", False, "point"),
    *TOTALS.values(),
)


class Shown(NamedTuple):
    """A plan that has just been put on the map, and the run that made it."""

    map: PlanMap
    plan: Any
    job: Any
    tool_id: str
    parameters: dict[str, Any]


class _Events(QObject):
    shown = pyqtSignal(object)


events = _Events()


def check_plan_file(run: Run) -> None:
    """Refuse, before the search, a file in which a plan would replace a layer of the user's."""
    plan_files.stored_names(_plan_file(run))


def deliver(run: Run, plan: Any) -> dict[str, Any]:
    """Log a plan's summary, write its outputs, and have it drawn if any of them is loaded."""
    for line in plan.summary().splitlines():
        run.feedback.pushConsoleInfo(
            line.replace(" ", "\N{NO-BREAK SPACE}") if "  " in line else line
        )
    if plan.cancelled:
        _keep_cancelled(run, plan)
    run.monitor.progress(0.97, tr("Writing the plan"))
    layers = {name.upper(): plan_files.content(plan, name) for name in MAIN_LAYERS}
    results: dict[str, Any] = run.write(
        {"PLAN": plan_files.package(plan, _plan_file(run)), **layers}
    )
    drawing = _Drawing(Path(results["PLAN"]), plan, run)
    for name, result in results.items():
        run.on_load(result, functools.partial(drawing.loaded, name.lower()))
    for name in MAIN_LAYERS:
        results.setdefault(name.upper(), f"{results['PLAN']}|layername={name}")
    run.monitor.progress(1)
    return results | {output.name: plan.totals.get(key) for key, output in TOTALS.items()}


def _plan_file(run: Run) -> Path | None:
    place = file_place(run, "PLAN")
    return place[0] if place else None


def _keep_cancelled(run: Run, plan: Any) -> None:
    """Leave the outputs as they were. Processing drops a cancelled run's results anyway."""
    spare = Path(QgsProcessingUtils.generateTempFilename("cancelled.gpkg"))
    plan_files.save_plan(plan, spare)
    raise Cancelled(
        tr('Cancelled. No output was changed. The best plan so far is in "{}".').format(spare)
    )


class _Drawing:
    """Draws the plan once, when Processing loads the first of its outputs."""

    def __init__(self, path: Path, plan: Any, run: Run) -> None:
        self._path, self._plan, self._drawn = path, plan, False
        self._tool_id, self._parameters = run.tool.id(), run.saved_inputs()

    def loaded(self, name: str, layer: QgsVectorLayer) -> None:
        project = QgsProject.instance()
        title = layer.name() if name == "plan" else ""
        if name == "plan":
            project.removeMapLayer(layer.id())  # it stood for the whole file
        else:
            LAYERS[name][1](layer)
            layer.setCustomProperty(RESULT, name)
            if node := project.layerTreeRoot().findLayer(layer.id()):
                node.setItemVisibilityChecked(False)  # it holds all days at once
                node.setExpanded(False)
        if not self._drawn:
            self._drawn = True
            plan_map = show_plan(self._path, project, title, list(self._plan.days))
            canvas.bring_into_view(plan_map)
            shown = Shown(plan_map, self._plan, self._plan.job, self._tool_id, self._parameters)
            events.shown.emit(shown)

"""Route sheets."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputHtml, QgsProject

from ...errors import InputError
from .. import compat, plan_files
from ..assets import tr
from ..planmap.groups import PlanMap
from ..toolkit.inputs import Choice, File, Flag
from ..toolkit.outputs import FolderOut, Output
from ..toolkit.run import Run
from ..toolkit.tool import Tool


class RouteSheets(Tool):
    """Hands a plan to the drivers."""

    key = "routesheets"
    title = tr("Route sheets")
    about = tr(
        "Writes a sheet for each driver: a map, the stops with their times, windows and "
        "quantities, the loading list, and street-by-street directions.\n\n"
        "Each route gets a PDF to print, a web page that reads on a phone with no connection, and "
        "a GPX file. The office gets one spreadsheet. Open index.html for all of them.\n\n"
        "The sheets of an earlier plan in the same folder are replaced; no other file is."
    )
    keywords = "print, pdf, html, gpx, xlsx, driver, manifest, directions, loading list, export"
    inputs = (
        File(
            "PLAN",
            tr("Plan"),
            tr("The GeoPackage that Plan routes or Evaluate plan made."),
            required=True,
            filter="GeoPackage (*.gpkg)",
        ),
        Flag("PDF", tr("Also write PDFs"), tr("They take about a second a route."), True),
        Choice("PAPER", tr("Paper"), tr("Of the PDFs."), "A4", choices=("A4", "Letter")),
    )
    outputs = (
        FolderOut("FOLDER", tr("Folder"), tr("Where the sheets go.")),
        Output("ROUTE_COUNT", tr("Routes, on all days")),
    )

    def flags(self) -> Any:
        return super().flags() | compat.MAIN_THREAD  # a layout is a scene of widgets

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputHtml("INDEX", tr("The page that lists the sheets")))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """The dialog, on the plan that the map shows: a temporary one's path is hard to find."""
        dialog = super().createCustomParametersWidget(parent)
        shown = (own for own in PlanMap.all(QgsProject.instance()) if own.group.isVisible())
        if dialog is not None and (path := next((own.path for own in shown), None)):
            dialog.mainWidget().wrappers["PLAN"].setParameterValue(
                str(path), QgsProcessingContext()
            )
        return dialog

    def work(self, run: Run) -> dict[str, Any]:
        from ...planning.sheets.folder import write_sheets
        from ..printing.pdf import Printer

        if (folder := run.path("FOLDER")) is None:
            raise InputError(tr("Choose a folder for the sheets."))
        plan = plan_files.read_plan(run["PLAN"])
        printer = Printer(plan, run["PAPER"], run.monitor) if run["PDF"] else None
        files = write_sheets(plan, folder, run.monitor, printer)
        return {"FOLDER": str(folder), "INDEX": str(files[0]), "ROUTE_COUNT": len(plan.routes)}

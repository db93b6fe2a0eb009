"""Plan the sample town through the plugin: demo.py FOLDER [SECONDS].

Writes the plan's GeoPackage, a QGIS project and a picture of each day.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from headless import start_qgis
from qgis.core import (
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QFont

WIDTH_MM, HEIGHT_MM, DPI = 300, 240, 120
CREDIT = "Streets © OpenStreetMap contributors, via AequilibraE. Shops and orders are generated."


class Printed(QgsProcessingFeedback):
    """Prints what a tool says."""

    def pushInfo(self, line: str) -> None:  # noqa: N802
        if not line.startswith("Results: "):  # Processing's own dump of the outputs
            print(line.replace("\N{NO-BREAK SPACE}", " "), flush=True)

    pushWarning = pushConsoleInfo = pushInfo  # noqa: N815


def draw_day(plan_map: object, day: str, file: Path) -> None:
    """Export a day's map with its legend."""
    layout = QgsPrintLayout(plan_map.project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(WIDTH_MM, HEIGHT_MM))
    view = QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(0, 0, WIDTH_MM, HEIGHT_MM))
    legs = plan_map.layer(day, "legs")
    view.setLayers([layer for layer in plan_map.layers(day) if layer is not legs])
    view.setBackgroundColor(QColor("white"))
    view.zoomToExtent(plan_map.project.viewSettings().defaultViewExtent())
    layout.addLayoutItem(view)

    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    routes = legend.model().rootGroup().addLayer(plan_map.layer(day, "routes"))
    QgsLegendRenderer.setNodeLegendStyle(routes, QgsLegendStyle.Style.Hidden)
    legend.setTitle(f"{day.capitalize()} days")
    legend.setStyleFont(QgsLegendStyle.Style.Title, QFont(QFont().family(), 15, QFont.Weight.Bold))
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont(QFont().family(), 10))
    legend.attemptMove(QgsLayoutPoint(8, 8))
    layout.addLayoutItem(legend)

    credit = QgsLayoutItemLabel(layout)
    credit.setText(CREDIT)
    credit.setFont(QFont(QFont().family(), 7))
    credit.attemptSetSceneRect(QRectF(WIDTH_MM - 118, HEIGHT_MM - 5, 118, 5))
    layout.addLayoutItem(credit)
    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=DPI)
    if not image.save(str(file)):
        raise SystemExit(f"{file} cannot be written.")


def main(folder: Path, seconds: float) -> None:
    """Run Sample town and Plan routes as their dialogs would."""
    import processing

    from milkrun.plugin.planmap.groups import PlanMap

    project = QgsProject.instance()
    town = processing.runAndLoadResults("milkrun:sampledata", {"FOLDER": str(folder / "sample")})
    tables = {name: town[name] for name in ("STREETS", "TURNS", "CUSTOMERS", "DEPOTS", "VEHICLES")}
    settings = {**tables, "SECONDS": seconds, "PLAN": str(folder / "plan.gpkg")}
    processing.runAndLoadResults("milkrun:planroutes", settings, feedback=Printed())
    plan_map = PlanMap.all(project)[0]
    to_map = QgsCoordinateTransform(plan_map.layers()[0].crs(), project.crs(), project)
    box = to_map.transformBoundingBox(plan_map.extent())
    box.scale(1.06)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(box, project.crs()))
    if not project.write(str(folder / "demo.qgz")):
        raise SystemExit(project.error())
    for day in plan_map.days:
        draw_day(plan_map, day, folder / f"{day}.png")
    pictures = ", ".join(f"{day}.png" for day in plan_map.days)
    print(f"\nIn {folder}: plan.gpkg, demo.qgz (open it in QGIS), {pictures}")
    project.clear()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        main(Path(sys.argv[1]).resolve(), float(sys.argv[2]) if sys.argv[2:] else 10)

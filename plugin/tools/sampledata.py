"""Sample town."""

from __future__ import annotations

import filecmp
import functools
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputVectorLayer,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer, QUrl

from ...errors import InputError, MilkrunError
from ..assets import RESOURCES, tr
from ..planmap import canvas, styles
from ..toolkit.inputs import Choice, Flag
from ..toolkit.outputs import FolderOut
from ..toolkit.run import Run
from ..toolkit.tool import Tool

SAMPLE = RESOURCES / "sample"
TOWN_CRS = "EPSG:32719"
_TOWN = {"STREETS": "streets.gpkg", "TURNS": "turns.csv", "CLOSURES": "closure.geojson"}
JOBS = {
    "dairy": _TOWN
    | {name.upper(): f"{name}.csv" for name in ("customers", "depots", "vehicles", "today")},
    "fleet": _TOWN
    | {
        name.upper(): f"fleet/{name}.csv"
        for name in ("customers", "depots", "vehicles", "products", "traffic")
    },
}
# From the bottom of the layer tree up: each layer's name, and its style if it is drawn.
LAYERS = {
    "CLOSURES": (tr("Road works (generated)"), None),
    "TODAY": (tr("Today's routes (generated)"), None),
    "TRAFFIC": ("Traffic", None),
    "PRODUCTS": ("Products", None),
    "VEHICLES": ("Vehicles", None),
    "TURNS": ("Turns", None),
    "STREETS": ("Streets", styles.style_streets),
    "CUSTOMERS": ("Customers", styles.style_customers),
    "DEPOTS": ("Depots", styles.style_depots),
}


class SampleData(Tool):
    """Copies the sample out of the plugin and loads it."""

    key, section = "sampledata", "start"
    title = tr("Sample town")
    about = tr(
        "Loads real streets and a generated delivery job, ready for Plan routes.\n\n"
        "dairy: 181 shops served on even days, odd days or daily by up to eight trucks of "
        "1,400 kg, with a generated plan of today's routes to compare against.\n\n"
        "fleet: 80 shops, two depots, three products, a mixed fleet, a choice of days, split "
        "windows, returns, breaks, second trips and rush hours.\n\n"
        "The streets are those of La Serena and Coquimbo, Chile: © OpenStreetMap contributors "
        "(ODbL), prepared by AequilibraE. The shops, orders and turn bans are not real."
    )
    keywords = "example, demo, tutorial"
    needs_libraries = False
    inputs = (
        Choice("SAMPLE", tr("Job"), tr("Which job to load."), "dairy", choices=tuple(JOBS)),
        Flag("LOAD", tr("Add the layers to the map"), tr("Otherwise only copy the files."), True),
    )
    outputs = (FolderOut("FOLDER", tr("Folder"), tr("Where the files of both jobs are copied.")),)

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        for name, (title, _) in LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(name, title))

    def work(self, run: Run) -> dict[str, Any]:
        folder = run.path("FOLDER")
        if folder is None:
            raise InputError(tr("Choose a folder to copy the sample into."))
        _copy(folder, run)
        files = {name: str(folder / file) for name, file in JOBS[run["SAMPLE"]].items()}
        if run["LOAD"] and run.context.project():
            _load_later(files, run)
        return {"FOLDER": str(folder), **files}


def _copy(folder: Path, run: Run) -> None:
    copies = {file: folder / file.relative_to(SAMPLE) for file in SAMPLE.rglob("*.*")}
    for source, copy in copies.items():
        # QGIS touches a GeoPackage by opening it, so that one is known by its size.
        if copy.exists() and not filecmp.cmp(source, copy, False) and not _same_town(source, copy):
            raise InputError(tr('"{}" would be overwritten. Choose an empty folder.').format(copy))
    try:
        for done, (source, copy) in enumerate(copies.items(), 1):
            run.monitor.check()
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                draft = Path(shutil.copyfile(source, copy.with_name(f".{copy.name}.partial")))
                draft.replace(copy)
            run.monitor.progress(done / len(copies))
    except OSError as error:
        raise MilkrunError(
            tr('"{}" cannot be written ({}). Choose another folder.').format(folder, error.strerror)
        ) from None


def _same_town(source: Path, copy: Path) -> bool:
    return source.suffix == ".gpkg" and source.stat().st_size == copy.stat().st_size


def _load_later(files: dict[str, str], run: Run) -> None:
    """Have Processing load the streets, and add the rest then, in a known order."""
    project = run.context.project()
    details = QgsProcessingContext.LayerDetails("Streets", project, "STREETS")
    run.context.addLayerToLoadOnCompletion(files["STREETS"], details)
    run.on_load(files["STREETS"], functools.partial(_show, files, project))


def _show(files: dict[str, str], project: QgsProject, loaded: QgsVectorLayer) -> None:
    project.removeMapLayer(loaded.id())
    was_empty = not project.count()
    group = project.layerTreeRoot().insertGroup(0, tr("Sample town"))
    layers = {name: _open(files[name], LAYERS[name][0]) for name in LAYERS if name in files}
    for name, layer in layers.items():
        node = group.insertLayer(0, project.addMapLayer(layer, False))
        if style := LAYERS[name][1]:
            style(layer)
            layer.setLabelsEnabled(False)  # a plan's own layers will have them
        node.setItemVisibilityChecked(style is not None)
        node.setExpanded(False)
    if was_empty:
        crs = QgsCoordinateReferenceSystem(TOWN_CRS)
        project.setCrs(crs)
        QTimer.singleShot(0, lambda: project.setCrs(crs))  # the desktop first sets the layers' own
    canvas.zoom_to(layers["CUSTOMERS"].extent(), layers["CUSTOMERS"])


def _open(file: str, title: str) -> QgsVectorLayer:
    if not file.endswith(("customers.csv", "depots.csv")):
        return QgsVectorLayer(file, title, "ogr")
    address = bytes(QUrl.fromLocalFile(file).toEncoded()).decode()
    query = "type=csv&xField=lon&yField=lat&crs=EPSG:4326&detectTypes=yes"
    return QgsVectorLayer(f"{address}?{query}", title, "delimitedtext")

"""Running tools and making layers in real QGIS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

ROOT = Path(__file__).resolve().parents[2]


class Log(QgsProcessingFeedback):
    """Keeps what a tool says. It presses Cancel at a percentage, or a little into a stage."""

    def __init__(self, cancel_at=None, cancel_when=None):
        super().__init__()
        self.lines, self.warnings, self.percents = [], [], []
        self.cancel_at, self.cancel_when = cancel_at, cancel_when
        self.progressChanged.connect(self._hear, 1)  # directly, on whichever thread reports

    def _hear(self, percent):
        self.percents.append(percent)
        if self.cancel_at is not None and percent >= self.cancel_at:
            self.cancel()

    def setProgressText(self, stage):  # noqa: N802
        if stage == self.cancel_when:
            self.cancel_at = self.progress() + 1e-6

    def pushInfo(self, line):  # noqa: N802
        self.lines.append(line)

    def pushWarning(self, line):  # noqa: N802
        self.lines.append(line)
        self.warnings.append(line)

    def pushConsoleInfo(self, line):  # noqa: N802
        self.lines.append(line)

    def reportError(self, line, fatalError=False):  # noqa: N802, N803
        self.lines.append(line)

    @property
    def text(self):
        return "\n".join(self.lines)


def run_tool(key, log=None, load=False, **parameters):
    """Run milkrun:<key>. With `load`, its outputs join the project as they do from the dialog."""
    import processing

    given = {name: str(v) if isinstance(v, Path) else v for name, v in parameters.items()}
    run = processing.runAndLoadResults if load else processing.run
    return run(f"milkrun:{key}", given, feedback=log or Log())


def as_layer(result):
    """A tool's layer result, which may be a layer, an id or a path."""
    if isinstance(result, QgsVectorLayer):
        return result
    layer = QgsProject.instance().mapLayer(str(result)) or QgsVectorLayer(str(result), "", "ogr")
    assert layer.isValid(), QgsProcessingUtils.normalizeLayerSource(str(result))
    return layer


def rows(result):
    """A layer's attributes, as a list of dicts."""
    layer = as_layer(result)
    names = layer.fields().names()
    return [dict(zip(names, row.attributes(), strict=True)) for row in layer.getFeatures()]


def memory_layer(uri, features, name="layer"):
    """A layer from a uri like "Point?crs=EPSG:4326&field=id:string" and (wkt, *values) rows."""
    layer = QgsVectorLayer(uri, name, "memory")
    for wkt, *values in features:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(values)
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


def qgis_process(profile, *arguments, libraries=True, timeout=300):
    """Run qgis_process in a profile of its own. Without `libraries` it sees only QGIS's."""
    environment = {
        **{name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"},
        "QGIS_CUSTOM_CONFIG_PATH": str(profile),
        "PATH": os.defpath,
        "PYTHONPATH": os.pathsep.join(
            p for p in sys.path if p.startswith(sys.prefix) and libraries
        ),
    }
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=timeout)


def corner(column, row):
    """A junction of the grid town, whose blocks are about 200 m."""
    return 14.4 + 0.002 * column, 35.9 + 0.002 * row


def point(column, row):
    return "Point({} {})".format(*corner(column, row))


def grid_job(customers=6):
    """Inputs of Plan routes: five streets by five, a depot, and shops of 10 for trucks of 30."""
    across = [[corner(column, row) for column in range(5)] for row in range(5)]
    lines = [*across, *zip(*across, strict=True)]
    streets = [
        ("LineString({})".format(", ".join(f"{x} {y}" for x, y in line)), f"Street {number}")
        for number, line in enumerate(lines)
    ]
    shops = [
        (point(number % 4 + 0.5, 1 + number // 2 % 4), f"c{number}", f"Shop {number}", 10)
        for number in range(customers)
    ]
    return {
        "STREETS": memory_layer("LineString?crs=EPSG:4326&field=name:string", streets, "streets"),
        "CUSTOMERS": memory_layer(
            "Point?crs=EPSG:4326&field=id:string&field=name:string&field=demand:double",
            shops,
            "customers",
        ),
        "DEPOTS": memory_layer(
            "Point?crs=EPSG:4326&field=id:string", [(point(0.5, 0), "d")], "depots"
        ),
        "CAPACITY": 30,
        "ITERATIONS": 200,
        "THREADS": 1,
    }


def saved(layer, path):
    """A layer written to a file, as its path."""
    import processing

    processing.run("native:savefeatures", {"INPUT": layer, "OUTPUT": str(path)})
    return str(path)

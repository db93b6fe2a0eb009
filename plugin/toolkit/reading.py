"""QGIS layers as frames, with their selections, filters and unsaved edits."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QTime

from ...errors import InputError
from ...monitor import Monitor
from ...planning.layout import INFO_LAYER
from ...planning.options import Source
from .. import compat
from ..assets import tr

if TYPE_CHECKING:
    from .run import Run

# QGIS misreads these when they have a title row, a code page or decimal commas.
UNTYPED_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv", ".xlsx", ".xlsm", ".ods")
CANCEL_EVERY = 500
_OWN_LAYERS = {
    "STREETS": ("edges", "streets", "roads"),
    **{name: (name.lower(),) for name in ("TURNS", "CUSTOMERS", "DEPOTS", "VEHICLES")},
}
_PLAIN = frozenset((str, int, float, bool, type(None)))


class Chosen:
    """What the user gave for a layer parameter: a layer, part of one, or a path."""

    def __init__(self, run: Run, name: str, label: str) -> None:
        self._run, self._name, self._label = run, name, label
        value = run.parameters[name]
        self._part = False
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            self._part = value.selectedFeaturesOnly or value.featureLimit >= 0
            self._part |= bool(getattr(value, "filterExpression", ""))
            value = value.source.valueAsString(run.context.expressionContext())[0]
        elif isinstance(value, Path):
            value = run.parameters[name] = str(value)
        self._text = value if isinstance(value, str) else ""
        self.layer = run.tool.parameterAsVectorLayer({name: value}, name, run.context)
        self.file, self.layer_name = (
            _split(self._text) if self.layer is None else file_of(self.layer)
        )
        self._settle_layer()

    def _settle_layer(self) -> None:
        """Of a file with several layers, take the one named for this input, and never a guess."""
        project, layer = self._run.context.project(), self.layer
        if layer is None or self.file is None or self.layer_name or "|" in self._text:
            return
        if not self._text or (project and project.mapLayer(layer.id()) is not None):
            return  # the user sees which layer it is
        names = layer_names(self.file) if self.file.suffix.lower() not in UNTYPED_SUFFIXES else []
        if len(names) < 2 or (INFO_LAYER in names and self._name not in _OWN_LAYERS):
            return  # a whole plan stands for its routes
        wanted = _OWN_LAYERS.get(self._name, (self._name.lower(), "compare_choices"))
        name = next((name for word in wanted for name in names if name.lower() == word), None)
        if name is None:
            raise InputError(
                tr('{}: "{}" has the layers {}. Name one, like {}|layername={}.').format(
                    self._label, self.file, ", ".join(names), self.file.name, names[0]
                )
            )
        self._run.parameters[self._name] = f"{self.file}|layername={name}"
        self.layer_name = name
        self.layer = self._run.tool.parameterAsVectorLayer(
            self._run.parameters, self._name, self._run.context
        )

    def source(self) -> Source:
        """The table for `planning`, which reads an untouched text file or workbook itself."""
        if self._is_better_read_as_file():
            named = self.layer_name and self.file and self.file.suffix.lower() != ".csv"
            path = f"{self.file}|layername={self.layer_name}" if named else self.file
            return Source(path, crs=None if self.layer is None else crs_text(self.layer.crs()))
        frame = self.frame()
        from_zero = self.file is not None and self.file.suffix.lower() == ".shp"
        frame.index = (frame.index + from_zero).rename("row")
        return Source(frame, path=self.file)

    def frame(self) -> Any:
        """The features, indexed by id."""
        run = self._run
        source = run.tool.parameterAsSource(run.parameters, self._name, run.context)
        if source is None:
            raise InputError(f'{self._label}: "{self._text}" {self._why_not_open()}')
        features = source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS)
        frame = to_frame(source, features, run.monitor)
        if self._part and frame.empty:
            raise InputError(
                tr("{}: no feature is selected. Select some, or use the whole layer.").format(
                    self._label
                )
            )
        return frame

    def reference(self) -> str:
        """Text by which Processing will find the layer again."""
        project = self._run.context.project()
        if self.layer is not None and project and project.mapLayer(self.layer.id()) is not None:
            return str(self.layer.id())
        return self._text or str(self.layer.source())

    def _is_better_read_as_file(self) -> bool:
        layer = self.layer
        if self.file is None or self._part:
            return False
        if layer is None:
            return True
        changed = layer.subsetString() or layer.isModified()
        extended = layer.fields().count() != layer.dataProvider().fields().count()
        tuned = layer.providerType() != "ogr" or "|option:" in layer.source()
        if changed or extended or tuned or not self.file.is_file():
            return False
        if self.file.suffix.lower() == ".shp":
            unstated = not any(self.file.with_suffix(end).exists() for end in (".cpg", ".CPG"))
            return unstated and layer.crs() == layer.dataProvider().crs()
        is_mapinfo = self.file.suffix.lower() == ".tab" and layer.isSpatial()
        return self.file.suffix.lower() in UNTYPED_SUFFIXES and not is_mapinfo

    def _why_not_open(self) -> str:
        if self.file is None or not self.file.exists():
            return tr("is neither a layer nor a file. Check the path.")
        if self.file.suffix.lower() == ".shp":
            return tr("cannot be opened. Keep its .shx, .dbf and .prj files beside it.")
        return tr("cannot be opened. It may be damaged, or locked by another program.")


def file_of(layer: QgsVectorLayer) -> tuple[Path | None, str | None]:
    """The file that a layer comes from, if any, and its name in that file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return (Path(path) if path else None), parts.get("layerName") or None


def layer_names(path: Path) -> list[str]:
    """The layers in a file; none if it cannot be opened."""
    if not path.exists():
        return []
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return [part.name() for part in found]


def open_layer(path: Path, name: str, title: str = "", where: str = "") -> QgsVectorLayer:
    """One layer of a GeoPackage, or its rows that meet a condition.

    Give the condition here. Setting it later changes the file's journal mode in QGIS 3.22,
    which breaks the connections of its other layers.
    """
    subset = f"|subset={where}" if where else ""
    return QgsVectorLayer(f"{path}|layername={name}{subset}", title or name, "ogr")


def read_layer(layer: QgsVectorLayer, monitor: Monitor | None = None) -> Any:
    """A whole layer as a frame. Call it on the layer's own thread."""
    return to_frame(layer, layer.getFeatures(), monitor or Monitor())


def to_frame(source: Any, features: Iterable[QgsFeature], monitor: Monitor) -> Any:
    """A GeoDataFrame of a source's features, or a DataFrame if it has no geometry."""
    import geopandas as gpd
    import pandas as pd
    import shapely

    ids, rows, shapes = [], [], []
    for count, feature in enumerate(features):
        if count % CANCEL_EVERY == 0:
            monitor.check()
        ids.append(feature.id())
        rows.append(
            [cell if type(cell) in _PLAIN else plain(cell) for cell in feature.attributes()]
        )
        shapes.append(_wkb(feature.geometry()))
    # As objects, so that whole numbers beside a NULL do not become floats.
    frame = pd.DataFrame(rows, ids, source.fields().names(), dtype=object)
    for name in frame.columns[frame.notna().all()]:
        frame[name] = frame[name].infer_objects()
    if source.wkbType() == compat.wkb_type("NoGeometry"):
        return frame
    geometry = shapely.from_wkb(pd.Series(shapes, dtype=object).to_numpy(), on_invalid="ignore")
    frame = frame.drop(columns="geometry", errors="ignore")
    return gpd.GeoDataFrame(frame, geometry=geometry, crs=crs_text(source.sourceCrs()))


def plain(value: Any) -> Any:
    """An attribute as a value of Python's own."""
    if compat.is_null(value):
        return None
    if isinstance(value, QDateTime):
        return value.toPyDateTime()
    if isinstance(value, QTime):
        return value.toPyTime()
    if isinstance(value, QDate):
        return value.toPyDate()
    return bytes(value) if isinstance(value, QByteArray) else value


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """A CRS as pyproj reads it. QGIS's ids for the user's own CRSs mean nothing to pyproj."""
    if not crs.isValid():
        return None
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.FULL_WKT))


def _wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isNull():
        return None
    kind = geometry.wkbType()
    if QgsWkbTypes.isCurvedType(kind):
        geometry.convertToStraightSegment()
    if QgsWkbTypes.hasM(kind):
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())


def _split(text: str) -> tuple[Path | None, str | None]:
    path, _, layer = text.partition("|layername=")
    return (Path(path) if path else None), layer or None

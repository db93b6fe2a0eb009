"""Frames as QGIS features, and as files that are written whole or not at all."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
)
from qgis.PyQt import sip

from ...errors import MilkrunError
from ...monitor import Monitor
from .. import compat
from ..assets import tr

BATCH = 2000
_KINDS = {"boolean": "bool", "integer": "int", "floating": "float", "mixed-integer-float": "float"}
_CASTS = {"str": str, "int": int, "float": float, "bool": bool}
_STALE_INDEXES = (".qix", ".sbn", ".sbx")


class Content(NamedTuple):
    """A frame to write. `geometry` (`Point`) and `types` (`int`) serve where rows cannot."""

    frame: Any
    geometry: str | None = None
    types: Mapping[str, str] | None = None

    def kinds(self) -> dict[str, str]:
        from pandas.api.types import infer_dtype

        shapes = getattr(self.frame, "active_geometry_name", None)
        columns = (name for name in self.frame.columns if name != shapes)
        known = self.types or {}
        return {
            name: known.get(name) or _KINDS.get(infer_dtype(self.frame[name]), "str")
            for name in columns
        }

    def fields(self) -> QgsFields:
        fields = QgsFields()
        for name, kind in self.kinds().items():
            fields.append(compat.field(name, kind))
        return fields

    def is_spatial(self) -> bool:
        return bool(getattr(self.frame, "active_geometry_name", None))

    def wkb_type(self) -> Any:
        if not self.is_spatial():
            return compat.wkb_type("NoGeometry")
        found = set(self.frame.geom_type.dropna()) or {self.geometry or "Point"}
        name = found.pop() if len(found) == 1 else "Unknown"
        raised = name != "Unknown" and self.frame.has_z.any()
        return compat.wkb_type(f"{name}Z" if raised else name)

    def crs(self) -> QgsCoordinateReferenceSystem:
        crs = self.frame.crs if self.is_spatial() else None
        return QgsCoordinateReferenceSystem(crs.to_string() if crs else "")

    def batches(self) -> Iterator[list[QgsFeature]]:
        """The rows as features, a few at a time."""
        kinds, fields = self.kinds(), self.fields()
        for start in range(0, len(self.frame), BATCH):
            rows = self.frame.iloc[start : start + BATCH]
            columns = [_cells(rows[name], kind) for name, kind in kinds.items()]
            shapes = _wkb(rows.geometry) if self.is_spatial() else [None] * len(rows)
            yield [_feature(fields, shape, cells) for shape, *cells in zip(shapes, *columns)]  # noqa: B905

    def pour(self, sink: Any, monitor: Monitor) -> None:
        """Add the rows to a sink, a file writer or a data provider."""
        for features in self.batches():
            monitor.check()
            added = sink.addFeatures(features)
            if not (added[0] if isinstance(added, tuple) else added):
                raise OSError(sink.lastError())
        if not sink.flushBuffer():
            raise OSError(sink.lastError())


def _wkb(geometry: Any) -> Any:
    return geometry.to_wkb(flavor="iso", output_dimension=3)


def _cells(column: Any, kind: str) -> list[Any]:
    pairs = zip(column.tolist(), column.isna().tolist())  # noqa: B905
    return [None if missing else _CASTS[kind](cell) for cell, missing in pairs]


def _feature(fields: QgsFields, wkb: bytes | None, cells: list[Any]) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setAttributes(cells)
    if isinstance(wkb, bytes):
        geometry = QgsGeometry()
        geometry.fromWkb(wkb)
        feature.setGeometry(geometry)
    return feature


def is_geopackage(path: Path) -> bool:
    """Whether a file can hold other layers, which must then survive."""
    return path.suffix.lower() == ".gpkg"


def driver_for(path: Path) -> str:
    """The name of the format that a file's ending stands for; empty if none."""
    return str(QgsVectorFileWriter.driverForExtension(path.suffix)) if path.suffix else ""


def write_files(files: Mapping[Path, Mapping[str, Content]], monitor: Monitor) -> None:
    """Write each file's layers. No file changes until all have been drafted beside it."""
    with contextlib.ExitStack() as stack:
        drafts = {}
        for path, layers in files.items():
            with _naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                folder = tempfile.TemporaryDirectory(prefix=".milkrun-", dir=path.parent)
                drafts[path] = Path(stack.enter_context(folder)) / path.name
                for name, content in layers.items():
                    _draft(drafts[path], name, content, monitor)
        monitor.check()
        for path, draft in drafts.items():
            with _naming(path):
                if is_geopackage(path) and path.exists() and path.stat().st_size:
                    _merge(draft, path)
                else:
                    _replace(draft, path)


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise MilkrunError(
            tr(
                '"{}" cannot be written ({}). Close it in other programs, make room on the disk, '
                "or choose another file."
            ).format(path, getattr(error, "strerror", None) or error)
        ) from None


def _draft(path: Path, name: str, content: Content, monitor: Monitor) -> None:
    from osgeo import gdal

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver_for(path), name, "UTF-8"
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    if path.exists():
        action = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        options.actionOnExistingFile = action
    if path.suffix.lower() in (".shp", ".dbf"):  # with no geometry, only the .dbf is written
        path = path.with_suffix(".shp")
    shape = (content.fields(), content.wkb_type(), content.crs(), QgsCoordinateTransformContext())
    writer = QgsVectorFileWriter.create(str(path), *shape, options)
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise OSError(writer.errorMessage())
        gdal.ErrorReset()
        content.pour(writer, monitor)
    finally:
        sip.delete(writer)  # this is what closes the file
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())
    _check_whole(path.parent if path.suffix == ".shp" else path, name, len(content.frame))


def _check_whole(path: Path, name: str, rows: int) -> None:
    """Read a draft back: some formats do not report a full disk."""
    from osgeo import ogr

    if not rows:
        return
    source = ogr.Open(str(path))
    layers = [] if source is None else [source.GetLayerByName(name), source.GetLayer(0)]
    if next((layer.GetFeatureCount() for layer in layers if layer is not None), 0) < rows:
        raise OSError(tr("only part of it was stored"))


def _replace(draft: Path, path: Path) -> None:
    parts = sorted(draft.parent.iterdir(), key=lambda part: part == draft)
    for part in parts:
        if (old := path.with_name(part.name)).exists():
            old.open("ab").close()  # find a locked part before changing any
    for part in parts:
        part.replace(path.with_name(part.name))
    if path.suffix.lower() == ".shp":
        for ending in _STALE_INDEXES:
            path.with_suffix(ending).unlink(missing_ok=True)


def _merge(draft: Path, path: Path) -> None:
    """Copy layers into a GeoPackage in one transaction, which is safe while QGIS has it open."""
    from osgeo import gdal, ogr

    source, target = ogr.Open(str(draft)), ogr.Open(str(path), 1)
    try:
        if target is None or target.StartTransaction() != ogr.OGRERR_NONE:
            raise OSError(gdal.GetLastErrorMsg() or tr("it is not a GeoPackage"))
        for index in range(source.GetLayerCount()):
            _copy_layer(source.GetLayer(index), target)
        if target.CommitTransaction() != ogr.OGRERR_NONE:
            raise OSError(gdal.GetLastErrorMsg())
    except BaseException:
        with contextlib.suppress(AttributeError, RuntimeError):
            target.RollbackTransaction()
        raise
    finally:
        source = target = None  # this is what closes the files


def _copy_layer(layer: Any, target: Any) -> None:
    """GDAL's own copy commits as it goes, so a fault would leave half a layer."""
    from osgeo import gdal, ogr

    shape = layer.GetSpatialRef(), layer.GetGeomType()
    copy = target.CreateLayer(layer.GetName(), *shape, ["OVERWRITE=YES"])
    if copy is None or any(copy.CreateField(field) for field in layer.schema):
        raise OSError(gdal.GetLastErrorMsg())
    for feature in layer:
        row = ogr.Feature(copy.GetLayerDefn())
        if row.SetFrom(feature) or copy.CreateFeature(row):
            raise OSError(gdal.GetLastErrorMsg())
    if copy.SyncToDisk():
        raise OSError(gdal.GetLastErrorMsg())

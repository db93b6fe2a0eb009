"""Keep a plan's file in step with its edits. Each is one transaction over the routes it changed.

This goes through GDAL: editing through a layer would change the file's journal mode in QGIS 3.22,
which breaks the connections of its other layers.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsExpression

from ...errors import MilkrunError
from ...planning.layout import INFO_LAYER, SPARE_PREFIX
from ...planning.plan_rows import ROUTE_LAYERS, PlanRows, Row
from ..assets import tr


class ReplacedError(MilkrunError):
    """Something else has written another plan into the file."""


def write_rows(path: Path, new: PlanRows, old: PlanRows | None, totals: Any) -> None:
    """Make the file hold `new`, given that it holds `old` and records those totals."""
    keys = new.changed_routes(old)
    tests = (f"(day = {QgsExpression.quotedString(day)} AND route = {n})" for day, n in keys)
    where = (" OR ".join(tests) or "0 = 1") if old else None
    layers: dict[str, tuple[str | None, Iterable[Row]]] = {
        name: (where, [row for key in keys for row in new.routes.get(key, {}).get(name, ())])
        for name in ROUTE_LAYERS
    }
    for name in ("unserved", "depots"):
        if old is None or getattr(old, name) != getattr(new, name):
            layers[name] = (None, getattr(new, name))
    layers[INFO_LAYER] = (None, [{"key": key, "value": own} for key, own in new.info.items()])
    try:
        _commit(path, layers, totals)
    except (OSError, RuntimeError) as error:
        raise MilkrunError(
            tr('"{}" cannot be written ({}), so the change was not made.').format(path, error)
        ) from None


def _commit(path: Path, layers: dict[str, tuple[str | None, Iterable[Row]]], totals: Any) -> None:
    gdal.ErrorReset()
    file = ogr.Open(str(path), 1)
    try:
        _check(file is not None and file.StartTransaction() == ogr.OGRERR_NONE)
        present = {file.GetLayer(index).GetName() for index in range(file.GetLayerCount())}
        _check(INFO_LAYER in present)
        info = {row["key"]: row["value"] for row in file.GetLayerByName(INFO_LAYER)}
        if json.loads(info.get("totals", "null")) != totals:
            raise ReplacedError(tr("Another plan was saved to this file, and is now shown."))
        for name, (where, rows) in layers.items():
            stored = SPARE_PREFIX + name if SPARE_PREFIX + name in present else name
            _replace(file, stored, where, rows)
        _check(file.CommitTransaction() == ogr.OGRERR_NONE)
    except BaseException:
        with contextlib.suppress(AttributeError, RuntimeError):
            file.RollbackTransaction()
        raise
    finally:
        file = None  # this is what closes it


def _replace(file: Any, name: str, where: str | None, rows: Iterable[Row]) -> None:
    layer = file.GetLayerByName(name)
    _check(layer is not None and layer.SetAttributeFilter(where) == ogr.OGRERR_NONE)
    for fid in [feature.GetFID() for feature in layer]:
        _check(layer.DeleteFeature(fid) == ogr.OGRERR_NONE)
    layer.SetAttributeFilter(None)
    shape = layer.GetLayerDefn()
    fields = [shape.GetFieldDefn(index).GetName() for index in range(shape.GetFieldCount())]
    for row in rows:
        feature = ogr.Feature(shape)
        for index, field in enumerate(fields):
            if (value := row.get(field)) is not None:
                _set(feature, index, value)
        if (geometry := row.get("geometry")) is not None:
            feature.SetGeometry(ogr.CreateGeometryFromWkb(geometry.wkb))
        _check(layer.CreateFeature(feature) == ogr.OGRERR_NONE)
    layer.SyncToDisk()  # its count and extent, which closing would write in further transactions


def _set(feature: Any, index: int, value: Any) -> None:
    if isinstance(value, str):
        feature.SetFieldString(index, value)
    else:
        feature.SetField(index, float(value))


def _check(succeeded: bool) -> None:
    if not succeeded:
        raise OSError(gdal.GetLastErrorMsg() or tr("it is missing or damaged"))

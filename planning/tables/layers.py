"""Layers in GIS files: GeoPackage, shapefile, GeoJSON and whatever else GDAL reads."""

from __future__ import annotations

import contextlib
import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from . import encoding
from .schema import key

_GEOJSON = (".geojson", ".json")
_OTHER_NAMES = {"assignment": ("stops",), "roads": ("edges", "streets"), "points": ("customers",)}


def choose_layer(
    names: list[str], likely: list[str], asked: str | None, table: str, path: Path
) -> str:
    """The sheet or layer that was asked for, is named like the table, or alone could be it."""
    if asked in names:
        return str(asked)
    wanted = {key(asked)} if asked else {table, table[:-1], *_OTHER_NAMES.get(table, ())}
    if named := [name for name in names if key(name) in wanted]:
        return named[0]
    if not names:
        raise InputError("it holds no table. Export it again.")
    if not asked and len(likely or names) == 1:
        return (likely or names)[0]
    raise InputError(
        (f'it has no "{asked}", but ' if asked else "it holds ")
        + f'{", ".join(names)}. Name one, like "{path.name}|layername={(likely or names)[0]}".'
    )


@contextlib.contextmanager
def gdal_errors() -> Iterator[None]:
    """Put GDAL's failures in the user's words."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyproj.exceptions import CRSError
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, UnicodeError, CRSError, ShapelyError) as error:
        cause = re.split(r"[;\n]", str(error))[0][:200]
        raise InputError(
            f"it cannot be read ({cause}). If another program has it open, close it there; "
            "otherwise export it again."
        ) from None


def layer_kinds(path: Path) -> dict[str, str | None]:
    """Each layer's name and geometry type."""
    import pyogrio

    if path.suffix.lower() == ".xls":
        raise InputError("this is Excel's old format. Save it as .xlsx or .csv.")
    if path.suffix.lower() == ".shp" and (
        missing := [part for part in (".shx", ".dbf") if not encoding.sibling(path, part)]
    ):
        raise InputError(f"the shapefile lacks its {' and '.join(missing)}. Copy all its parts.")
    with gdal_errors():
        return {name: kind for name, kind in pyogrio.list_layers(path) if name != "layer_styles"}


def read_layer(
    path: Path, layer: str | None, table: str, stated_encoding: str | None, most_rows: int
) -> tuple[Any, str | None]:
    """A layer indexed by feature id, and its encoding if the file does not state one."""
    import pyogrio

    if path.suffix.lower() in _GEOJSON and table != "roads":
        return _read_geojson(path, stated_encoding)
    kinds = layer_kinds(path)
    lines = [name for name, kind in kinds.items() if re.search("Line|Curve", kind or "")]
    name = choose_layer(list(kinds), lines if table == "roads" else [], layer, table, path)
    if path.is_dir() and (path / f"{name}.shp").is_file():
        return read_layer(path / f"{name}.shp", None, table, stated_encoding, most_rows)
    options: dict[str, Any] = {}
    if path.suffix.lower() == ".shp":
        _check_whole(path)
        options["encoding"] = encoding.shapefile_encoding(path, stated_encoding)
    elif path.suffix.lower() in _GEOJSON:
        options["DATE_AS_STRING"] = "YES"
    with gdal_errors():
        info = pyogrio.read_info(path, layer=name)
        if info["features"] > most_rows:
            raise InputError(f"it has {info['features']:,} rows; the limit is {most_rows:,}.")
        frame = pyogrio.read_dataframe(path, layer=name, fid_as_index=True, **options)
    if key(info["fid_column"]) == "id" and info["fid_column"] not in frame.columns:
        frame.insert(0, info["fid_column"], frame.index)
    return frame, options.get("encoding")


def _read_geojson(path: Path, stated_encoding: str | None) -> tuple[Any, str]:
    """GDAL reads only UTF-8, and passes over a malformed feature in silence."""
    import pyogrio

    content, taken = encoding.decode(path.read_bytes(), stated_encoding)
    with gdal_errors():
        frame = pyogrio.read_dataframe(content.encode(), fid_as_index=True, DATE_AS_STRING="YES")
    try:
        features = json.loads(content)["features"]
    except (ValueError, KeyError, TypeError):  # a lone feature, or JSON that GDAL alone forgives
        return frame, taken
    if len(features) != len(frame):
        raise InputError(f"only {len(frame)} of its {len(features)} features are valid GeoJSON.")
    if "id" not in map(key, frame.columns) and all("id" in feature for feature in features):
        frame.insert(0, "id", [feature["id"] for feature in features])
    return frame, taken


def _check_whole(path: Path) -> None:
    """GDAL reads a shapefile that was cut short as if its last rows were empty."""
    for part in filter(None, (encoding.sibling(path, end) for end in (".shp", ".shx", ".dbf"))):
        with part.open("rb") as file:
            head = file.read(32)
        if part.suffix.lower() == ".dbf":
            rows, start, width = (
                int.from_bytes(head[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
            )
            promised = start + rows * width
        else:
            promised = 2 * int.from_bytes(head[24:28], "big")
        if part.stat().st_size < max(promised, 32):
            raise InputError(f"its {part.suffix} is cut short. Copy or export it again.")

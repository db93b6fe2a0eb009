"""A finished plan, and its GeoPackage."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .. import __version__
from ..errors import InputError
from .files import PathLike, check_output, is_database, reading_file, write_layers
from .layout import (
    FORMAT_VERSION,
    INFO_LAYER,
    LAYERS,
    OPTIONAL_LAYERS,
    SPARE_PREFIX,
    STREET_MAP,
    names_to_save,
)
from .limits import MAX_ROADS_MB
from .street_map import street_map
from .summary import summary
from .tables.layers import gdal_errors, layer_kinds

if TYPE_CHECKING:
    from .job import Job


@dataclass(eq=False, repr=False)
class Plan:
    """Each day's routes as layers, with their totals.

    `notes` are the sentences under the summary. `cancelled` marks the best plan that a
    cancelled search had found.
    """

    routes: Any
    legs: Any
    stops: Any
    unserved: Any
    depots: Any
    steps: Any
    timeline: Any
    cargo: Any
    days: tuple[str, ...] = ()
    totals: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    info: dict[str, str] = field(default_factory=dict)
    cancelled: bool = False
    sources: tuple[Path, ...] = ()  # files that saving must not overwrite
    extra_layers: dict[str, Any] = field(default_factory=dict)
    job: Job | None = None  # what it was built from; None once it has been through a file

    @property
    def street_map(self) -> Any:
        """The streets round the routes, if the plan was made on roads."""
        if STREET_MAP not in self.extra_layers and self.job and self.job.streets is not None:
            self.extra_layers[STREET_MAP] = street_map(self.job.streets, self.routes, self.depots)
        return self.extra_layers.get(STREET_MAP)

    @property
    def layers(self) -> dict[str, Any]:
        """Every layer and table, by name."""
        return {name: getattr(self, name) for name in LAYERS} | self.extra_layers

    def summary(self) -> str:
        """A short table of each day, and the notes."""
        return summary(self)

    def info_table(self) -> pd.DataFrame:
        """What a saved plan records beside its layers."""
        info = self.info | {
            "format": str(FORMAT_VERSION),
            "milkrun": __version__,
            "days": json.dumps(self.days, ensure_ascii=False),
            "totals": json.dumps(self.totals),
            "notes": json.dumps(self.notes, ensure_ascii=False),
        }
        return pd.DataFrame({"key": list(info), "value": list(info.values())})

    def save(self, path: PathLike) -> None:
        """Write the plan into a GeoPackage, whole or not at all. Its other layers are kept."""
        import pyogrio

        names = check_plan_output(path, self.sources)
        layers = self.layers | ({} if self.street_map is None else {STREET_MAP: self.street_map})
        kinds = {names[name]: kind for name, (kind, _) in LAYERS.items()}
        kinds[names[STREET_MAP]] = "MultiLineString"
        for name in set(OPTIONAL_LAYERS) - set(layers):
            if is_database(Path(path)) and names[name] in layer_kinds(Path(path)):
                # Empty what an earlier plan left, which would pass for this one's.
                layers[name] = pyogrio.read_dataframe(path, layer=names[name], max_features=1)[:0]
        stored = {names.get(name, name): layer for name, layer in layers.items()}
        write_layers(path, stored | {INFO_LAYER: self.info_table()}, kinds)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.routes)} routes, {len(self.unserved)} unserved>"


def check_plan_output(path: PathLike, sources: Any) -> dict[str, str]:
    """Refuse an output that would lose something, and give the name to save each layer under."""
    import pyogrio

    check_output(path, sources, (".gpkg",))
    file = Path(path)
    if not is_database(file):
        return names_to_save({})
    with reading_file(file, MAX_ROADS_MB, "The output "), gdal_errors():
        fields = {name: pyogrio.read_info(file, layer=name)["fields"] for name in layer_kinds(file)}
        return names_to_save(fields)


def read_plan(path: PathLike) -> Plan:
    """Open a saved plan."""
    file = Path(path)
    with reading_file(file, MAX_ROADS_MB):
        return plan_from_layers(layer_kinds(file), functools.partial(_read, file))


def plan_from_layers(present: Collection[str], read: Callable[[str], Any]) -> Plan:
    """The plan in a file that has these layers, each of which `read` gives as a frame."""
    info = _info(read(INFO_LAYER)) if INFO_LAYER in present else {}
    names = {
        name: SPARE_PREFIX + name if SPARE_PREFIX + name in present else name
        for name in (*LAYERS, *OPTIONAL_LAYERS)
    }
    if missing := [name for name in (*LAYERS, INFO_LAYER) if names.get(name, name) not in present]:
        raise InputError(
            f"it is not a whole plan: it lacks {', '.join(missing)}. "
            "Give a file that Milkrun saved as one GeoPackage."
        )
    layers = {name: read(names[name]) for name in LAYERS}
    for name, layer in layers.items():
        if lost := [own for own in LAYERS[name][1] if own not in layer]:
            raise InputError(f"its layer {name} has lost {', '.join(lost)}. Evaluate it again.")
        for own in (own for own, kind in LAYERS[name][1].items() if kind == "str"):
            layer[own] = layer[own].astype(object).where(layer[own].notna(), "").to_numpy()
    try:
        days, totals, notes = (json.loads(info.pop(key)) for key in ("days", "totals", "notes"))
    except (KeyError, TypeError, ValueError):
        raise InputError(f"its table {INFO_LAYER} is damaged. Evaluate it again.") from None
    optional = {name: read(names[name]) for name in OPTIONAL_LAYERS if names[name] in present}
    extra = {name: layer for name, layer in optional.items() if len(layer)}
    return Plan(
        **layers, days=tuple(days), totals=totals, notes=notes, info=info, extra_layers=extra
    )


def check_format(file: Path) -> None:
    """Refuse a plan that a newer Milkrun saved. Any other file passes."""
    if INFO_LAYER in layer_kinds(file):
        _info(_read(file, INFO_LAYER))


def _read(file: Path, name: str) -> Any:
    import pyogrio

    with gdal_errors():
        return pyogrio.read_dataframe(file, layer=name)


def _info(table: Any) -> dict[str, str]:
    info = dict(zip(table.get("key", ()), table.get("value", ()), strict=False))
    version = str(info.get("format"))
    if version != str(FORMAT_VERSION):
        raise InputError(
            f"it has format version {version}, and this Milkrun ({__version__}) reads version "
            f"{FORMAT_VERSION}. A newer Milkrun saved it: update Milkrun."
        )
    return info

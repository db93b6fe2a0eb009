"""A finished plan, and its GeoPackage."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..errors import InputError
from .files import PathLike, check_output, is_database, reading_file, write_layers
from .layout import FORMAT_VERSION, INFO_LAYER, LAYERS, MAIN_LAYERS
from .limits import MAX_ROADS_MB
from .summary import summary
from .tables.layers import gdal_errors, layer_kinds

_SPARE_PREFIX = "milkrun_"  # for a side layer whose name one of the user's layers already has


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
        names = check_plan_output(path, self.sources)
        layers = {names.get(name, name): layer for name, layer in self.layers.items()}
        kinds = {names[name]: kind for name, (kind, _) in LAYERS.items()}
        write_layers(path, layers | {INFO_LAYER: self.info_table()}, kinds)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.routes)} routes, {len(self.unserved)} unserved>"


def check_plan_output(path: PathLike, sources: Any) -> dict[str, str]:
    """Refuse an output that would lose something, and give the name to save each layer under."""
    import pyogrio

    check_output(path, sources, (".gpkg",))
    names = {name: name for name in LAYERS}
    if not is_database(Path(path)):
        return names
    with reading_file(Path(path), MAX_ROADS_MB, "The output "):
        present = {name.casefold(): name for name in layer_kinds(Path(path))}
        for name in names.keys() & present.keys():
            with gdal_errors():
                own = set(pyogrio.read_info(path, layer=present[name])["fields"])
            ours = list(LAYERS[name][1])
            if own >= set(ours[:5]) and _SPARE_PREFIX + name not in present:
                continue
            if name in MAIN_LAYERS:
                raise InputError(
                    f'its layer "{present[name]}" is not from a plan, and would be lost. '
                    "Choose another file."
                )
            names[name] = _SPARE_PREFIX + name
    return names


def read_plan(path: PathLike) -> Plan:
    """Open a saved plan."""
    import pyogrio

    file = Path(path)
    with reading_file(file, MAX_ROADS_MB):
        present = layer_kinds(file)
        info = plan_info(file)
        names = {name: _SPARE_PREFIX * (_SPARE_PREFIX + name in present) + name for name in LAYERS}
        if missing := [name for name in (*names.values(), INFO_LAYER) if name not in present]:
            raise InputError(
                f"it is not a whole plan: it lacks {', '.join(missing)}. "
                "Give a file that Milkrun saved as one GeoPackage."
            )
        with gdal_errors():
            layers = {name: pyogrio.read_dataframe(file, layer=own) for name, own in names.items()}
        for name, layer in layers.items():
            if lost := [own for own in LAYERS[name][1] if own not in layer]:
                raise InputError(f"its layer {name} has lost {', '.join(lost)}. Evaluate it again.")
            for own in (own for own, kind in LAYERS[name][1].items() if kind == "str"):
                layer[own] = layer[own].fillna("")
        try:
            days, totals, notes = (json.loads(info.pop(key)) for key in ("days", "totals", "notes"))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"its table {INFO_LAYER} is damaged. Evaluate it again.") from None
    return Plan(**layers, days=tuple(days), totals=totals, notes=notes, info=info)


def plan_info(file: Path) -> dict[str, str]:
    """What a saved plan records, or nothing for another file. A newer format is refused."""
    import pyogrio

    if INFO_LAYER not in layer_kinds(file):
        return {}
    with gdal_errors():
        table = pyogrio.read_dataframe(file, layer=INFO_LAYER)
    info = dict(zip(table.get("key", ()), table.get("value", ()), strict=False))
    version = str(info.get("format"))
    if version != str(FORMAT_VERSION):
        raise InputError(
            f"it has format version {version}, and this Milkrun ({__version__}) reads version "
            f"{FORMAT_VERSION}. A newer Milkrun saved it: update Milkrun."
        )
    return info

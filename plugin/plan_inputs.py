"""The inputs that are about a plan that exists already."""

from __future__ import annotations

import dataclasses
from typing import Any

from qgis.core import QgsFeatureRequest

from ..planning.layout import INFO_LAYER
from . import plan_files
from .assets import tr
from .shared_inputs import advanced
from .toolkit import reading
from .toolkit.dialog import RESULT
from .toolkit.inputs import Number, Table, Text
from .toolkit.run import Run


@dataclasses.dataclass(frozen=True)
class Routes(Table):
    """An assignment table; or a plan, by its file or by any of its layers on the map."""

    def read(self, run: Run) -> Any:
        chosen = reading.Chosen(run, self.name, self.label)
        file, layer = chosen.file, chosen.layer
        if (
            not file
            or file.suffix.lower() != ".gpkg"
            or INFO_LAYER not in reading.layer_names(file)
        ):
            return chosen.source()
        on_map = layer.customProperty(RESULT) if layer is not None else None
        is_whole = on_map or chosen.layer_name in (None, "routes", "legs")
        if not is_whole or getattr(run.parameters[self.name], "selectedFeaturesOnly", False):
            return chosen.source()
        plan = plan_files.read_plan(file)
        if on_map == "stops" and layer.isModified():
            plan.stops = _with_edits(file, layer, chosen.frame())
        return plan


def _with_edits(file: Any, layer: Any, edited: Any) -> Any:
    """All days' stops, with the unsaved edits of the one day that a layer shows."""
    import pandas as pd

    shown = [row.id() for row in layer.dataProvider().getFeatures(QgsFeatureRequest())]
    others = reading.read_layer(reading.open_layer(file, "stops")).drop(index=shown)
    return pd.concat([others, edited], ignore_index=True).drop(columns="fid", errors="ignore")


ASSIGNMENT = Routes(
    "ASSIGNMENT",
    tr("Routes to evaluate"),
    tr(
        "A table of day, route, seq and customer; or a plan's Stops, which stands for all its days."
    ),
    required=True,
)
RESTART = advanced(
    Routes(
        "START",
        tr("Start from this plan"),
        tr("A plan's Stops, or a table of day, route, seq and customer. Its locks are kept."),
    ),
    Number(
        "MAX_MOVED",
        tr("Most visits to move from that plan"),
        tr("To another route or day. Those of a lost truck do not count. Empty: no limit."),
        whole=True,
    ),
    Text(
        "LOCK_ROUTES",
        tr("Routes to leave as they are"),
        tr("Such as 2 (on every day), even:2, or odd (all of that day). Part several by commas."),
    ),
    Text(
        "LOST_ROUTES",
        tr("Routes whose truck cannot run"),
        tr("Such as even:3. A spare truck takes over, or else the other routes do."),
    ),
)

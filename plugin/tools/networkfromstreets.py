"""Network from streets."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from itertools import islice
from typing import Any

from qgis.core import QgsProcessingContext, QgsProject

from ...network.options import RoadOptions
from .. import compat
from ..assets import tr
from ..keywords import road_keywords
from ..road_tools import NETWORK_OUTPUTS, PROFILE, deliver_network
from ..shared_inputs import ROAD_OPTIONS, ROAD_TABLES, STREETS, TURNS
from ..toolkit.run import Run
from ..toolkit.tool import Tool

_FIRST = ("direction_field", "class_field", "speed_field", "name_field")
_OTHERS = (
    *("direction_codes", "speed_unit", "minutes_field", "id_field", "level_field"),
    *("end_level_field", "no_trucks_field", "ignore_fields", "tolerance_m", "join_crossings"),
    *("slopes", "elevation"),
)
_SAMPLE_ROWS = 2000


class NetworkFromStreets(Tool):
    """Turns a line layer into edges and turns."""

    key, section = "networkfromstreets", "roads"
    title = tr("Network from streets")
    about = tr(
        "Turns a layer of street lines into a network that you can check, edit and plan on.\n\n"
        "One-way, class, speed and level fields are detected, and the log says how each was read. "
        "Streets meet where they share a vertex on one level, and small gaps are closed. Footways "
        "are left out.\n\n"
        "To ban a turn, draw a line through it in the direction of travel, or list the streets' "
        "ids in a table with the columns from and to."
    )
    keywords = "graph, roads, centreline, shapefile, one-way"
    inputs = (
        replace(STREETS, required=True),
        TURNS,
        PROFILE,
        *(replace(ROAD_OPTIONS[name], advanced=False) for name in _FIRST),
        *(ROAD_OPTIONS[name] for name in _OTHERS),
        *ROAD_TABLES,
    )
    outputs = NETWORK_OUTPUTS

    def work(self, run: Run) -> dict[str, Any]:
        from ...planning.road_api import network

        return deliver_network(run, network(monitor=run.monitor.part(0, 0.8), **road_keywords(run)))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        if (dialog := super().createCustomParametersWidget(parent)) is None:
            return None
        wrappers, context = dialog.mainWidget().wrappers, QgsProcessingContext()
        context.setProject(QgsProject.instance())

        def show_fields(*_: Any) -> None:
            chosen = {"STREETS": wrappers["STREETS"].parameterValue()}
            found = _detected(self.parameterAsSource(chosen, "STREETS", context))
            for name in _FIRST:
                wrappers[name.upper()].setParameterValue(found.get(name), context)

        wrappers["STREETS"].widgetValueHasChanged.connect(show_fields)
        show_fields()
        return dialog


def _detected(streets: Any) -> dict[str, str]:
    """The fields that a run would take, judged by the first rows. Without the libraries, none."""
    with contextlib.suppress(ImportError):
        import pandas as pd

        from ...network.streets.detection import detect_fields

        if streets is not None:
            features = islice(streets.getFeatures(), _SAMPLE_ROWS)
            rows = [[None if compat.is_null(v) else v for v in f.attributes()] for f in features]
            found = detect_fields(
                pd.DataFrame(rows, columns=streets.fields().names()), RoadOptions()
            )
            if "minutes" in found:  # a speed field that is chosen would take their place
                found.pop("speed", None)
            return {f"{role}_field": field for role, field in found.items()}
    return {}

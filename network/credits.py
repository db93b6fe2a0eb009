"""Whom the streets are owed to, so that the maps made from them can say so."""

from __future__ import annotations

import pandas as pd

from . import values

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"


def credit_of(streets: pd.DataFrame | None) -> str:
    """What a layer's `credit` field says on any row, or OpenStreetMap's if it has an `osm_id`."""
    if streets is None:
        return ""
    field = values.find_column(streets, ["credit"])
    named = dict.fromkeys(map(values.text, streets[field].unique())) if field else {}
    from_osm = values.find_column(streets, ["osm_id"]) is not None
    return "; ".join(filter(None, named)) or OSM_CREDIT * from_osm

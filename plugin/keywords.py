"""The keywords for `planning` that a tool's shared inputs stand for."""

from __future__ import annotations

import dataclasses
import re
from typing import Any

from ..errors import InputError
from ..planning.tables.schema import FIELDS
from .assets import tr
from .shared_inputs import (
    CUSTOMER_COLUMNS,
    CUSTOMERS,
    DEPOTS,
    FLEET,
    JOB_SETTINGS,
    NO_ROADS,
    OTHER_COLUMNS,
    PARAMETERS,
    READING,
    ROAD_OPTIONS,
    ROAD_SETTINGS,
    ROAD_SOURCES,
    SEARCH,
    STREETS,
)
from .toolkit import reading
from .toolkit.inputs import Input
from .toolkit.run import Run


def road_keywords(run: Run) -> dict[str, Any]:
    """`roads`, its tables and its options, from those of the road inputs that the tool has."""
    keywords = run.keywords(_among(run, (*ROAD_SOURCES, *ROAD_SETTINGS)))
    sources = [keywords.pop(name) for name in ("streets", "osm_file") if name in keywords]
    if len(sources) > 1:
        raise InputError(tr("Give a street layer or an OpenStreetMap file, not both."))
    if sources:
        keywords["roads"] = sources[0]
        _add_saved_turns(run, keywords)
    return keywords


def job_keywords(run: Run) -> dict[str, Any]:
    """The keywords of `planning.plan` that JOB and JOB_ADVANCED stand for."""
    keywords = run.keywords(_among(run, (CUSTOMERS, DEPOTS, *FLEET, *JOB_SETTINGS, *READING)))
    keywords |= run.keywords(_among(run, NO_ROADS))
    for table, fields in _chosen_fields(run).items():
        if table not in keywords:
            raise InputError(tr('Other fields: there is no table "{}" in this job.').format(table))
        keywords[table] = dataclasses.replace(keywords[table], fields=fields)
    keywords |= road_keywords(run)
    if not keywords.keys() & {"roads", "matrix", "distance"}:
        raise InputError(tr("Choose a street layer or an OpenStreetMap file to plan on."))
    return keywords


def search_keywords(run: Run) -> dict[str, Any]:
    """The keywords of `planning.plan` that SEARCH stands for."""
    keywords = run.keywords(_among(run, SEARCH))
    if "iterations" in keywords:
        keywords.pop("seconds", None)
    if "parameters" in keywords:
        try:
            pairs = _pairs(PARAMETERS, keywords["parameters"].replace(",", ";"))
            keywords["parameters"] = {name: float(value) for name, value in pairs}
        except ValueError:
            raise InputError(_malformed(PARAMETERS, keywords["parameters"])) from None
    return keywords


def _among(run: Run, items: tuple[Input, ...]) -> list[Input]:
    names = {item.name for item in run.tool.inputs}
    return [item for item in items if item.name in names]


def _chosen_fields(run: Run) -> dict[str, dict[str, str | None]]:
    chosen: dict[str, dict[str, str | None]] = {}
    for field, item in CUSTOMER_COLUMNS.items():
        if _among(run, (item,)) and run[item.name]:
            chosen.setdefault("customers", {})[field] = run[item.name]
    text = run[OTHER_COLUMNS.name] if _among(run, (OTHER_COLUMNS,)) else None
    for name, heading in _pairs(OTHER_COLUMNS, text or ""):
        table, _, field = name.lower().rpartition(".")
        if (table or "customers") not in FIELDS:
            raise InputError(_malformed(OTHER_COLUMNS, name))
        chosen.setdefault(table or "customers", {})[field] = heading or None
    return chosen


def _pairs(item: Input, text: str) -> list[tuple[str, str]]:
    parts = [part.partition("=") for part in re.split(r"[;\n]", text) if part.strip()]
    if not all(sign for _, sign, _ in parts):
        raise InputError(_malformed(item, text))
    return [(name.strip(), value.strip()) for name, _, value in parts]


def _malformed(item: Input, text: str) -> str:
    return tr('{}: "{}" cannot be read. {}').format(item.label, text, item.help)


def _add_saved_turns(run: Run, keywords: dict[str, Any]) -> None:
    """Bring a saved network's own turn rules along with its edges."""
    from .. import network
    from ..planning.travel.roads import road_settings

    edges, chosen = keywords["roads"], keywords.get("turns")
    if not hasattr(edges, "columns") or not network.is_saved_network(edges):
        return
    if chosen is not None and {"edges", "rule"} <= set(chosen.columns):
        return
    file = reading.Chosen(run, STREETS.name, STREETS.label).file
    if not file or "turns" not in reading.layer_names(file):
        return
    saved = reading.read_layer(reading.open_layer(file, "turns"), run.monitor)
    if chosen is None:
        keywords["turns"] = saved
    else:
        settings = road_settings({name: keywords.get(name) for name in ROAD_OPTIONS})
        keywords["roads"] = network.from_tables(edges, saved, settings)

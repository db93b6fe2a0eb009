"""Which fields of a street layer hold what."""

from __future__ import annotations

import re

import pandas as pd

from ...errors import InputError
from ...monitor import Monitor
from .. import values
from ..options import RoadOptions

# The usual names for each role, likeliest first. A role with an option can be chosen by hand.
NAMES = {
    "id": "id link_id segment_id osm_id osmid edge_id street_id objectid fid",
    "name": "full_name st_label label street street_name st_name road_name name",
    "class": "fclass highway road_class class cfcc mtfcc link_type road_type func_class hierarchy",
    "direction": "oneway dir_travel trafdir direction traffic_dir travel_dir flow_dir dir",
    "speed": "speed_kmh speed_kph kmh kph speed_mph mph speed avg_speed maxspeed speed_limit "
    "spdlimit posted_speed postvz_sg",
    "minutes": "minutes ft_minutes drive_min travel_min time_min",
    "level": "f_elev f_zlev from_level from_elev frm_lvl_co nodelevelf layer level z_level",
    "end_level": "t_elev t_zlev to_level to_elev to_lvl_co nodelevelt",
    "no_trucks": "no_trucks no_truck truck_ban trucks_banned restriction",
    "speed_back": "speed_back kmh_back speed_ba tf_speed tf_kph",
    "minutes_back": "tf_minutes minutes_back",
    "bridge": "bridge",
    "tunnel": "tunnel",
    "roundabout": "roundabout junction",
    "access": "access",
    "vehicle_access": "motor_vehicle",
    "truck_access": "hgv",
    "max_weight_t": "max_weight_t maxweight weight_limit",
    "max_height_m": "max_height_m maxheight height_limit",
    "max_width_m": "max_width_m maxwidth width_limit",
    "max_length_m": "max_length_m maxlength length_limit",
}
_PACKED_TAGS = (
    "oneway junction access motor_vehicle hgv maxspeed maxweight maxheight maxwidth maxlength "
    "layer bridge tunnel"
)


def detect_fields(streets: pd.DataFrame, options: RoadOptions) -> dict[str, str]:
    """The field for each role that has one."""
    found, problems = {}, []
    table = streets.drop(columns=getattr(streets, "active_geometry_name", None) or [])
    unwanted = re.split(r"[,;]", options.ignore_fields or "")
    unwanted += [getattr(options, f"{role}_field", None) or "" for role in NAMES]
    free = table.drop(columns=list({values.find_column(table, [n]) for n in unwanted} - {None}))
    for role, names in NAMES.items():
        chosen = getattr(options, f"{role}_field", None)
        if chosen and (field := values.find_column(table, [chosen])):
            found[role] = field
        elif chosen:
            problems.append(
                f'Streets: there is no field "{chosen}" for {role}_field. '
                f"Choose from {values.some(table.columns, 40)}."
            )
        else:
            fields = filter(None, (values.find_column(free, [name]) for name in names.split()))
            if field := next((f for f in fields if _plausible(role, table[f])), None):
                found[role] = field
    if problems:
        raise InputError(*problems)
    if options.speed_field:
        found = {r: f for r, f in found.items() if r != "minutes" or options.minutes_field}
    for role, needs in (
        ("end_level", "level"),
        ("speed_back", "speed"),
        ("minutes_back", "minutes"),
    ):
        if needs not in found:
            found.pop(role, None)
    return found


def _plausible(role: str, column: pd.Series) -> bool:
    """Whether a field with a likely name has fitting values."""
    written = set(values.each(column, values.text)) - {""}
    if role == "no_trucks" and str(column.name).lower() == "restriction":
        return bool(written) and all(values.flag(cell) is not None for cell in written)
    if (
        role == "level" and str(column.name).lower() == "layer"
    ):  # merged layers and CAD have one too
        return any(values.number(cell) is not None for cell in written)
    return bool(written) or column.empty


def with_other_tags(streets: pd.DataFrame, monitor: Monitor) -> pd.DataFrame:
    """Give fields to the tags that QGIS packs into one when it opens an OSM file as a layer."""
    if "other_tags" not in streets:
        return streets
    monitor.warn(
        "Streets: this layer comes from an OSM file, without its turn restrictions and barriers. "
        "Give the file itself to keep them."
    )
    packed = streets["other_tags"].map(values.text)
    keys = [key for key in _PACKED_TAGS.split() if key not in streets]
    return streets.assign(
        **{k: packed.str.extract(f'"{k}"=>"([^"]*)"')[0].to_numpy() for k in keys}
    )

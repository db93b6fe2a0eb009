"""A route as GPX 1.1: its stops as waypoints and as a route, and its streets as a track."""

from __future__ import annotations

from typing import Any

import shapely

from ..drawing import escape
from .sheet import Call, Sheet


def gpx(sheet: Sheet) -> str:
    """The file's text. A device finds its own way between route points; the track is ours."""
    name = f"<name>{escape(sheet.title)}, {escape(sheet.day)}</name>"
    depots = [(own["geometry"], own["name"] or own["id"], "") for own in sheet.depots]
    stops = [(call.point, f"{call.seq}. {call.name}", _about(call)) for call in sheet.stops]
    visits = depots[:1]
    for leg, stop in zip(sheet.layers["legs"], stops, strict=False):
        visits += [*depots[:1], stop] if leg["via"] else [stop]
    track = shapely.get_coordinates(sheet.route["geometry"]).tolist()
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<gpx version="1.1" creator="Milkrun" xmlns="http://www.topografix.com/GPX/1/1">',
            f"<metadata>{name}</metadata>",
            *(_point("wpt", *place) for place in (*depots, *stops)),
            f"<rte>{name}",
            *(_point("rtept", *place) for place in (*visits, *depots[-1:])),
            f"</rte>\n<trk>{name}<trkseg>",
            *(f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"/>' for lon, lat in track),
            "</trkseg></trk>\n</gpx>\n",
        ]
    )


def _about(call: Call) -> str:
    parts = {
        "At": call.time,
        "window": call.windows,
        "deliver": call.deliver,
        "collect": call.collect,
    }
    return "; ".join(f"{label} {value}" for label, value in parts.items() if value)


def _point(tag: str, point: Any, name: str, about: str) -> str:
    if point is None:
        return ""
    words = f"<name>{escape(name)}</name>" + (f"<desc>{escape(about)}</desc>" if about else "")
    return f'<{tag} lat="{point.y:.7f}" lon="{point.x:.7f}">{words}</{tag}>'

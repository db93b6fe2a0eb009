"""Roads and turn restrictions from an Overpass server, kept as an OSM file in the cache."""

from __future__ import annotations

import contextlib
import hashlib
import html
import re
import threading
import time
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import requests
import shapely

from ... import __version__
from ...errors import InputError
from ...jit import cache_folder
from ...monitor import POLL_S, Monitor
from ..classes import CLASSES
from ..credits import OSM_CREDIT
from ..lines import offset_m, to_lonlat
from .rules import ROADS_BY_PERMISSION

OVERPASS = "https://overpass-api.de/api"
MAX_AREA_KM2 = 20_000
QUERY_TIMEOUT_S = 180
PAUSES_S = (15.0, 30.0, 60.0)  # before each further try
_LONGEST_PAUSE_S = 300.0
_BUSY = (429, 502, 503, 504)  # Overpass gives 429 for a rate limit and 504 for too much load
_BUSY_WORDS = re.compile(r"rate_limited|too busy|Dispatcher_Client", re.IGNORECASE)
_AGENT = f"Milkrun/{__version__} (QGIS plugin)"
_OSMNX_SETTINGS = threading.Lock()

Area: TypeAlias = str | Sequence[float] | gpd.GeoDataFrame | gpd.GeoSeries


class _BusyError(Exception):
    """The server may answer if it is asked again."""

    def __init__(self, why: str, wait_s: float | None = None) -> None:
        super().__init__(why)
        self.wait_s = wait_s


def download(
    area: Area,
    *,
    endpoint: str | None = None,
    nominatim: str | None = None,
    margin_m: float = 2000,
    refresh: bool = False,
    monitor: Monitor | None = None,
) -> Path:
    """An OSM file of the roads in a place, in (west, south, east, north), or around some points.

    A place and points get `margin_m` more on each side, as the best way between two stops may
    leave their area. The file serves every profile.
    """
    monitor = monitor or Monitor()
    query = _query(_bounds(area, margin_m, nominatim, refresh, monitor))
    url = (endpoint or OVERPASS).strip().rstrip("/").removesuffix("/interpreter") + "/interpreter"
    key = hashlib.sha256(f"{url}\n{query}".encode()).hexdigest()[:24]
    path = cache_folder() / "downloads" / f"{key}.osm"
    if not refresh and _is_whole(path):
        day = time.strftime("%Y-%m-%d", time.localtime(path.stat().st_mtime))
        monitor.say(f"Download: using the copy of {day}. Refresh downloads it again.")
        return path
    monitor.progress(0.05, "Downloading roads")
    reply = _ask_patiently(url, query, monitor)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial.osm")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(reply)
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"Download: cannot write to {path.parent} ({error}). Free some space."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    monitor.say(f"Download: {len(reply) / 1e6:,.1f} MB, {OSM_CREDIT}.")
    return path


def _bounds(
    area: Area, margin_m: float, nominatim: str | None, refresh: bool, monitor: Monitor
) -> np.ndarray:
    if not 0 <= margin_m <= 1e5:
        raise InputError(f"Download: a margin of {margin_m} m is out of range. Give 0 to 100,000.")
    if isinstance(area, str):
        bounds = _find_place(area, nominatim, refresh, monitor)
    elif isinstance(area, (gpd.GeoDataFrame, gpd.GeoSeries)):
        bounds = (
            shapely.total_bounds(to_lonlat(area.geometry, "Download")) if len(area) else np.zeros(0)
        )
    else:
        bounds, margin_m = np.array(area, float), 0
    if (
        bounds.shape != (4,)
        or not (np.abs(bounds) <= (180, 90, 180, 90)).all()
        or (bounds[:2] > bounds[2:]).any()
    ):
        raise InputError(
            f"Download: {bounds.tolist()} is no area. Give west, south, east, north in degrees."
        )
    middle = (bounds[None, :2] + bounds[None, 2:]) / 2
    degree_m = np.ravel(offset_m(middle - 0.5, middle + 0.5))
    bounds = bounds + np.concatenate([-margin_m / degree_m, margin_m / degree_m])
    if (km2 := np.prod((bounds[2:] - bounds[:2]) * degree_m) / 1e6) > MAX_AREA_KM2:
        raise InputError(
            f"Download: the area is {km2:,.0f} km2, over the limit of {MAX_AREA_KM2:,}. Look for a "
            "stray point, choose a smaller area, or use a regional .pbf extract."
        )
    return np.asarray(np.clip(bounds, (-180, -90, -180, -90), (180, 90, 180, 90)))


def _find_place(name: str, nominatim: str | None, refresh: bool, monitor: Monitor) -> np.ndarray:
    """A place's bounds, through OSMnx, whose settings are global and so are put back."""
    import osmnx

    ours: dict[str, Any] = {
        "cache_folder": str(cache_folder() / "places"),
        "use_cache": not refresh,
        "doh_url_template": None,
        "http_user_agent": _AGENT,
        "nominatim_url": nominatim or osmnx.settings.nominatim_url,
        "requests_timeout": 60,
    }
    deadline = time.monotonic() + QUERY_TIMEOUT_S

    def give_up() -> None:  # OSMnx would ask a busy server for ever
        if time.monotonic() > deadline:
            raise TimeoutError("the server stayed busy")

    with _OSMNX_SETTINGS:
        theirs = {key: getattr(osmnx.settings, key) for key in ours}
        vars(osmnx.settings).update(ours)
        try:
            place = monitor.wait_for(lambda: osmnx.geocode_to_gdf(name, which_result=1), give_up)
        except (ValueError, TypeError, KeyError, OSError) as error:
            raise InputError(
                f'Download: the search for "{name}" failed ({error}). Check the connection, add '
                "the region and country to the name, or give an extent."
            ) from error
        finally:
            vars(osmnx.settings).update(theirs)
    monitor.say(f'Download: "{name}" is taken as {place["display_name"].iloc[0]}.')
    return place[["bbox_west", "bbox_south", "bbox_east", "bbox_north"]].to_numpy(float)[0]


def _query(bounds: np.ndarray) -> str:
    """The roads in a box, their restrictions, the ways that those name, and all their nodes."""
    west, south, east, north = bounds
    box = f"({south:.5f},{west:.5f},{north:.5f},{east:.5f})"
    kinds = "|".join(kind for kind in (*CLASSES, *ROADS_BY_PERMISSION) if kind != "ferry")
    return (
        f"[out:xml][timeout:{QUERY_TIMEOUT_S}];"
        f'(way["highway"~"^({kinds})$"]{box};way["route"="ferry"]{box};)->.roads;'
        'rel(bw.roads)["type"~"^restriction"]->.turns;'
        "(.roads;way(r.turns);)->.ways;"
        "(node(w.ways);.ways;.turns;);out body;"
    )


def _ask_patiently(url: str, query: str, monitor: Monitor) -> bytes:
    pauses = list(PAUSES_S)
    while True:
        try:
            return monitor.wait_for(lambda: _ask(url, query, monitor))
        except _BusyError as busy:
            if not pauses:
                raise InputError(
                    f"Download: {url} stayed busy ({busy}). Try later, or set another endpoint."
                ) from busy
            usual = pauses.pop(0)
            pause_s = usual if busy.wait_s is None else min(busy.wait_s, _LONGEST_PAUSE_S)
            monitor.say(f"Download: the server is busy ({busy}). Trying again in {pause_s:.0f} s.")
        until = time.monotonic() + pause_s
        while time.monotonic() < until:
            monitor.check()
            time.sleep(POLL_S)


def _ask(url: str, query: str, monitor: Monitor) -> bytes:
    agent, chunks = {"User-Agent": _AGENT}, []
    try:
        with requests.post(
            url, {"data": query}, headers=agent, timeout=(20, 1.2 * QUERY_TIMEOUT_S), stream=True
        ) as reply:
            for chunk in reply.iter_content(1 << 16):
                monitor.check()
                chunks.append(chunk)
    except (requests.ReadTimeout, requests.exceptions.ChunkedEncodingError) as error:
        raise _BusyError("its reply did not arrive whole") from error
    except requests.RequestException as error:
        if "timed out" in str(error) and not isinstance(error, requests.ConnectTimeout):
            raise _BusyError("its reply did not arrive whole") from error
        raise InputError(
            f"Download: cannot reach {url} ({type(error).__name__}). Check the connection and the "
            "endpoint, or use an OSM file."
        ) from error
    if reply.status_code in _BUSY:
        asked = reply.headers.get("Retry-After", "")
        wait_s = (
            float(asked)
            if asked.isdecimal()
            else _next_slot_s(url)
            if reply.status_code == 429
            else None
        )
        raise _BusyError(f"HTTP {reply.status_code}", wait_s)
    return _checked(b"".join(chunks), reply.status_code, url)


def _next_slot_s(url: str) -> float | None:
    """When the server's status page says that we may ask again."""
    with contextlib.suppress(requests.RequestException):
        page = requests.get(
            url.removesuffix("interpreter") + "status", headers={"User-Agent": _AGENT}, timeout=10
        )
        if "available now" in page.text:
            return 1.0
        return min((int(s) + 1.0 for s in re.findall(r"in (\d+) seconds", page.text)), default=None)
    return None


def _checked(body: bytes, status: int, url: str) -> bytes:
    """A reply that is whole. Overpass reports a late failure in a remark, under status 200."""
    edges = (body if len(body) < 8192 else body[:4096] + body[-4096:]).decode(errors="replace")
    remark = re.search(r"(?:<remark>|Error</strong>:)\s*([^<\n]*error[^<\n]*)", edges)
    why = html.unescape(remark[1]).strip() if remark else ""
    if _BUSY_WORDS.search(why):
        raise _BusyError(why)
    if remark or status != 200:
        remedy = "Choose a smaller area, or another endpoint." if remark else "Check the endpoint."
        raise InputError(f"Download: {url} refused ({why or f'HTTP {status}'}). {remedy}")
    if "<osm" not in edges:
        raise InputError(f"Download: {url} did not answer with OSM data. Check the endpoint.")
    if not edges.rstrip().endswith("</osm>"):
        raise _BusyError("its reply was cut short")
    if b"<way" not in body:
        raise InputError("Download: there are no roads in that area. Check the place or the CRS.")
    return body


def _is_whole(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as stored:
        stored.seek(-32, 2)
        return b"</osm>" in stored.read()
    return False

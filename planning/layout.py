"""The layers of a plan: each one's geometry type and fields. This module imports no library."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ..errors import InputError

FORMAT_VERSION = 1
INFO_LAYER = "plan_info"  # a saved plan's key and value table: format, days, totals, notes
MAIN_LAYERS = ("routes", "legs", "stops", "unserved")
STREET_MAP = "street_map"  # the streets round the routes, to draw them on
CHOICES = "choices"  # an assignment table of several plans
OPTIONAL_LAYERS = (STREET_MAP, "changes", CHOICES)
COMPARE_PREFIX = "compare_"  # of each layer of a comparison
COMPARED_ROUTES = "routes_"  # and then the solver
SPARE_PREFIX = "milkrun_"  # for a side layer whose name one of the user's layers already has


def _fields(spec: str) -> dict[str, str]:
    """Fields written as `name:type`; a bare name is text."""
    return {name: kind or "str" for name, _, kind in (w.partition(":") for w in spec.split())}


LAYERS: dict[str, tuple[str | None, dict[str, str]]] = {
    "routes": (
        "LineString",
        _fields(
            "day route:int vehicle depot stops:int load:float start_time end_time drive_min:float "
            "unload_min:float wait_min:float total_min:float km:float cost:float problems "
            "driver:int end_depot trips:int capacity:float volume:float load_min:float "
            "break_min:float late_min:float revenue:float freshness:float"
        ),
    ),
    "legs": (
        "LineString",
        _fields("day route:int seq:int from_id to_id drive_min:float km:float via"),
    ),
    "stops": (
        "Point",
        _fields(
            "day route:int seq:int customer name arrive serve depart wait_min:float late_min:float "
            "load:float snap_m:float locked:bool problems vehicle driver:int trip:int windows "
            "demand:float pickup:float unload_min:float revenue:float freshness:float"
        ),
    ),
    "unserved": ("Point", _fields("day customer name reason detail remedy")),
    "depots": ("Point", _fields("id name open close routes:int")),
    "steps": (
        None,
        _fields("day route:int seq:int step:int turn exit:int street km:float drive_min:float"),
    ),
    "timeline": (
        None,
        _fields(
            "day route:int seq:int kind place start_time end_time start_min:float end_min:float"
        ),
    ),
    "cargo": (
        None,
        _fields("day route:int trip:int seq:int customer product quantity:float weight:float"),
    ),
}


def names_to_save(present: Mapping[str, Collection[str]]) -> dict[str, str]:
    """The name for each of a plan's layers in a file that has these layers and fields.

    None of the user's own layers may be replaced.
    """
    fields = {name.casefold(): set(own) for name, own in present.items()}
    names = {}
    for name in (*LAYERS, *OPTIONAL_LAYERS):
        if name in LAYERS:
            is_ours = fields.get(name, set()) >= set(list(LAYERS[name][1])[:5])
        else:
            is_ours = INFO_LAYER in fields and (name != CHOICES or "choice" in fields.get(name, ()))
        is_free = (name not in fields or is_ours) and SPARE_PREFIX + name not in fields
        if not is_free and name in MAIN_LAYERS:
            raise InputError(
                f'its layer "{name}" is not from a plan, and would be lost. Choose another file.'
            )
        names[name] = name if is_free else SPARE_PREFIX + name
    return names

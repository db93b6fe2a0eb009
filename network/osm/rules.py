"""What OSM's tags mean for a vehicle, as data."""

from __future__ import annotations

from .. import values

# Each profile's transport modes, from the most specific.
MODES = {
    "truck": ("hgv", "goods", "motorcar", "motor_vehicle", "vehicle"),
    "car": ("motorcar", "motor_vehicle", "vehicle"),
}

# Whether a profile keeps to part-time bans all day, unless the user chooses.
CONDITIONAL = {"truck": "obey", "car": "ignore"}

ACCESS = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public"), "public"),
    **dict.fromkeys(("delivery", "customers", "customer"), "delivery"),
    **dict.fromkeys(("destination", "discouraged", "unsuitable", "local"), "destination"),
    **dict.fromkeys(("private", "permit", "residents", "restricted", "employees"), "private"),
    **dict.fromkeys(("no", "agricultural", "forestry", "emergency", "military"), "closed"),
    **dict.fromkeys(("psv", "bus", "taxi", "disabled", "foot", "bicycle"), "closed"),
}

# Ways that are roads only where a tag for motor vehicles says so.
ROADS_BY_PERMISSION = {"pedestrian": "living_street", "busway": "service"}
SERVICE_PREFERENCE = dict.fromkeys(("driveway", "parking_aisle", "drive-through", "parking"), 0.25)
CLOSING_TAGS = {"impassable": "yes", "smoothness": "impassable", "service": "emergency_access"}

ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # which way it runs depends on the hour
}
IMPLIED_ONEWAY = {"highway": ("motorway",), "junction": ("roundabout", "circular")}

# The keys that limit each of tables.SIZES, and how their values are read.
LIMIT_KEYS = (
    (("maxweight", "maxweightrating", "maxgcweight"), values.weight_t),
    (("maxheight", "maxheight:physical"), values.length_m),
    (("maxwidth", "maxwidth:physical"), values.length_m),
    (("maxlength",), values.length_m),
)
BELOW_DEFAULT_HEIGHT_M = 3.0  # maxheight=below_default: low, by an amount that nobody measured

SURFACE_KMH = {
    "surface": {
        **dict.fromkeys(("paving_stones", "compacted", "fine_gravel", "bricks"), 40),
        **dict.fromkeys(("sett", "cobblestone", "unhewn_cobblestone", "unpaved", "gravel"), 30),
        **dict.fromkeys(("pebblestone", "dirt", "earth", "ground", "grass", "grass_paver"), 20),
        **dict.fromkeys(("sand", "mud", "rock"), 10),
    },
    "tracktype": {"grade2": 30, "grade3": 20, "grade4": 15, "grade5": 10},
    "smoothness": {"bad": 30, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}

NODE_DELAY_S = {"traffic_signals": 10.0, "stop": 3.0}
BARRIER_DELAY_S = {"toll_booth": 20.0, "border_control": 120.0}
FERRY_BOARDING_S = 900.0

# Barriers that a vehicle passes unless their tags forbid it. All others stop it.
OPEN_BARRIERS = (
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "cattle_grid", "bump_gate", "entrance"),
    *("toll_booth", "border_control", "sally_port", "height_restrictor", "arch", "no"),
)
LOW_KERBS = ("lowered", "flush", "no", "rolled")

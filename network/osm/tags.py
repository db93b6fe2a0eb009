"""The rules applied to one way's, node's or relation's tags."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from .. import values
from ..classes import CLASSES, PROFILES, class_kmh
from ..options import RoadOptions
from ..tables import ACCESS, LIMITS, NO_LIMITS, SIZES
from . import rules
from .file import Tags

_RANK = (*ACCESS, "closed")
_SIDES = ("forward", "backward")
_DIRECTION = {(True, True): "both", (True, False): "along", (False, True): "against"}
_SIZE_CONDITION = re.compile(
    r"(weight|height|width|length)(?:rating)?\s*>=?\s*(\d[\d.,]*\s*[a-z]*)"
)
_MAY_LIMIT = re.compile(r"^max(?!speed)|:conditional$")
_LOCAL = re.compile(r"destination|delivery")


class TagReader:
    """Reads tags for one profile."""

    def __init__(self, options: RoadOptions) -> None:
        self._profile = options.profile
        self._modes = rules.MODES[options.profile]
        self._keys = (*self._modes, "access")
        auto = rules.CONDITIONAL[options.profile]
        self.obeys = (auto if options.conditional == "auto" else options.conditional) == "obey"
        self._ignores = options.conditional == "ignore"
        heads = {*self._keys, *rules.SURFACE_KMH, *rules.CLOSING_TAGS, *rules.IMPLIED_ONEWAY}
        heads |= {
            "route",
            "area",
            "oneway",
            "bridge",
            "tunnel",
            "layer",
            "foot",
            "duration",
            "zone",
        }
        # Picks the tags that `way` reads out of OPL text, so that like ways are read once.
        self.relevant = re.compile(
            rf"(?:^|,)((?:(?:{'|'.join(heads)})[:=]|max|source:maxspeed=)[^,]*)"
        )

    def way(self, tags: Tags) -> dict[str, Any] | None:
        """A way's fields in the edges table, or None if it is not a road."""
        kind = self._class(tags)
        if kind is None or tags.get("area") == "yes":
            return None
        usual = CLASSES[kind].access
        if any(tags.get(key) == value for key, value in rules.CLOSING_TAGS.items()):
            tags = {"access": "no", **tags}
        access = [self._access(tags, usual, side) for side in _SIDES]
        along, against = (
            allowed and rank != "closed"
            for allowed, rank in zip(self._oneway(tags), access, strict=True)
        )
        ranks = [rank for rank in access if rank != "closed"] or ["public"]
        kmh, kmh_back = (self._speed(tags, kind, side) for side in _SIDES)
        if kmh != kmh_back:
            kmh, kmh_back = (speed or class_kmh(kind, self._profile) for speed in (kmh, kmh_back))
        structure = next((key for key in ("tunnel", "bridge") if tags.get(key, "no") != "no"), "")
        underground = structure == "tunnel" and tags["tunnel"] != "building_passage"
        return {
            "class": kind,
            "direction": _DIRECTION.get((along, against), "closed"),
            "kmh": kmh or math.nan,
            "kmh_back": kmh_back if kmh_back != kmh else math.nan,
            "preference": rules.SERVICE_PREFERENCE.get(tags.get("service", ""), math.nan),
            "access": ranks[0],
            "access_back": ranks[-1] if ranks[-1] != ranks[0] else "",
            **dict(zip(LIMITS, self._limits(tags), strict=True)),
            "local_any_weight": _exempts_local(tags),
            "roundabout": tags.get("junction") in rules.IMPLIED_ONEWAY["junction"],
            "stopping": CLASSES[kind].stopping and not underground,
            "structure": structure,
            "layer": int(max(min(values.number(tags.get("layer")) or 0, 99), -99)),
            "duration_s": (kind == "ferry" and values.duration_s(tags.get("duration"))) or math.nan,
        }

    def barrier(self, tags: Tags) -> tuple[str, tuple[float, ...]]:
        """Who may pass a node, and its size limits."""
        kind = tags.get("barrier", "no")
        low_kerb = kind == "kerb" and (tags.get("kerb") in rules.LOW_KERBS or "highway" in tags)
        usual = "public" if kind in rules.OPEN_BARRIERS or low_kerb else "closed"
        if tags.get("locked") == "yes" or tags.get("bollard") == "rising":
            usual = "private"
        if usual == "closed" and not any(key in tags for key in self._modes):
            # A general access tag on a bollard or a wall speaks of those who fit past it.
            return "closed", self._limits(tags)
        return self._access(tags, usual, ""), self._limits(tags)

    def restriction(self, tags: Tags) -> str | None:
        """A relation's restriction, empty if it states none, or None if it is for others."""
        if {word.strip() for word in tags.get("except", "").split(";")} & set(self._exempt()):
            return None
        limited_to = tags.get("type", "").partition(":")[2]
        if limited_to not in ("", "conditional", *self._modes):
            return None
        part_time = any(key in tags for key in ("hour_on", "day_on", "time"))
        for key in (*(f"restriction:{mode}" for mode in self._modes), "restriction"):
            if key in tags:
                return None if tags[key] == "none" or (part_time and self._ignores) else tags[key]
            for value, _ in _conditions(tags, key):
                if self.obeys and value != "none":
                    return value
        return None if any(key.startswith("restriction:") for key in tags) else ""

    def _exempt(self) -> Sequence[str]:
        """The modes whose exception frees this profile. One for cars does not free a truck."""
        return [m for m in self._modes if self._profile == "car" or m != "motorcar"]

    def _class(self, tags: Tags) -> str | None:
        highway = tags.get("highway", "")
        permitted = self._access({k: v for k, v in tags.items() if k != "access"}, "closed", "")
        if highway in CLASSES:
            return highway
        if highway in rules.ROADS_BY_PERMISSION and permitted != "closed":
            return rules.ROADS_BY_PERMISSION[highway]
        if tags.get("route") == "ferry" and (permitted != "closed" or "foot" not in tags):
            return "ferry"
        return None

    def _access(self, tags: Tags, usual: str, side: str) -> str:
        """The most specific key decides. Part-time bans at or above it are obeyed all day."""
        bans = []
        present = {key.partition(":")[0] for key in tags}
        stems = [stem for stem in self._keys if stem in present]
        for key in (form for stem in stems for form in (f"{stem}:{side}", stem)):
            for value, condition in _conditions(tags, key):
                rank = _rank(value)
                if rank in ACCESS and _LOCAL.fullmatch(condition):
                    return condition
                if rank and self.obeys and not _SIZE_CONDITION.search(condition):
                    bans.append(rank)
            if rank := _rank(tags.get(key, "")):
                usual = rank
                break
        return max([usual, *bans], key=_RANK.index)

    def _oneway(self, tags: Tags) -> tuple[bool, bool]:
        implied = any(tags.get(key) in found for key, found in rules.IMPLIED_ONEWAY.items())
        allowed = [(True, not implied)]
        for key in (*(f"oneway:{mode}" for mode in self._modes), "oneway"):
            if self.obeys:
                allowed += [rules.ONEWAY[v] for v, _ in _conditions(tags, key) if v in rules.ONEWAY]
            if (value := tags.get(key, "").lower()) in rules.ONEWAY:
                allowed[0] = rules.ONEWAY[value]
                break
        return all(along for along, _ in allowed), all(against for _, against in allowed)

    def _speed(self, tags: Tags, kind: str, side: str) -> float | None:
        """The posted speed, capped by the vehicle and the surface. None leaves it to the class."""
        stems = (*(f"maxspeed:{mode}" for mode in self._modes), "maxspeed", "maxspeed:lanes")
        keys = [key for stem in stems for key in (f"{stem}:{side}", stem)]
        keys += ["maxspeed:type", "source:maxspeed", "zone:maxspeed"]
        speeds = (values.speed_kmh(tags[key]) for key in keys if key in tags)
        posted = next(filter(None, speeds), None)
        caps = [table.get(tags.get(key, "")) for key, table in rules.SURFACE_KMH.items()]
        cap = min(filter(None, [*caps, PROFILES[self._profile].top_kmh]))
        if posted or cap < class_kmh(kind, self._profile):
            return float(min(posted or cap, cap))
        return None

    def _limits(self, tags: Tags) -> tuple[float, ...]:
        suffixes = ("", ":forward", ":backward", *(f":{mode}" for mode in self._modes))
        if not any(_MAY_LIMIT.search(key) for key in tags):
            return NO_LIMITS
        limits = []
        for size, (stems, read) in zip(SIZES, rules.LIMIT_KEYS, strict=True):
            keys = [stem + suffix for stem in stems for suffix in suffixes]
            written = [tags[key] for key in keys if key in tags]
            if self.obeys:
                written += [value for key in keys for value, _ in _conditions(tags, key)]
            written += [amount for name, amount in self._size_bans(tags) if size.startswith(name)]
            found = [read(value) for value in written]
            if size == "height_m" and "below_default" in written:
                found.append(rules.BELOW_DEFAULT_HEIGHT_M)
            limits.append(min(filter(None, found), default=math.nan))
        return tuple(limits)

    def _size_bans(self, tags: Tags) -> Iterator[tuple[str, str]]:
        for key in self._keys:
            for value, condition in _conditions(tags, key):
                if _rank(value) not in (None, "public"):
                    yield from _SIZE_CONDITION.findall(condition)


def _rank(value: str) -> str | None:
    """The most open of the access values in a list."""
    ranks = (rules.ACCESS.get(word.strip().lower()) for word in re.split("[;,]", value))
    return min(filter(None, ranks), key=_RANK.index, default=None)


def _conditions(tags: Tags, key: str) -> list[tuple[str, str]]:
    """The (value, condition) pairs of a key's `:conditional` form."""
    if not (written := tags.get(f"{key}:conditional")):
        return []
    pairs = re.findall(r"([^;@]+)@\s*(\([^)]*\)|[^;]*)", written)
    return [(value.strip(), condition.strip("() ")) for value, condition in pairs]


def _exempts_local(tags: Tags) -> bool:
    """Whether a weight limit is only for through traffic."""
    for key, written in tags.items():
        if key.startswith("maxweight"):
            pairs = _conditions(tags, key.removesuffix(":conditional"))
            if any(value == "none" and _LOCAL.search(condition) for value, condition in pairs):
                return True
            if written == "none" and _LOCAL.search(key):
                return True
        elif key.endswith(":conditional"):
            pairs = _conditions(tags, key.removesuffix(":conditional"))
            if (
                any(_LOCAL.search(v) and "weight" in c for v, c in pairs)
                and "maxweight" not in tags
            ):
                return True
    return False

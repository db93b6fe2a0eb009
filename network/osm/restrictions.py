"""Turn restrictions and barriers as rules on arcs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from ..tables import DROPPED, Finding, Turn
from ..topology import Arcs, Topology
from .file import Relation, Tags
from .tags import TagReader

_MOST_VIAS_TO_REORDER = 4


class _MalformedError(Exception):
    """Why a restriction cannot be used."""


def read_restrictions(
    relations: list[Relation], reader: TagReader, topology: Topology, nodes: dict[int, int]
) -> tuple[list[Turn], list[Finding]]:
    """The rules for this profile, and the malformed ones. `nodes` gives ours for OSM's ids."""
    turns, findings = [], []
    for relation in sorted(relations, key=lambda relation: relation.id):
        kind = reader.restriction(relation.tags)
        if kind is None or kind.endswith("_on_red"):
            continue
        source = f"relation {relation.id}"
        try:
            found = list(_resolve(relation, kind, topology, nodes))
        except _MalformedError as why:
            place = _place(relation, topology, nodes)
            findings.append(Finding(DROPPED, f"{kind or 'A restriction'}: {why}.", source, place))
        else:
            turns += [Turn(arcs, kind.partition("_")[0], source) for arcs in found]
    return turns, findings


def barrier_turns(
    barriers: dict[int, Tags], reader: TagReader, topology: Topology, nodes: dict[int, int]
) -> Iterator[Turn]:
    """A rule for each way through each barrier."""
    for osm_id in sorted(barriers.keys() & nodes.keys()):
        access, limits = reader.barrier(barriers[osm_id])
        rule = {"closed": "no", "public": "limit"}.get(access, "local")
        if rule == "limit" and all(math.isnan(limit) for limit in limits):
            continue
        source = f"node {osm_id} ({barriers[osm_id]['barrier']})"
        for back, onward in itertools.permutations(topology.leaving(nodes[osm_id]), 2):
            yield Turn((back ^ 1, onward), rule, source, limits=limits)


def _resolve(
    relation: Relation, kind: str, topology: Topology, nodes: dict[int, int]
) -> Iterator[Arcs]:
    def members(of_type: str, in_role: str) -> list[int]:
        return [ref for type_, ref, role in relation.members if (type_, role) == (of_type, in_role)]

    starts, ends = members("w", "from"), members("w", "to")
    via_ways, via_nodes = members("w", "via"), members("n", "via")
    if not kind.startswith(("no_", "only_")):
        raise _MalformedError("its value starts with neither no_ nor only_")
    if not starts or not ends:
        raise _MalformedError("it lacks a from way or a to way")
    if (len(starts) > 1 and kind != "no_entry") or (len(ends) > 1 and kind != "no_exit"):
        raise _MalformedError("it has several from ways or to ways")
    if len(via_nodes) + bool(via_ways) != 1:
        raise _MalformedError("it needs one via node, or via ways")
    # One lost arm of a no_entry or no_exit leaves the others in force.
    starts, ends = ([w for w in ways if str(w) in topology] or ways for ways in (starts, ends))
    if lost := [way for way in (*starts, *via_ways, *ends) if str(way) not in topology]:
        raise _MalformedError(f"way {lost[0]} is not in the file, or is not a road")
    for start, end in itertools.product(starts, ends):
        found = _paths(start, via_ways, end, topology)
        if via_nodes:
            found = [arcs for arcs in found if topology.tail[arcs[1]] == nodes.get(via_nodes[0])]
        if not found:
            raise _MalformedError("its members do not meet")
        found = [arcs for arcs in found if topology.drivable(arcs)] or found[:1]
        if len(found) > 1 and kind not in ("no_entry", "no_exit"):
            found = found if start == end and "u_turn" in kind else _named(found, kind, topology)
        yield from found


def _paths(start: int, vias: list[int], end: int, topology: Topology) -> list[Arcs]:
    orders = (
        itertools.permutations(vias) if len(vias) <= _MOST_VIAS_TO_REORDER else [vias, vias[::-1]]
    )
    tries = (topology.sequences([(str(w), "") for w in (start, *order, end)]) for order in orders)
    return next(filter(None, tries), [])


def _named(found: list[Arcs], kind: str, topology: Topology) -> list[Arcs]:
    """Of several turns between ways that were not split, the one that the value names."""

    def side(arcs: Arcs) -> str:
        angle = topology.lines.turn_angle(arcs[0], arcs[-1])
        return "straight" if abs(angle) < 30 else "right" if angle > 0 else "left"

    fitting = [arcs for arcs in found if side(arcs) in kind]
    if len(fitting) != 1:
        raise _MalformedError(
            "its ways run on through the junction, so it could mean several turns"
        )
    return fitting


def _place(relation: Relation, topology: Topology, nodes: dict[int, int]) -> list[float] | None:
    for kind, ref, _ in sorted(relation.members):
        if kind == "n" and ref in nodes:
            return list(topology.end_of(topology.leaving(nodes[ref])[0] ^ 1))
        if kind == "w" and str(ref) in topology:
            return list(topology.end_of(topology.arcs_of(str(ref), "+")[-1]))
    return None

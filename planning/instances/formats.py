"""The three file formats, told apart by their content."""

from __future__ import annotations

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..limits import MAX_DAYS, MAX_DEPOTS, MAX_STOPS
from .instance import Fleet, Instance, Line, Node, count, numbers

_MOST_VEHICLES = 10**6
_VRPLIB_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "DISTANCE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EOF"),
    *("NODE_COORD_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION"),
}
_CORDEAU_PERIODIC, _CORDEAU_DEPOTS, _CORDEAU_WINDOWS = (1, 5), (2, 6), (4, 5, 6)
Sections = dict[str, list[Line]]


def parse(content: str, objective: str) -> Instance:
    """Read any of the formats."""
    lines = [(n, line.split()) for n, line in enumerate(content.splitlines(), 1) if line.strip()]
    lines = [line for line in lines if not line[1][0].startswith(("#", "\x1a"))]
    firsts = [words[0].upper() for _, words in lines]
    if any(word.startswith("DIMENSION") for word in firsts):
        return _vrplib(lines, objective)
    if any(word.startswith("VEHICLE") for word in firsts):
        return _solomon(lines)
    if lines and len(lines[0][1]) == 4:
        return _cordeau(lines)
    raise InputError("it is not a Solomon, VRPLIB or Cordeau file. For tables, use milkrun plan.")


def _solomon(lines: list[Line]) -> Instance:
    start = next((i for i, line in enumerate(lines) if line[1][0].upper().startswith("VEHI")), 0)
    body = lines[start:]
    numeric = [index for index, line in enumerate(body) if not line[1][0][0].isalpha()]
    if len(numeric) < 3:
        raise InputError("it should list the fleet, the depot and then the customers.")
    vehicles, capacity = numbers(body[numeric[0]], 2)[:2]
    nodes = []
    for line in body[numeric[1] :]:
        if len(values := numbers(line, 7)) != 7:
            raise InputError(f"line {line[0]} should hold 7 numbers.")
        _, x, y, demand, opens, closes, service = values
        nodes.append(Node(x, y, demand, service, opens, closes))
    fleet = Fleet(count(vehicles, "the number of vehicles", 1, _MOST_VEHICLES), capacity)
    return Instance(nodes[1:], nodes[:1], [fleet])


def _cordeau(lines: list[Line]) -> Instance:
    kind, vehicles, size, periods = numbers(lines[0], 4)
    if kind not in (0, 4, *_CORDEAU_PERIODIC, *_CORDEAU_DEPOTS):
        raise InputError(f"Cordeau's type {kind:g} is not read. Types 0, 1, 2, 4, 5 and 6 are.")
    periodic, by_depot = kind in _CORDEAU_PERIODIC, kind in _CORDEAU_DEPOTS
    most = MAX_DAYS if periodic else MAX_DEPOTS if by_depot else 1
    groups = count(periods, "the number of days or depots", 1, most)
    per_group = count(vehicles, "the number of vehicles", 1, _MOST_VEHICLES)
    limits = [numbers(line, 2) for line in lines[1 : 1 + groups]]
    fleets = [Fleet(per_group, limit[1], limit[0] or math.inf) for limit in limits]
    days = groups if periodic else 0
    nodes = [_cordeau_node(line, days, kind in _CORDEAU_WINDOWS) for line in lines[1 + groups :]]
    due = count(size, "the number of customers", 1, MAX_STOPS) + (groups if by_depot else 1)
    if len(nodes) != due:
        raise InputError(f"it lists {len(nodes)} places, where its first line promises {due}.")
    if by_depot:
        return Instance(nodes[:-groups], nodes[-groups:], fleets)
    if len(set(fleets)) > 1:
        raise InputError("its days differ in capacity or duration, which is not supported.")
    if not all(node.days for node in nodes[1:]):
        raise InputError("a customer has no pattern of days.")
    return Instance(nodes[1:], nodes[:1], fleets[:1], days or 1)


def _cordeau_node(line: Line, days: int, has_window: bool) -> Node:
    values = numbers(line, 9 if has_window else 5)
    node = Node(values[1], values[2], demand=values[4], service=values[3])
    if has_window:
        *values, opens, closes = values
        node = node._replace(open=opens, close=closes)
    if not days:
        return node
    if len(values) < 7 or len(values) - 7 != values[6]:
        raise InputError(f"line {line[0]} does not list as many patterns as it counts.")
    masks = [count(value, f"a pattern on line {line[0]}", 1, 2**days - 1) for value in values[7:]]
    patterns = (tuple(d for d in range(days) if mask >> (days - 1 - d) & 1) for mask in masks)
    return node._replace(days=tuple(dict.fromkeys(patterns)))


def _vrplib(lines: list[Line], objective: str) -> Instance:
    found = _sections(lines)

    def value(name: str, default: float) -> float:
        return numbers(found[name][0])[0] if found.get(name) else default

    size = count(value("DIMENSION", 0.0), "DIMENSION", 2, MAX_STOPS)

    def section(name: str, *default: float) -> list[list[float]]:
        if name not in found:
            return [list(default)] * size
        rows = sorted(numbers(line, 1 + len(default)) for line in found[name])
        if len({row[0] for row in rows}) != size or len(rows) != size:
            raise InputError(f"{name} should list each of the {size} places once.")
        if any(len(row) > 1 + len(default) for row in rows):
            raise InputError(f"{name} should have {len(default)} value(s) for each place.")
        return [row[1:] for row in rows]

    nodes = [
        Node(xy[0], xy[1], demand[0], service[0], window[0], window[1])
        for xy, demand, service, window in zip(
            section("NODE_COORD_SECTION", 0, 0),
            section("DEMAND_SECTION", 0),
            section("SERVICE_TIME_SECTION", value("SERVICE_TIME", 0)),
            section("TIME_WINDOW_SECTION", 0, math.inf),
            strict=True,
        )
    ]
    if "CAPACITY" in found and "DEMAND_SECTION" not in found:
        raise InputError("it has a CAPACITY but no DEMAND_SECTION. It may be cut short.")
    listed = [n for line in found.get("DEPOT_SECTION", []) for n in numbers(line) if n >= 0] or [
        1.0
    ]
    if len(listed) > 1:
        raise InputError("it has several depots, which are read from Cordeau's format only.")
    depot = count(listed[0], "the depot", 1, size) - 1
    order = [*range(depot), *range(depot + 1, size), depot]
    arcs = _arcs(found, size)
    limited = "VEHICLES" in found and objective != "time"
    fleet = Fleet(
        count(value("VEHICLES", 0.0), "VEHICLES", 1, _MOST_VEHICLES) if limited else None,
        value("CAPACITY", math.inf),
        value("DISTANCE", math.inf),
    )
    return Instance(
        customers=[nodes[index] for index in order[:-1]],
        depots=[nodes[depot]],
        fleets=[fleet],
        arcs=None if arcs is None else arcs[np.ix_(order, order)],
        located="NODE_COORD_SECTION" in found,
    )


def _sections(lines: list[Line]) -> Sections:
    found: Sections = {}
    current: list[Line] = []
    for number, words in lines:
        if not words[0][0].isalpha():
            current.append((number, words))
            continue
        name, *rest = " ".join(words).replace(":", " ", 1).split()
        if name.upper() not in _VRPLIB_KEYS:
            raise InputError(f"line {number}: {name} is not supported, and will not be ignored.")
        current = found[name.upper()] = [(number, rest)] if rest else []
    return found


def _arcs(found: Sections, size: int) -> NDArray[np.float64] | None:
    kind, layout = (
        found[name][0][1][0].upper() if found.get(name) else ""
        for name in ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
    )
    if kind in ("", "EUC_2D", "EXACT_2D") and "NODE_COORD_SECTION" in found:
        return None
    if kind != "EXPLICIT":
        raise InputError("it needs EUC_2D with a NODE_COORD_SECTION, or EXPLICIT edge weights.")
    values = [value for line in found.get("EDGE_WEIGHT_SECTION", []) for value in numbers(line)]
    gap = 0 if "DIAG" in layout else 1
    due = size * size if layout == "FULL_MATRIX" else size * (size + 1 - 2 * gap) // 2
    if not re.fullmatch("FULL_MATRIX|(LOWER|UPPER)_(DIAG_)?ROW", layout):
        raise InputError(f'EDGE_WEIGHT_FORMAT "{layout}" is not read. Use FULL_MATRIX.')
    if len(values) != due or min(values) < 0:
        raise InputError(f"EDGE_WEIGHT_SECTION should hold {due:,} values of 0 or more.")
    if layout == "FULL_MATRIX":
        return np.array(values).reshape(size, size)
    arcs = np.zeros((size, size))
    lower = layout.startswith("LOWER")
    arcs[np.tril_indices(size, -gap) if lower else np.triu_indices(size, gap)] = values
    return np.maximum(arcs, arcs.T)

"""A table of turns: sequences of street ids, or drawn lines, each banned or with a delay."""

from __future__ import annotations

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from . import values
from .lines import to_lonlat
from .tables import DROPPED, LIMITS, MAX_DELAY_S, RULES, Finding, Turn
from .topology import REACH_M, Arcs, Named, Topology

_SEQUENCE = ("edges", "streets", "sequence", "street_ids", "ids", "links", "path")
_SUFFIXES = ("", "_id", "_street", "_edge", "_link", "_way", "_fid")
_BAN_WORDS = r"no(_.*)?|ban(ned)?|prohibited|forbidden|restricted|closed"


def read_turns(
    table: pd.DataFrame, topology: Topology, label: str = "Turns"
) -> tuple[list[Turn], list[Finding]]:
    """The table's rules, and findings for the rows that fit no turn or several."""
    if table.empty:
        return [], []
    columns = _Columns(table, label)
    turns: list[Turn] = []
    findings: list[Finding] = []
    problems: list[str] = []
    for number, (row, drawn) in enumerate(zip(table.to_dict("records"), columns.drawn), 1):  # noqa: B905
        streets = columns.streets(row, topology)
        if drawn is None and not any(values.text(cell) for cell in row.values()):
            continue
        source = values.text(row.get(columns.source)) or f"{label.lower()} row {number}"
        if columns.is_dropped(row):
            note = values.text(row.get("note"))
            findings.append(Finding(DROPPED, note, source, _place([], drawn, [], topology)))
            continue
        try:
            rule = columns.rule(row, source)
        except InputError as error:
            problems.append(f"{label}, row {number}: {error}")
            continue
        found, why = _match(streets, drawn, topology, columns.trust_lines)
        turns += [rule._replace(arcs=arcs) for arcs in found]
        if why:
            kind = "ambiguous turn" if found else DROPPED
            findings.append(Finding(kind, why, source, _place(streets, drawn, found, topology)))
    if problems:
        raise InputError(*problems)
    return turns, findings


class _Columns:
    """Which columns of a turn table hold what."""

    def __init__(self, table: pd.DataFrame, label: str) -> None:
        def find(*names: str) -> str | None:
            return values.find_column(table, names)

        numbered = [find(f"edge{n}fid", f"edge{n}", f"street{n}") for n in range(1, 21)]
        roles = [find(*(role + end for end in _SUFFIXES)) for role in ("from", "via", "to")]
        if roles[0] and roles[2]:
            self._ids = roles
        else:
            self._ids = numbered if numbered[0] else [find(*_SEQUENCE)]
        self._first_end = find("edge1end")
        self.trust_lines = bool(find("edge1fid"))  # ArcGIS's feature ids do not survive an export
        self._rule = find("rule", "restriction", "type", "kind")
        self._banned = find("banned", "ban", "prohibited", "restricted")
        self._seconds = find("delay_s", "seconds", "delay_sec", "penalty_s", "cost_s")
        self._minutes = find("delay_min", "minutes", "penalty_min", "cost_min")
        self._limits = [find(name) for name in LIMITS]
        self.source = find("source")
        self.drawn = _drawn_lines(table, label)
        if (unitless := find("delay", "penalty", "cost")) and not (self._seconds or self._minutes):
            raise InputError(f'{label}: "{unitless}" has no unit. Name it delay_s or delay_min.')
        if not any(self._ids) and all(line is None for line in self.drawn):
            raise InputError(
                f"{label}: found neither street ids nor lines. Give the columns from and to "
                "(and via), or a column streets like 12,13,14, or draw a line through each turn."
            )

    def streets(self, row: dict[Any, Any], topology: Topology) -> list[Named]:
        """The ids in a row, each with any direction."""
        named = []
        for cell in filter(None, (values.text(row.get(column)) for column in self._ids)):
            divider = r"\s*(?:->|[,;>|])\s*" if re.search("[,;>|]", cell) else r"\s+"
            for word in [cell] if cell in topology else filter(None, re.split(divider, cell)):
                signed = word not in topology and word[-1] in "+-"
                named.append((word[:-1], word[-1]) if signed else (word, ""))
        while self.trust_lines and len(named) > 2 and named[-1][0] in ("0", "-1"):
            named.pop()
        if named and (at_end := values.flag(row.get(self._first_end))) is not None:
            named[0] = named[0][0], "+" if at_end else "-"
        return named

    def is_dropped(self, row: dict[Any, Any]) -> bool:
        """Whether a row only records a restriction that could not be used."""
        return values.text(row.get(self._rule)) == "dropped"

    def rule(self, row: dict[Any, Any], source: str) -> Turn:
        """A row's rule, as yet without its arcs."""
        seconds, minutes = _amount(row, self._seconds), _amount(row, self._minutes)
        delay_s = 60 * minutes if np.isnan(seconds) else seconds
        if delay_s > MAX_DELAY_S:
            raise InputError(f"a delay of {delay_s:g} s is over a day. Ban the turn instead.")
        word = values.text(row.get(self._rule)).lower()
        banned = values.flag(row.get(self._banned))
        if banned is None and values.text(row.get(self._banned)):
            raise InputError(f'{self._banned} "{row[self._banned]}" is neither yes nor no.')
        if banned or delay_s < 0 or re.fullmatch(_BAN_WORDS, word):
            word = "no"
        elif word.startswith("only"):
            word = "only"
        elif not word:
            word = "no" if banned is None and np.isnan(delay_s) else "delay"
        if word not in RULES:
            raise InputError(f'{self._rule} "{word}" is not known. Write no, only or delay.')
        limits = tuple(_amount(row, column) for column in self._limits)
        return Turn((), word, source, delay_s if delay_s > 0 else 0.0, limits)


def _amount(row: dict[Any, Any], column: str | None) -> float:
    if not values.text(row.get(column)):
        return np.nan
    if (amount := values.number(row[column])) is None:
        raise InputError(f'{column} "{row[column]}" is not a number. Write it like 2.5.')
    return amount


def _drawn_lines(table: pd.DataFrame, label: str) -> list[shapely.LineString | None]:
    spatial = isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table
    if not spatial or table.geometry.isna().all():
        return [None] * len(table)
    shapes = (
        shapely.line_merge(shape, directed=True) if shapely.get_type_id(shape) == 5 else shape
        for shape in to_lonlat(table.geometry, label)
    )
    return [s if isinstance(s, shapely.LineString) and s.length > 0 else None for s in shapes]


def _match(
    streets: list[Named], drawn: shapely.LineString | None, topology: Topology, trust_lines: bool
) -> tuple[list[Arcs], str]:
    """The turns that a row means, and what is wrong with it, if anything."""
    if drawn is not None and (trust_lines or not streets):
        if arcs := topology.along(drawn):
            return [arcs], ""
        return [], f"The line does not lead from one street into another within {REACH_M:g} m."
    names = " > ".join(street for street, _ in streets)
    if len(streets) < 2:
        return [], "A turn needs at least two streets."
    if unknown := [street for street, _ in streets if street not in topology]:
        return [], f"No street has the id {values.some(unknown)}."
    found = topology.sequences(streets)
    if not found:
        return [], f"Streets {names} do not meet in that order."
    found = [arcs for arcs in found if topology.drivable(arcs)] or found[:1]
    if len(found) == 1 or all(sign for _, sign in streets):
        return found, ""
    if drawn is not None and (arcs := topology.along(drawn)) in found:
        return [arcs], ""
    return found, (
        f"Streets {names} make {len(found)} turns, and the rule holds for all of them. To pick "
        "one, write + (along the line) or - (against it) after each id."
    )


def _place(
    streets: list[Named], drawn: shapely.LineString | None, found: list[Arcs], topology: Topology
) -> np.ndarray | None:
    if drawn is not None:
        return np.array(drawn.interpolate(0.5, normalized=True).coords[0])
    known = [topology.arcs_of(*street) for street in streets if street[0] in topology]
    return topology.end_of((found or known)[0][0]) if found or known else None

"""A leg's streets, as instructions."""

from __future__ import annotations

from typing import NamedTuple

from ..plan_rows import Row

# Each turn's sign, and its words with and without a street's name.
_TURNS = {
    "depart": ("\u2191", "Set off along", "Set off"),
    "straight": ("\u2191", "Continue on", "Continue"),
    "slight_left": ("\u2196", "Bear left onto", "Bear left"),
    "left": ("\u2190", "Left onto", "Left"),
    "sharp_left": ("\u2199", "Sharp left onto", "Sharp left"),
    "slight_right": ("\u2197", "Bear right onto", "Bear right"),
    "right": ("\u2192", "Right onto", "Right"),
    "sharp_right": ("\u2198", "Sharp right onto", "Sharp right"),
    "u_turn": ("\u2193", "Turn round onto", "Turn round"),
    "roundabout": ("\u25cb", "Roundabout{} onto", "Roundabout{}"),
    "ferry": ("\u2248", "Ferry:", "Take the ferry"),
}


class Direction(NamedTuple):
    """One instruction, and how far to drive after it."""

    sign: str
    words: str
    street: str
    distance: str


def directions(steps: list[Row], reload_at: str = "") -> list[Direction]:
    """A leg's instructions. One that calls at a depot sets off twice."""
    told = []
    for at, step in enumerate(_joined(steps)):
        if at and reload_at and step["turn"] == "depart":
            told.append(Direction("\u25a0", "Reload at", reload_at, ""))
        sign, named, unnamed = _TURNS.get(step["turn"], _TURNS["straight"])
        which = f", exit {step['exit']}" if step["exit"] else ""
        words = (named if step["street"] else unnamed).format(which)
        told.append(Direction(sign, words, step["street"], _distance(step["km"])))
    return told


def _joined(steps: list[Row]) -> list[Row]:
    """Going straight on along a street with no name, or with the same one, is no instruction."""
    joined: list[Row] = []
    for step in steps:
        if joined and step["turn"] == "straight" and step["street"] in ("", joined[-1]["street"]):
            joined[-1] = joined[-1] | {"km": joined[-1]["km"] + step["km"]}
        else:
            joined.append(step)
    return joined


def _distance(km: float) -> str:
    return f"{km:.1f} km" if km >= 0.995 else f"{max(10, round(km * 100) * 10)} m"

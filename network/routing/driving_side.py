"""Which side of the road traffic keeps to."""

from __future__ import annotations

import numpy as np

from ..lines import matches
from ..tables import Network, open_arcs

_LEAST_TURNS = 6

# Rough boxes (west, south, east, north) over most of the lands that drive on the left.
_LEFT = {
    "Britain and Ireland": (-11.0, 50.9, 1.5, 61.0),
    "southern England": (-6.5, 49.9, 1.0, 50.9),
    "East Anglia": (1.5, 51.9, 1.8, 53.0),
    "the Channel Islands": (-2.8, 49.1, -2.0, 49.8),
    "Malta": (14.1, 35.7, 14.7, 36.1),
    "Cyprus": (32.2, 34.5, 34.7, 35.8),
    "southern Africa": (11.5, -35.0, 41.0, -17.3),
    "south-east Africa": (25.0, -17.3, 41.0, -12.5),
    "east Africa": (30.9, -12.5, 41.0, 3.5),
    "Mauritius": (57.2, -20.6, 57.9, -19.9),
    "south Asia": (66.5, 5.5, 92.3, 30.0),
    "the Punjab": (70.5, 30.0, 79.0, 35.0),
    "Thailand": (98.7, 11.7, 102.3, 19.5),
    "the Malay peninsula": (98.2, 7.0, 101.0, 11.7),
    "Malaysia and Indonesia": (95.0, -11.0, 119.3, 7.0),
    "eastern Indonesia": (119.3, -11.0, 141.0, 4.0),
    "Hong Kong": (113.85, 22.15, 114.45, 22.51),
    "western Japan": (127.0, 24.0, 142.0, 34.3),
    "central Japan": (131.0, 34.3, 143.0, 41.5),
    "Hokkaido": (139.5, 41.5, 146.0, 45.6),
    "Australia": (112.0, -44.0, 156.0, -1.0),
    "New Zealand": (166.0, -48.0, 179.0, -34.0),
    "Jamaica": (-78.5, 17.6, -76.1, 18.6),
    "Trinidad": (-61.95, 10.0, -60.4, 11.4),
    "Guyana and Suriname": (-59.5, 4.0, -54.1, 8.0),
}


def driving_side(network: Network) -> tuple[str, str]:
    """The side, and how it is known. Roundabouts run clockwise where traffic keeps left."""
    arcs = np.flatnonzero(
        open_arcs(network.edges) & np.repeat(network.edges["roundabout"].to_numpy(), 2)
    )
    before, after = (arcs[i] for i in matches(network.tail[arcs ^ 1], network.tail[arcs]))
    onward = after != before ^ 1
    bends = np.sign(network.lines.turn_angle(before[onward], after[onward]))
    if len(bends) >= _LEAST_TURNS and abs(bends.mean()) > 0.3:
        return "left" if bends.mean() > 0 else "right", "as the roundabouts show"
    x, y = network.lines.centre
    for place, (west, south, east, north) in _LEFT.items():
        if west <= x <= east and south <= y <= north:
            return "left", f"as in {place}"
    return "right", "judging by the place"

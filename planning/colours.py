"""The colours of a plan. Red is kept for what needs attention."""

from __future__ import annotations

import colorsys

RED, INK, WHITE = "#e01b24", "#22272e", "#ffffff"
# Each is dark enough to carry a white number.
_ROUTES = (
    *("#1565d8", "#e07400", "#14913c", "#8e3bd1", "#0097a7", "#d6338f"),
    *("#7a5230", "#8a8f00", "#23307a", "#00614d", "#b8860b", "#62707d"),
)
_GOLDEN = 0.618034


def route_colour(route: int) -> str:
    """A route's colour, by its number from 1."""
    if 1 <= route <= len(_ROUTES):
        return _ROUTES[route - 1]
    hue = 0.08 + 0.8 * (route * _GOLDEN % 1)
    red, green, blue = colorsys.hls_to_rgb(hue, (0.28, 0.36, 0.44)[route % 3], 0.72)
    return f"#{round(255 * red):02x}{round(255 * green):02x}{round(255 * blue):02x}"

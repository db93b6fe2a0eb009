"""Milkrun's Python API. Each name is imported when first used, so importing this is instant."""

from __future__ import annotations

from importlib import import_module
from typing import Any

_EXPORTS = {
    "plan": ".api",
    "evaluate": ".api",
    "network": ".road_api",
    "download": ".road_api",
    "check": ".road_api",
    "to_networkx": ".road_api",
    "matrix": ".od_matrix",
    "solve": ".instances",
    "compare_solvers": ".compare.comparison",
    "route_sheets": ".sheets.folder",
    "read_plan": ".result",
    "Plan": ".result",
    "Source": ".options",
    "Monitor": "..monitor",
    "InputError": "..errors",
    "MilkrunError": "..errors",
    "Cancelled": "..errors",
}
__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_EXPORTS[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(_EXPORTS)

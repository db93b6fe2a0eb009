"""Milkrun plans delivery routes offline. The Python API is `milkrun.planning`."""

from __future__ import annotations

from typing import Any

__version__ = "0.1.0"


def classFactory(iface: Any) -> Any:  # noqa: N802
    """Give QGIS the plugin. Nothing else at this level may import QGIS or a library."""
    from .plugin.main import MilkrunPlugin

    return MilkrunPlugin(iface)

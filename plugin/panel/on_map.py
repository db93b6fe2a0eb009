"""The little that the panel asks of a plan's map, and that nothing else does."""

from __future__ import annotations

from collections.abc import Collection

from ..planmap.groups import DAY, LAYERS, PlanMap


def shown_day(plan_map: PlanMap | None) -> str:
    """The day that is ticked in the layer tree, if any."""
    groups = plan_map.group.findGroups() if plan_map else []
    days = (group.customProperty(DAY) for group in groups if group.itemVisibilityChecked())
    return next(filter(None, days), "")


def redraw(plan_map: PlanMap, days: Collection[str], has_other_routes: bool) -> None:
    """Show what the file now holds for some days. The streets are not drawn again."""
    for day in days:
        for name, (_, style, has_days) in LAYERS.items():
            if has_days and (layer := plan_map.layer(day, name)) is not None:
                layer.reload()
                layer.updateExtents()
                if has_other_routes or name == "routes":  # whose legend has figures in it
                    style(layer)
                layer.triggerRepaint()

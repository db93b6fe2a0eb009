"""The little that the panel asks of a plan's map, and that nothing else does."""

from __future__ import annotations

from ...planning.plan_rows import PlanRows
from ..planmap.groups import DAY, LAYERS, PlanMap
from ..toolkit.dialog import RESULT


def shown_day(plan_map: PlanMap | None) -> str:
    """The day that is ticked in the layer tree, if any."""
    groups = plan_map.group.findGroups() if plan_map else []
    days = (group.customProperty(DAY) for group in groups if group.itemVisibilityChecked())
    return next(filter(None, days), "")


def redraw(plan_map: PlanMap, new: PlanRows, old: PlanRows | None) -> None:
    """Show what the file now holds. Layers that did not change are not drawn again."""
    days = {day for day, _ in new.changed_routes(old)}
    has_same_routes = old is not None and old.routes.keys() == new.routes.keys()
    for day in new.days:
        names = ["routes", "stops", "legs"] if old is None or day in days else []
        names += ["unserved"] if old is None or old.unserved != new.unserved else []
        names += ["depots"] if old is None else []
        for layer in plan_map.layers(day) if names else ():
            if (name := layer.customProperty(RESULT)) in names:
                layer.reload()
                layer.updateExtents()
                if name == "routes" or not has_same_routes:  # its legend has figures in it
                    LAYERS[name][1](layer)
                layer.triggerRepaint()

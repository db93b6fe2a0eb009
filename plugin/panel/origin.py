"""Which inputs a plan on the map was made from. The project keeps this, by a key on its group."""

from __future__ import annotations

import json
import os
import uuid
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from ...errors import InputError
from ...planning.options import Inputs, split_options
from ..assets import tr
from ..keywords import job_keywords
from ..plan_outputs import Shown
from ..planmap.groups import PlanMap
from ..shared_inputs import JOB, JOB_ADVANCED
from ..toolkit.inputs import File, Layer, Raster
from ..toolkit.reading import file_of
from ..toolkit.run import Run
from ..tools.planroutes import PlanRoutes

KEY = "milkrun/key"
SCOPE, ORIGINS = "milkrun", "origins"
_INPUTS = {item.name: item for item in (*JOB, *JOB_ADVANCED)}
_PLACED = {name for name, item in _INPUTS.items() if isinstance(item, File | Layer | Raster)}


@dataclass(frozen=True)
class Origin:
    """`parameters` are those of Plan routes; a plan that was only opened has none."""

    key: str = field(default_factory=lambda: f"plan{uuid.uuid4().hex}")
    folder: str = ""  # of the plan, when the parameters' paths were true
    parameters: dict[str, Any] = field(default_factory=dict)
    selected: dict[str, list[int]] = field(default_factory=dict)  # if part of a layer was used

    @classmethod
    def of(cls, plan_map: PlanMap) -> Origin:
        """A plan's origin. Input files that were moved together with the plan are followed."""
        key = plan_map.group.customProperty(KEY)
        if not (written := key and plan_map.project.readEntry(SCOPE, f"{ORIGINS}/{key}")[0]):
            return cls().put(plan_map)
        origin = cls(**json.loads(written))
        if plan_map.path is None or str(plan_map.path.parent) == origin.folder:
            return origin
        moved = {
            name: _followed(value, origin.folder, plan_map.path.parent)
            for name, value in origin.parameters.items()
            if name in _PLACED
        }
        return replace(origin, parameters=origin.parameters | moved)

    @classmethod
    def record(cls, shown: Shown) -> Origin:
        """Note what a new plan was made from."""
        parameters = {name: own for name, own in shown.parameters.items() if name in _INPUTS}
        selected = {}
        for name in ("CUSTOMERS", "DEPOTS", "VEHICLES") if shown.job else ():
            layer = shown.map.project.mapLayer(parameters.get(name, ""))
            used = len(getattr(shown.job, name.lower()))
            if layer is not None and layer.selectedFeatureCount() == used < layer.featureCount():
                selected[name] = sorted(layer.selectedFeatureIds())
        return cls(parameters=parameters, selected=selected).put(shown.map)

    def put(self, plan_map: PlanMap) -> Origin:
        placed = replace(self, folder=str(plan_map.path.parent) if plan_map.path else "")
        plan_map.group.setCustomProperty(KEY, self.key)
        plan_map.project.writeEntry(SCOPE, f"{ORIGINS}/{self.key}", json.dumps(asdict(placed)))
        return placed

    def layers(self, project: QgsProject) -> list[QgsVectorLayer]:
        found = (project.mapLayer(value) for value in self._places().values())
        return [layer for layer in found if isinstance(layer, QgsVectorLayer)]

    def files(self, project: QgsProject) -> list[Path]:
        named = (Path(value.partition("|")[0]) for value in self._places().values())
        behind = (file_of(layer)[0] for layer in self.layers(project))
        return [file for file in (*named, *behind) if file and file.is_absolute()]

    def inputs(self, project: QgsProject) -> Inputs:
        """The inputs as they are now. Call this on the main thread."""
        parameters = dict(self.parameters)
        for name, value in self._places().items():
            layer = project.mapLayer(value)
            if layer is None and not any(mark in value for mark in "/\\.:"):
                gone = tr("{}: its layer is no longer in the project.")
                raise InputError(gone.format(_INPUTS[name].label))
            if layer is not None and name in self.selected:
                chosen = QgsFeatureRequest().setFilterFids(self.selected[name])
                parameters[name] = layer.materialize(chosen)
        tool, context = PlanRoutes(), QgsProcessingContext()
        tool.initAlgorithm()
        context.setProject(project)
        run = Run(tool, parameters, context, QgsProcessingFeedback())
        return split_options(job_keywords(run))[0]

    def _places(self) -> dict[str, str]:
        return {name: str(value) for name, value in self.parameters.items() if name in _PLACED}


def forget_removed(project: QgsProject) -> None:
    """Drop the origins of plans that are no longer in a project."""
    kept = {own.group.customProperty(KEY) for own in PlanMap.all(project)}
    for key in set(project.entryList(SCOPE, ORIGINS)) - kept:
        project.removeEntry(SCOPE, f"{ORIGINS}/{key}")


def _followed(value: str, old: str, new: Path) -> str:
    file, bar, rest = value.partition("|")
    if not Path(file).is_absolute():
        return value
    try:
        beside = Path(os.path.normpath(new / os.path.relpath(file, old)))
    except ValueError:  # on another drive
        return value
    moved = beside.exists() and (Path(file).is_relative_to(old) or not Path(file).exists())
    return f"{beside}{bar}{rest}" if moved else value

"""A plan in a temporary file would not outlive QGIS: saving the project moves it next to that."""

from __future__ import annotations

import itertools
import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProject

from ..assets import tr
from ..menu import MENU
from ..planmap.groups import PlanMap
from ..toolkit.reading import file_of
from .origin import Origin, forget_removed


class Keeper:
    """Watches a project being saved."""

    def __init__(self, project: QgsProject, message_bar: Any) -> None:
        self._project, self._bar = project, message_bar
        project.writeProject.connect(self._keep)  # it comes before the layers are written

    def close(self) -> None:
        self._project.writeProject.disconnect(self._keep)

    def _keep(self, *_: Any) -> None:
        project, plans = self._project, PlanMap.all(self._project)
        forget_removed(project)
        for plan_map in plans:
            if plan_map.path and _is_temporary(plan_map.path):
                self._move(plan_map, plan_map.path)
        if any(_has_temporary_inputs(Origin.of(own), project) for own in plans):
            self._bar.pushWarning(
                MENU,
                tr(
                    "A plan's inputs are temporary. It will reopen, but can be changed only if "
                    "you keep its customers, depots and streets in files of your own."
                ),
            )

    def _move(self, plan_map: PlanMap, path: Path) -> None:
        try:
            if self._project.projectStorage() is not None:
                raise OSError(tr("the project is in no folder"))
            kept = _copy_beside(path, Path(self._project.absoluteFilePath()))
        except OSError as error:
            failed = tr('The plan is still temporary ({}). Copy "{}" to keep it.')
            self._bar.pushWarning(MENU, failed.format(error, path))
            return
        origin = Origin.of(plan_map)
        for layer in self._project.mapLayers().values():
            if file_of(layer)[0] == path:
                source = f"{kept}|{layer.source().partition('|')[2]}"
                layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
        origin.put(plan_map)
        self._bar.pushInfo(MENU, tr('The plan is now kept in "{}".').format(kept))


def _copy_beside(plan: Path, project: Path) -> Path:
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (project.with_name(f"{project.stem}-plan{ending}.gpkg") for ending in endings)
    kept = next(name for name in names if not name.exists())
    try:
        shutil.copyfile(plan, kept)
        if Path(f"{plan}-wal").exists():  # it holds the newest changes
            shutil.copyfile(f"{plan}-wal", f"{kept}-wal")
    except OSError:
        kept.unlink(missing_ok=True)
        raise
    return kept


def _is_temporary(path: Path) -> bool:
    return path.resolve().is_relative_to(Path(QgsProcessingUtils.tempFolder()).resolve())


def _has_temporary_inputs(origin: Origin, project: QgsProject) -> bool:
    in_memory = any(layer.providerType() == "memory" for layer in origin.layers(project))
    return in_memory or any(map(_is_temporary, origin.files(project)))

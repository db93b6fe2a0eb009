"""A model from the model designer, listed among the tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

from ..assets import RESOURCES, tr

MODELS = RESOURCES / "models"


class Model(QgsProcessingModelAlgorithm):
    """Its id is its file's name. A plain model's is its title, which scripts cannot rely on."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._file = file
        self.fromFile(str(file))
        self.setSourceFilePath(str(file))

    def name(self) -> str:
        return self._file.stem

    def displayName(self) -> str:
        return tr(super().name())

    def group(self) -> str:
        return tr("Models")

    def groupId(self) -> str:
        return "models"

    def createInstance(self) -> Model:
        return Model(self._file)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import filled_dialog

        return filled_dialog(self, parent)

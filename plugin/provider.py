"""The Milkrun branch of the Processing toolbox."""

from __future__ import annotations

from importlib import import_module

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .assets import icon
from .toolkit.model import MODELS, Model

TOOLS: tuple[str, ...] = (  # module.Class, in plugin/tools
    "planroutes.PlanRoutes",
    "evaluateplan.EvaluatePlan",
    "comparesolvers.CompareSolvers",
    "routesheets.RouteSheets",
    "networkfromstreets.NetworkFromStreets",
    "networkfromosm.NetworkFromOsm",
    "downloadnetwork.DownloadNetwork",
    "checknetwork.CheckNetwork",
    "odmatrix.OdMatrix",
    "sampledata.SampleData",
    "installlibraries.InstallLibraries",
)


class MilkrunProvider(QgsProcessingProvider):
    """Lists the tools and the models, with or without the libraries."""

    def id(self) -> str:
        return "milkrun"

    def name(self) -> str:
        return "Milkrun"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return icon()

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def supportsNonFileBasedOutput(self) -> bool:
        return True

    def loadAlgorithms(self) -> None:
        for entry in TOOLS:
            module, _, name = entry.partition(".")
            self.addAlgorithm(getattr(import_module(f".tools.{module}", __package__), name)())
        # A model looks its steps up as it loads, so it waits until the provider is registered.
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            for file in sorted(MODELS.glob("*.model3")):
                self.addAlgorithm(Model(file))

"""What QGIS loads: the provider, and on the desktop the buttons and the panel."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from qgis.core import QgsApplication

from .assets import install_translator
from .setup import binding, libraries

# Each is built as Class(iface) when the desktop starts, and has unload().
DESKTOP_PARTS: tuple[str, ...] = (  # module:Class
    ".menu:Menu",
    ".panel.button:ReviewButton",
)


class MilkrunPlugin:
    """The plugin. `qgis_process` gives it no interface, and calls only `initProcessing`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.translator = install_translator()
        self.provider: Any = None
        self.parts: list[Any] = []
        binding.start()
        libraries.tidy()
        libraries.activate()

    def initProcessing(self) -> None:
        from .provider import MilkrunProvider  # after the translator: labels are made on import

        if self.provider is None:
            self.provider = MilkrunProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # adds the models

    def initGui(self) -> None:
        self.initProcessing()
        for entry in DESKTOP_PARTS:
            module, _, name = entry.partition(":")
            self.parts.append(getattr(import_module(module, __package__), name)(self.iface))

    def unload(self) -> None:
        binding.stop()
        while self.parts:
            self.parts.pop().unload()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("milkrun")
            self.provider = None

"""The files that ship with the plugin, and its words in the user's language."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtGui import QIcon

RESOURCES = Path(__file__).resolve().parents[1] / "resources"


def icon(name: str = "milkrun") -> QIcon:
    """An icon from `resources/icons`."""
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def tr(text: str) -> str:
    """Translate a literal. Fill in values afterwards, with `format`."""
    return str(QCoreApplication.translate("Milkrun", text))


def install_translator(folder: Path = RESOURCES / "i18n") -> QTranslator | None:
    """Load `milkrun_<language>.qm`, if there is one. The caller must keep the result."""
    translator = QTranslator()
    if not translator.load(QLocale(QgsApplication.locale()), "milkrun", "_", str(folder)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator

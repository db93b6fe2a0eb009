"""Real QGIS with no window, for scripts and tests."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import QgsApplication

_alive = []  # QGIS crashes if Python frees its application before its layers


def start_qgis(profile: Path) -> QgsApplication:
    """Start QGIS in a profile of its own, with Processing and Milkrun loaded."""
    import milkrun

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(profile)
    app = QgsApplication([], True, str(profile))
    app.initQgis()
    sys.path.append(str(Path(app.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = milkrun.classFactory(None)
    plugin.initProcessing()
    _alive.extend([app, plugin])
    return app

"""Real QGIS, off screen, with a throw-away profile and the Milkrun provider loaded."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

if importlib.util.find_spec("qgis") is None:
    collect_ignore_glob = ["*"]
os.environ["QT_QPA_PLATFORM"] = "offscreen"
_alive = []  # QGIS crashes if Python frees its application before its layers


@pytest.fixture(scope="session", autouse=True)
def qgis_app(tmp_path_factory):
    from qgis.core import QgsApplication

    import milkrun

    profile = tmp_path_factory.mktemp("profile")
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


@pytest.fixture(autouse=True)
def project(qgis_app):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()

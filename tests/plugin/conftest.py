"""Real QGIS, off screen, with a throw-away profile and the Milkrun provider loaded."""

import importlib.util

import pytest

if importlib.util.find_spec("qgis") is None:
    collect_ignore_glob = ["*"]


@pytest.fixture(scope="session", autouse=True)
def qgis_app(tmp_path_factory):
    from headless import start_qgis

    return start_qgis(tmp_path_factory.mktemp("profile"))


@pytest.fixture(autouse=True)
def project(qgis_app):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()

"""The installer, with real pip and small made-up libraries in a local folder of wheels."""

import os
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from qgis.core import Qgis, QgsProcessingException
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QMessageBox, QPushButton
from qgis_tools import Log, grid_job, run_tool

from milkrun.monitor import Monitor
from milkrun.plugin.setup import installer, libraries, python
from milkrun.plugin.setup.offer import Offer


def wheel(folder, name, version, needs=(), code=""):
    folder.mkdir(exist_ok=True)
    info = f"{name}-{version}.dist-info"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    with zipfile.ZipFile(path := folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        archive.writestr(f"{name}/__init__.py", f"__version__ = '{version}'\n{code}")
        archive.writestr(
            f"{info}/METADATA", "\n".join(lines + [f"Requires-Dist: {n}" for n in needs])
        )
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        archive.writestr(f"{info}/RECORD", "")
    return path


@pytest.fixture
def wheels(tmp_path, monkeypatch):
    """A QGIS that lacks `cheese`, and a folder that has it, with a numpy that must not be taken."""
    required = {"numpy": "1.22", "cheese": "2.0"}
    for module in (libraries, installer):
        monkeypatch.setattr(module, "REQUIRED", required)
    monkeypatch.setattr(libraries, "ALWAYS_USED", tuple(required))
    monkeypatch.setattr(libraries, "home", lambda: tmp_path / "profile" / "libraries")
    monkeypatch.setattr(sys, "path", [str(tmp_path / "own"), *sys.path])
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "nowhere"))
    wheel(tmp_path / "wheels", "cheese", "2.1", ["numpy", "rennet"], "import numpy, rennet")
    wheel(tmp_path / "wheels", "rennet", "1.0")
    wheel(tmp_path / "wheels", "numpy", "99.0")
    yield tmp_path / "wheels"
    for name in ("cheese", "rennet"):
        sys.modules.pop(name, None)


def came_with_qgis(wheels, version, code=""):
    with zipfile.ZipFile(wheel(wheels.parent / "old", "cheese", version, code=code)) as archive:
        archive.extractall(wheels.parent / "own")


def install(wheels, log=None):
    return run_tool("installlibraries", log, CONSENT=True, WHEELS=wheels, COMPILE=False)


def installed():
    return sorted(path.name for path in libraries.home().glob("*/*-info"))


def test_a_tool_says_what_is_missing_and_nothing_installs_without_consent(wheels):
    with pytest.raises(QgsProcessingException, match=r"too old: cheese\. Run Install libraries"):
        run_tool("planroutes", **grid_job())
    with pytest.raises(QgsProcessingException, match="Nothing was installed"):
        run_tool("installlibraries", WHEELS=wheels)
    assert not libraries.home().exists()


def test_only_what_is_too_old_or_missing_is_installed_and_qgis_keeps_its_own(wheels):
    came_with_qgis(wheels, "1.0")
    assert install(wheels)["INSTALLED"] == 2
    assert installed() == ["cheese-2.1.dist-info", "rennet-1.0.dist-info"]
    libraries.require()
    assert sys.modules["cheese"].__version__ == "2.1"
    assert (wheels.parent / "own" / "cheese-1.0.dist-info").exists()
    assert install(wheels)["INSTALLED"] == 0


def test_a_broken_library_is_named_and_then_mended(wheels):
    came_with_qgis(wheels, "2.0", "raise OSError('DLL load failed')")
    with pytest.raises(QgsProcessingException, match=r"cheese does not load \(DLL load.*Install"):
        run_tool("planroutes", **grid_job())
    wheel(wheels, "numpy", np.__version__)
    install(wheels)
    libraries.require()
    assert not list(libraries.installs()[-1].glob("numpy*"))


def test_a_library_that_needs_another_numpy_is_not_installed(wheels):
    wheel(wheels, "cheese", "2.1", ["numpy>=99"])
    with pytest.raises(QgsProcessingException, match=r"(?s)Nothing was changed.*pip install"):
        install(wheels)
    assert not list(libraries.home().iterdir())


def test_a_cancelled_install_leaves_nothing(wheels):
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        install(wheels, Log(cancel_when="Installing"))
    assert not list(libraries.home().iterdir())


def test_no_rights_gives_the_manual_steps(wheels):
    (wheels.parent / "profile").write_text("a file where the folder should be")
    with pytest.raises(QgsProcessingException, match=r"(?s)cannot be written.*Without rights"):
        install(wheels)


def test_no_pip_gives_the_manual_steps(wheels):
    (wheels.parent / "own" / "sitecustomize.py").parent.mkdir()
    (wheels.parent / "own" / "sitecustomize.py").write_text("import sys; sys.modules['pip'] = None")
    with pytest.raises(QgsProcessingException, match=r"(?s)has no pip.*python3-pip"):
        install(wheels)


def test_an_old_copy_in_memory_asks_for_a_restart(wheels):
    came_with_qgis(wheels, "1.0")
    __import__("cheese")
    install(wheels, log := Log())
    assert "Restart QGIS" in log.warnings[0]
    with pytest.raises(libraries.LibraryError, match="Restart QGIS"):
        libraries.require()


@pytest.mark.parametrize(("online", "then"), [(True, "Try the sample"), (False, "Try again")])
def test_the_button_asks_installs_and_says_how_it_went(wheels, monkeypatch, online, then):
    class Desktop:
        bar = QgsMessageBar()
        messageBar, mainWindow = (lambda self: self.bar), (lambda self: None)  # noqa: N815

    def buttons():
        return {one.text(): one for one in Desktop.bar.currentItem().findChildren(QPushButton)}

    if online:
        monkeypatch.setenv("PIP_FIND_LINKS", str(wheels))
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    monkeypatch.setattr(installer, "compile_kernels", lambda monitor: True)
    offer = Offer(Desktop(), then=print)
    offer.show()
    (button,) = buttons().values()
    button.click()
    while "Cancel" in buttons():
        QEventLoop().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    assert then in buttons()
    assert (Desktop.bar.currentItem().level() == Qgis.MessageLevel.Success) is online
    assert libraries.lacking() == ([] if online else ["cheese"])


@pytest.mark.parametrize(
    ("executable", "prefix", "interpreter"),
    [
        (
            "OSGeo4W/bin/qgis-ltr-bin.exe",
            "OSGeo4W/apps/Python312",
            "OSGeo4W/apps/Python312/python.exe",
        ),
        (
            "QGIS.app/Contents/MacOS/QGIS",
            "QGIS.app/Contents/MacOS",
            "QGIS.app/Contents/MacOS/bin/python3",
        ),
        (
            "QGIS.app/Contents/MacOS/QGIS",
            "QGIS.app/Contents/Frameworks",
            "QGIS.app/Contents/MacOS/python3.12",
        ),
        ("home/.pyenv/shims/python3", "usr", "usr/bin/python3.12"),
    ],
)
def test_python_is_found_on_each_system(tmp_path, executable, prefix, interpreter):
    for program in (tmp_path / executable, tmp_path / interpreter):
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch(0o755)
    found = python.candidates(tmp_path / executable, tmp_path / prefix, (3, 12))
    assert found[0] == tmp_path / interpreter


def test_python_is_found_when_the_executable_is_qgis(monkeypatch):
    true = Path(sys.executable)
    monkeypatch.setattr(sys, "executable", os.devnull)
    assert python.find(Monitor()).samefile(true)

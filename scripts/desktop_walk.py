"""A new user's first minutes, in the real QGIS desktop. Run it with scripts/walk.sh.

It installs the zip in an empty profile, presses the button that installs the libraries, loads the
sample, plans it, and saves a picture of each step in MILKRUN_WALK.
"""

from __future__ import annotations

import os
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox, QPushButton, QToolBar

OUT = Path(os.environ["MILKRUN_WALK"])
CLOSE_UP = "C003"
iface = qgis.utils.iface


def pause(seconds: float) -> None:
    """Let QGIS work."""
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], Any], seconds: float = 900) -> Any:
    """Let QGIS work until something is so."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        pause(0.1)
    return found


def picture(widget: Any, name: str) -> None:
    """Save a widget's picture, once the map is drawn."""
    pause(0.7)
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    pause(0.3)
    widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32).save(f"{OUT / name}.png")


def button(*labels: str) -> Any:
    """A button in the message bar."""
    buttons = iface.messageBar().findChildren(QPushButton)
    return next((one for one in buttons if one.text() in labels and one.isVisible()), None)


def run_dialog(key: str, name: str) -> None:
    """Open a tool, and press Run without touching anything."""
    import processing

    dialog = processing.createAlgorithmDialog(f"milkrun:{key}")
    dialog.show()
    dialog.resize(860, 850 if key == "planroutes" else 380)
    picture(dialog, name)
    dialog.runButton().click()
    wait_until(dialog.runButton().isEnabled)
    picture(dialog, f"{name}-log")
    if not dialog.results():
        raise RuntimeError(f"{key} failed; see {name}-log.png")
    print(key, dialog.results(), flush=True)
    dialog.close()


def check_dialog() -> None:
    """Fields are filled in, and an input that the user gives replaces one that was guessed."""
    import processing

    dialog = processing.createAlgorithmDialog("milkrun:planroutes")
    dialog.setParameters({"OSM_FILE": "town.pbf", "CAPACITY": 900})
    values = dialog.createProcessingParameters()
    shown = [values[name] for name in ("STREETS", "TURNS", "VEHICLES", "CUSTOMER_DEMAND")]
    if shown != [None, None, None, "demand"]:
        raise RuntimeError(f"The dialog shows {shown}.")
    dialog.close()


def install() -> None:
    """Install the zip, and then the libraries if they are offered."""
    from pyplugin_installer import instance

    instance().installFromZipFile(os.environ["MILKRUN_ZIP"])
    tools = QgsApplication.processingRegistry().providerById("milkrun").algorithms()
    print("tools:", *(tool.name() for tool in tools), flush=True)
    for item in iface.messageBar().items():
        if item.title() != "Milkrun":
            iface.messageBar().popWidget(item)
    pause(0.5)
    if offer := button("Install libraries"):
        picture(iface.messageBar(), "offer")
        yes = QMessageBox.StandardButton.Yes
        QTimer.singleShot(500, lambda: QApplication.activeModalWidget().button(yes).click())
        offer.click()
        picture(iface.messageBar(), "installing")
        if wait_until(lambda: button("Try the sample", "Try again")).text() == "Try again":
            raise RuntimeError("The libraries were not installed.")
        picture(iface.messageBar(), "installed")
        print("libraries installed", flush=True)
    iface.messageBar().clearWidgets()


def walk() -> None:
    """Every step, in order."""
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [350], Qt.Orientation.Horizontal)
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in ("mFileToolBar", "mMapNavToolBar", "mPluginToolBar"))
    install()
    run_dialog("sampledata", "sample")
    picture(window, "town")
    check_dialog()
    run_dialog("planroutes", "plan-routes")
    iface.messageBar().clearWidgets()
    picture(window, "plan")
    from milkrun.plugin.planmap.groups import PlanMap

    plan_map = PlanMap.all(QgsProject.instance())[0]
    canvas = iface.mapCanvas()
    stops = plan_map.layer(plan_map.days[0], "stops")
    place = next(stops.getFeatures(f"customer = '{CLOSE_UP}'")).geometry().asPoint()
    canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(stops, place))
    canvas.zoomScale(8_500)
    picture(window, "close-up")


def main() -> None:
    """Walk, and leave QGIS with a status that says how it went."""
    try:
        walk()
    except Exception:
        traceback.print_exc()
        picture(iface.mainWindow(), "failed")
        os._exit(1)
    os._exit(0)


def stop_at_errors(message: str, tag: str, level: Any) -> None:
    """QGIS would wait for ever at its own dialog for an error in a plugin."""
    if tag in ("Python error", "Plugins") and "Traceback" in message:
        print(message, flush=True)
        os._exit(1)


QgsApplication.messageLog().messageReceived.connect(stop_at_errors)
QTimer.singleShot(1000, main)

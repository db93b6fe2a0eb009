"""The review panel in a window of real QGIS widgets, and a dispatcher's hands to work it."""

import time

from qgis.core import QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QMimeData, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow, QPushButton, QVBoxLayout, QWidget

from milkrun.plugin.panel.button import ReviewButton
from milkrun.plugin.panel.tree import MIME

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Window(QMainWindow):
    """The part of QGIS's desktop that holds a plugin: map, message bar, toolbar and docks."""

    def __init__(self):
        super().__init__()
        self.canvas, self.bar, self.tools = QgsMapCanvas(), QgsMessageBar(), self.addToolBar("")
        self.canvas.setCachingEnabled(True)
        self.canvas.setParallelRenderingEnabled(True)
        self.bridge = QgsLayerTreeMapCanvasBridge(
            QgsProject.instance().layerTreeRoot(), self.canvas
        )
        self.setCentralWidget(QWidget())
        layout = QVBoxLayout(self.centralWidget())
        layout.addWidget(self.bar)
        layout.addWidget(self.canvas)
        self.mainWindow, self.mapCanvas = (lambda: self), (lambda: self.canvas)
        self.messageBar = lambda: self.bar
        self.addToolBarIcon, self.removeToolBarIcon = self.tools.addAction, self.tools.removeAction
        self.addPluginToMenu = lambda _, action: self.menuBar().addAction(action)
        self.removePluginMenu = lambda _, action: self.menuBar().removeAction(action)
        self.addTabifiedDockWidget = lambda area, dock, *_: self.addDockWidget(area, dock)
        self.resize(1366, 768)
        self.show()
        self.button = ReviewButton(self)

    @property
    def board(self):
        return self.button.panel.board

    def accept_offer(self):
        (offer,) = self.bar.currentItem().findChildren(QPushButton)
        QTest.mouseClick(offer, LEFT)
        return self.ready()

    def ready(self):
        """The board, once it has no work in the background."""
        wait_until(lambda: self.board is not None and self.board.review.task is None)
        return self.board

    def shut(self):
        self.canvas.stopRendering()
        self.canvas.freeze(True)
        self.button.unload()
        self.bridge.deleteLater()
        self.hide()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, seconds=300):
    end = time.monotonic() + seconds
    while True:
        QCoreApplication.processEvents()
        if condition():
            return
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.002)


def place_of(tree, name, down=0.5):
    """A point in the row whose text starts with a name, after opening its route."""
    item = next(row for row in tree.rows if f"{row.text(0)}:".startswith(f"{name}:"))
    tree.scrollToItem(item)
    box = tree.visualItemRect(item)
    return QPoint(box.left() + 40, int(box.top() + down * box.height()))


def click(tree, name, key=NO_KEY):
    QTest.mouseClick(tree.viewport(), LEFT, key, place_of(tree, name))


def drag(tree, name, onto, down=0.5):
    """Press on a row and drop it on another. Qt's drag loop needs a screen; its events don't."""
    click(tree, name)
    mime, point = QMimeData(), place_of(tree, onto, down)
    mime.setData(MIME, b"selected")
    rest = (Qt.DropAction.CopyAction, mime, LEFT, NO_KEY)
    for event in (
        QDragEnterEvent(point, *rest),
        QDragMoveEvent(point, *rest),
        QDropEvent(QPointF(point), *rest),
    ):
        QCoreApplication.sendEvent(tree.viewport(), event)

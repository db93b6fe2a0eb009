"""Notices that a plan's inputs may have changed."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

SETTLE_MS = 700  # a program may save a file in several steps


class Watcher(QObject):
    """`touched` follows a saved edit or a new filter of a layer, or a change to a file."""

    touched = pyqtSignal()

    def __init__(self, layers: Sequence[QgsVectorLayer], files: Sequence[Path]) -> None:
        super().__init__()
        self._text_layers = [own.id() for own in layers if own.providerType() == "delimitedtext"]
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._settled)
        self._files = [str(file) for file in files]
        self._watcher = QFileSystemWatcher(self)
        self._watcher.fileChanged.connect(self._stir)
        self._watch()
        for layer in layers:
            layer.afterCommitChanges.connect(self._stir)
            layer.subsetStringChanged.connect(self._stir)

    def _stir(self, *_: object) -> None:
        self._timer.start(SETTLE_MS)

    def _settled(self) -> None:
        self._watch()  # a file that was replaced is no longer watched
        for layer in map(QgsProject.instance().mapLayer, self._text_layers):
            if layer is not None:
                layer.reload()  # else it keeps to the rows that it first found
        self.touched.emit()

    def _watch(self) -> None:
        for file in set(self._files) - set(self._watcher.files()):
            if Path(file).exists():
                self._watcher.addPath(file)

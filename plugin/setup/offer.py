"""The one button that installs the libraries, in the message bar."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QMessageBox, QProgressBar, QPushButton

from ..assets import tr
from . import libraries


class _Errors(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Offer:
    """Asks, installs in the background, and says how it went. `then` is the next step offered."""

    def __init__(self, iface: Any, then: Callable[[], None]) -> None:
        self._iface, self._then = iface, then
        self._message: Any = None
        self._running: tuple[Any, QgsProcessingContext, _Errors] | None = None

    def show(self) -> None:
        if not self._running:
            text = tr("Some Python libraries are needed before it can plan.")
            self._say(text, Qgis.MessageLevel.Warning, _button(tr("Install libraries"), self._ask))

    def close(self) -> None:
        if self._running:
            self._running[0].cancel()
        self._clear()

    def _ask(self) -> None:
        question = tr(
            "Download these from the Python Package Index, with what they need?\n\n{}\n\n"
            "They go into your QGIS profile, and QGIS's own files are not changed:\n{}"
        ).format(", ".join(libraries.lacking()), libraries.home())
        answer = QMessageBox.question(self._iface.mainWindow(), tr("Install libraries"), question)
        if answer == QMessageBox.StandardButton.Yes:
            self._start()

    def _start(self) -> None:
        tool = QgsApplication.processingRegistry().algorithmById("milkrun:installlibraries")
        context, feedback = QgsProcessingContext(), _Errors()
        task = QgsProcessingAlgRunnerTask(tool, {"CONSENT": True}, context, feedback)
        self._running = task, context, feedback
        bar = QProgressBar()
        task.progressChanged.connect(lambda done: sip.isdeleted(bar) or bar.setValue(int(done)))
        task.executed.connect(self._finish)
        text = tr("Installing and compiling. You can go on working.")
        self._say(text, Qgis.MessageLevel.Info, bar, _button(tr("Cancel"), task.cancel))
        QgsApplication.taskManager().addTask(task)

    def _finish(self, succeeded: bool, results: Any) -> None:
        feedback = self._running[2] if self._running else _Errors()
        cancelled, details = feedback.isCanceled(), "\n".join(feedback.errors)
        self._running = None
        if succeeded or (cancelled and not libraries.lacking()):
            stale = libraries.outdated_in_memory()
            text = libraries.restart_advice(stale) if stale else tr("Ready to plan.")
            self._say(text, Qgis.MessageLevel.Success, _button(tr("Try the sample"), self._then))
        elif cancelled:
            self.show()
        else:
            why = _button(tr("Why, and what to do"), lambda: self._explain(details))
            again = _button(tr("Try again"), self._ask)
            self._say(
                tr("The libraries were not installed."), Qgis.MessageLevel.Critical, why, again
            )

    def _explain(self, details: str) -> None:
        text = html.escape(details).replace("\n", "<br>")
        QMessageBox.warning(self._iface.mainWindow(), tr("Install libraries"), f"<p>{text}</p>")

    def _say(self, text: str, level: Any, *widgets: Any) -> None:
        self._clear()
        self._message = self._iface.messageBar().createMessage("Milkrun", text)
        for widget in widgets:
            self._message.layout().addWidget(widget)
        self._iface.messageBar().pushWidget(self._message, level, 0)

    def _clear(self) -> None:
        if self._message is not None and not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)
        self._message = None


def _button(label: str, action: Callable[[], None]) -> QPushButton:
    button = QPushButton(label)
    button.clicked.connect(lambda: action())
    return button

"""Work on another thread, whose result comes back on the main one."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from qgis.PyQt.QtCore import QTimer

from ...monitor import Monitor

POLL_MS = 40


class Task(Monitor):
    """Runs `work(monitor)`, which must touch nothing of Qt's. `done` gets its `Future`."""

    def __init__(
        self,
        work: Callable[[Monitor], Any],
        done: Callable[[Future[Any]], None],
        tick: Callable[[], None],
    ) -> None:
        self.fraction, self.stage = 0.0, ""
        self._stop = False
        self._done, self._tick = done, tick
        self._future: Future[Any] = Future()
        self._timer = QTimer()
        self._timer.timeout.connect(self._poll)
        self._timer.start(POLL_MS)
        threading.Thread(target=self._run, args=[work], daemon=True).start()

    def progress(self, fraction: float, stage: str = "") -> None:
        self.fraction, self.stage = fraction, stage or self.stage

    def cancelled(self) -> bool:
        return self._stop

    def stop(self) -> None:
        """Ask the work to end now, with what it has."""
        self._stop = True

    def abandon(self) -> None:
        self.stop()
        self._timer.stop()

    def _run(self, work: Callable[[Monitor], Any]) -> None:
        try:
            self._future.set_result(work(self))
        except BaseException as error:
            self._future.set_exception(error)

    def _poll(self) -> None:
        if self._future.done():
            self._timer.stop()
            self._done(self._future)
        else:
            self._tick()

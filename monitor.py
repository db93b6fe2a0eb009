"""How long work reports its progress and learns that it should stop."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from .errors import Cancelled

T = TypeVar("T")
POLL_S = 0.05


class Monitor:
    """A silent monitor. Override `progress`, `say`, `warn` and `cancelled` to listen."""

    def progress(self, fraction: float, stage: str = "") -> None:
        """Hear that `fraction` (0 to 1) of the work is done."""

    def say(self, message: str) -> None:
        """Hear a line for the log."""

    def warn(self, message: str) -> None:
        """Hear something that the user should not miss."""

    def cancelled(self) -> bool:
        """Whether the user has asked to stop. Any thread may ask."""
        return False

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop."""
        if self.cancelled():
            raise Cancelled

    def part(self, start: float, end: float, stage: str = "") -> Monitor:
        """A monitor whose 0 to 1 is `start` to `end` of this one."""
        return _Part(self, start, end, stage)

    def wait_for(self, work: Callable[[], T], poll: Callable[[], None] | None = None) -> T:
        """Run a call that cannot be interrupted, and abandon it on cancel.

        An abandoned call runs on to its end, so it must not write the user's files.
        """
        future: Future[T] = Future()

        def run() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        while not wait([future], POLL_S).done:
            self.check()
            if poll:
                poll()
        return future.result()


class _Part(Monitor):
    def __init__(self, whole: Monitor, start: float, end: float, stage: str) -> None:
        self._whole, self._start, self._end, self._stage = whole, start, end, stage

    def progress(self, fraction: float, stage: str = "") -> None:
        share = min(max(fraction, 0.0), 1.0)
        self._whole.progress(self._start + share * (self._end - self._start), stage or self._stage)

    def say(self, message: str) -> None:
        self._whole.say(message)

    def warn(self, message: str) -> None:
        self._whole.warn(message)

    def cancelled(self) -> bool:
        return self._whole.cancelled()

"""Progress, the log and Ctrl-C in a terminal. All of it goes to standard error."""

from __future__ import annotations

import signal
import sys
import threading
from typing import Any

from ...monitor import Monitor


class Console(Monitor):
    """The first Ctrl-C asks the work to stop; a second one stops it at once."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._stop = False
        self._bar: Any = None
        self._earlier_handler: Any = None

    def __enter__(self) -> Console:
        if threading.current_thread() is threading.main_thread():
            self._earlier_handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        self._close_bar()
        if self._earlier_handler is not None:
            signal.signal(signal.SIGINT, self._earlier_handler)

    def progress(self, fraction: float, stage: str = "") -> None:
        if self._quiet or not sys.stderr.isatty():
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "{desc:<22}{percentage:3.0f}% |{bar}| {elapsed}"
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False, miniters=0)
        if stage:
            self._bar.set_description_str(stage, refresh=False)
        self._bar.update(min(fraction, 0.999) - self._bar.n)

    def say(self, message: str) -> None:
        if not self._quiet:
            self._write(message)

    def warn(self, message: str) -> None:
        self._write(f"Warning: {message}")

    def cancelled(self) -> bool:
        return self._stop

    def _write(self, message: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(message, file=sys.stderr)

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _interrupt(self, *_: object) -> None:
        if self._stop:
            raise KeyboardInterrupt
        self._stop = True


def show(monitor: Monitor, result: str) -> None:
    """Print a command's result on standard output, in place of the progress bar."""
    if isinstance(monitor, Console):
        monitor._close_bar()
    print(result)

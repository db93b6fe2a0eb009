"""The monitor of a Python caller who gave none."""

from __future__ import annotations

import warnings

from ..monitor import Monitor


class WarningMonitor(Monitor):
    """Passes warnings on to Python's, so that a script misses none."""

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=1)

"""Finding and running the Python that QGIS embeds."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtCore import QProcess, QProcessEnvironment

from ...monitor import Monitor
from ..assets import tr
from .libraries import LibraryError

POLL_MS = 100


class Reply(NamedTuple):
    """How a program ended, and all that it printed."""

    ok: bool
    lines: list[str]


def candidates(executable: Path, prefix: Path, version: tuple[int, int]) -> list[Path]:
    """Where the interpreter may be, the likeliest first.

    `sys.executable` is QGIS itself on Windows and macOS, and on Linux whichever Python is first on
    the path. OSGeo4W, conda and Linux keep the true one in the prefix; macOS keeps it by QGIS.
    """
    names = ("python{}.{}".format(*version), "python3", "python", "python.exe", "python3.exe")
    folders = (prefix, prefix / "bin", executable.parent, executable.parent / "bin")
    found = dict.fromkeys(folder / name for folder in folders for name in names)
    return [path for path in found if path.is_file() and os.access(path, os.X_OK)]


def find(monitor: Monitor) -> Path:
    """An interpreter that runs, and is of the very version that QGIS embeds."""
    for python in candidates(Path(sys.executable or ""), Path(sys.prefix), sys.version_info[:2]):
        reply = run(python, ["-c", "import sys; print(sys.version_info[:3])"], [], monitor)
        if reply.ok and str(sys.version_info[:3]) in reply.lines:
            return python
    raise LibraryError(tr("The Python of this QGIS was not found."))


def run(
    python: Path,
    arguments: Sequence[str],
    path: Sequence[str],
    monitor: Monitor,
    hear: Callable[[str], None] = lambda line: None,
) -> Reply:
    """Run Python, with no shell and no console window, on a module search path of our choice."""
    environment = QProcessEnvironment.systemEnvironment()
    environment.insert("PYTHONPATH", os.pathsep.join(path))
    environment.insert("PYTHONIOENCODING", "utf-8")
    environment.insert("PYTHONUNBUFFERED", "1")
    process = QProcess()
    process.setProcessEnvironment(environment)
    process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
    process.start(str(python), list(arguments))
    if not process.waitForStarted():
        return Reply(False, [process.errorString()])
    process.closeWriteChannel()
    lines: list[str] = []
    try:
        running = True
        while running:
            monitor.check()
            process.waitForFinished(POLL_MS)
            running = process.state() != QProcess.ProcessState.NotRunning
            while process.canReadLine() or (not running and process.bytesAvailable()):
                lines.append(bytes(process.readLine()).decode(errors="replace").rstrip())
                hear(lines[-1])
    finally:
        process.kill()
        process.waitForFinished()
    crashed = process.exitStatus() != QProcess.ExitStatus.NormalExit
    return Reply(not crashed and process.exitCode() == 0, lines)

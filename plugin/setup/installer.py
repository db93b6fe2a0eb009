"""Installing the libraries into the QGIS profile: all of them or nothing."""

from __future__ import annotations

import json
import re
import shutil
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ...monitor import Monitor
from ..assets import RESOURCES, tr
from . import libraries, python
from .libraries import REQUIRED, LibraryError

MODULES = {"odfpy": "odf"}  # where a library's module is named otherwise
FROM_SOURCE = "odfpy"  # it has no wheel, and needs no compiler
PIP_WITH_REPORTS = (22, 2)
SHOWN_LINES = 6
_IMPORT_ALL = "import importlib, sys; [importlib.import_module(name) for name in sys.argv[1:]]"
_FIRST_PLAN = """
import importlib, pathlib, sys
planning = importlib.import_module(sys.argv[1] + ".planning")
town = pathlib.Path(sys.argv[2])
tables = [town / f"{name}.csv" for name in ("customers", "depots", "vehicles")]
planning.plan(*tables, roads=town / "streets.gpkg", turns=town / "turns.csv", seconds=0.5)
"""


def install(wheels: Path | None, monitor: Monitor) -> list[str]:
    """Install what is missing, too old or broken, and return what was installed."""
    libraries.require_python()
    numpy = libraries.own_numpy()
    if numpy and libraries.release(numpy) < libraries.release(REQUIRED["numpy"]):
        raise LibraryError(
            tr(
                "This QGIS has numpy {}, and Milkrun needs {} or newer. Replacing it could break "
                "QGIS, so install a newer QGIS."
            ).format(numpy, REQUIRED["numpy"])
        )
    try:
        return _Installer(wheels, monitor).install()
    except OSError as error:
        cause = tr('"{}" cannot be written ({}).').format(libraries.home(), error.strerror or error)
    except LibraryError as error:
        cause = str(error)
    raise LibraryError(f"{cause}\n{tr('Nothing was changed.')}\n{manual_steps()}")


def requirements() -> list[str]:
    """What to ask pip for. numpy is held to QGIS's own."""
    numpy = libraries.own_numpy()
    pinned = {"numpy": f"numpy=={numpy}"} if numpy else {}
    return [pinned.get(name, f"{name}>={least}") for name, least in REQUIRED.items()]


def manual_steps() -> str:
    """What to do when the installer cannot."""
    quoted = " ".join(f'"{requirement}"' for requirement in requirements())
    return tr(
        "To install by hand, open a terminal (on Windows, the OSGeo4W Shell) and run the line "
        "below with QGIS's Python. Then restart QGIS.\n"
        'python3 -m pip install --target "{folder}" {libraries}\n'
        "Without pip: install it first (on Debian and Ubuntu, apt install python3-pip).\n"
        "Without a network: on a connected machine with the same system and Python, run the line "
        "below, bring the folder over, and give it to Install libraries.\n"
        "python3 -m pip wheel --wheel-dir wheels pip {libraries}\n"
        "Without rights to that folder: start QGIS with --profiles-path set to one of your own."
    ).format(folder=libraries.next_install(), libraries=quoted)


def compile_kernels(monitor: Monitor) -> bool:
    """Plan the sample once in another process, which fills the cache and leaves QGIS free."""
    package = __name__.partition(".")[0]
    path = [*map(str, libraries.installs()[-1:]), *libraries.own_path()]
    arguments = ["-c", _FIRST_PLAN, package, str(RESOURCES / "sample")]
    reply = python.run(python.find(monitor), arguments, path, monitor)
    if not reply.ok:
        monitor.warn(tr("The first plan will compile instead: {}").format(_last(reply)))
    return reply.ok


class _Installer:
    def __init__(self, wheels: Path | None, monitor: Monitor) -> None:
        if wheels and not any(wheels.glob("*.whl")):
            raise LibraryError(tr('There are no wheels in "{}".').format(wheels))
        self._wheels, self._monitor = wheels, monitor
        self._python = python.find(monitor)
        self._pip_path: list[str] = []
        self._heard = 0

    def install(self) -> list[str]:
        self._monitor.progress(0, tr("Checking the libraries"))
        if self._load(libraries.installs()[-1:]).ok:
            return []
        libraries.home().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=libraries.home()) as scratch:
            draft = Path(scratch) / "libraries"
            can_report = self._find_pip() >= PIP_WITH_REPORTS
            if not (can_report and self._add_what_lacks(draft)):
                self._add_everything(draft)
            added = sorted(info.stem.replace("-", " ") for info in draft.glob("*-info"))
            self._monitor.check()
            draft.rename(libraries.next_install())
        libraries.activate()
        return added

    def _add_what_lacks(self, draft: Path) -> bool:
        """Install beside what QGIS has. False if the two together do not load."""
        self._monitor.progress(0.05, tr("Finding what is needed"))
        report = draft.with_name("report.json")
        self._pip("--dry-run", "--report", str(report), *requirements())
        needed = [item["metadata"] for item in json.loads(report.read_bytes())["install"]]
        draft.mkdir()
        if pins := [f"{item['name']}=={item['version']}" for item in needed]:
            self._fill(draft, "--no-deps", *pins)
        return self._load([draft]).ok

    def _add_everything(self, draft: Path) -> None:
        """Install a copy of every library but numpy, which also hides a broken one."""
        shutil.rmtree(draft, ignore_errors=True)
        self._fill(draft, *requirements())
        if not (reply := self._load([draft])).ok:
            raise LibraryError(tr("The libraries do not load in this QGIS:\n") + _last(reply))

    def _fill(self, draft: Path, *arguments: str) -> None:
        self._monitor.progress(self._share(), tr("Installing"))
        self._pip("--target", str(draft), *arguments)
        if libraries.own_numpy():
            for copy in [*draft.glob("numpy"), *draft.glob("numpy[.-]*")]:
                shutil.rmtree(copy)
        self._monitor.progress(0.95, tr("Checking the libraries"))

    def _load(self, folders: Sequence[Path]) -> python.Reply:
        if names := libraries.lacking([*map(str, folders), *libraries.own_path()]):
            return python.Reply(False, names)
        modules = [MODULES.get(name, name) for name in REQUIRED]
        return self._run(["-c", _IMPORT_ALL, *modules], [*map(str, folders)])

    def _find_pip(self) -> tuple[int, ...]:
        """Find pip, or a wheel of it to run from, and return its version."""
        folders = [
            self._wheels,
            Path(sysconfig.get_path("stdlib")) / "ensurepip" / "_bundled",
            Path(sysconfig.get_config_var("WHEEL_PKG_DIR") or "/usr/share/python-wheels"),
        ]
        spares = [
            [str(wheel)] for folder in folders if folder for wheel in folder.glob("pip-*.whl")
        ]
        for path in ([], *spares):
            reply = self._run(["-m", "pip", "--version"], path)
            if reply.ok and (found := re.search(r"^pip (\S+)", "\n".join(reply.lines), re.M)):
                self._pip_path = path
                return libraries.release(found[1])
        raise LibraryError(tr("The Python of this QGIS has no pip."))

    def _pip(self, *arguments: str) -> None:
        source = ["--no-index", "--find-links", str(self._wheels)] if self._wheels else []
        quiet = ["--disable-pip-version-check", "--no-input", "--progress-bar", "off"]
        binary = ["--only-binary", ":all:"] + ["--no-binary", FROM_SOURCE] * (not self._wheels)
        command = ["-m", "pip", "install", "--no-user", "--retries", "2", *quiet, *binary, *source]
        path = [*self._pip_path, *libraries.own_path()]
        reply = python.run(self._python, [*command, *arguments], path, self._monitor, self._hear)
        if not reply.ok:
            raise LibraryError(tr("pip could not get the libraries:\n") + _last(reply))

    def _run(self, arguments: list[str], first: list[str]) -> python.Reply:
        return python.run(self._python, arguments, [*first, *libraries.own_path()], self._monitor)

    def _hear(self, line: str) -> None:
        if line.lstrip().startswith(("Collecting", "Processing", "Downloading", "Installing")):
            self._heard += 1
            self._monitor.say(line.strip())
            self._monitor.progress(self._share())

    def _share(self) -> float:
        """Progress that slows as it nears the end: pip does not say how much is left."""
        return 0.9 - 0.85 * 0.97**self._heard


def _last(reply: python.Reply) -> str:
    return "\n".join([line for line in reply.lines if line][-SHOWN_LINES:])

"""Which libraries Milkrun needs, which it lacks, and where its own copies are kept."""

from __future__ import annotations

import importlib
import platform
import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

from qgis.core import QgsApplication

from ...errors import MilkrunError
from ..assets import tr

LEAST_PYTHON = (3, 10)
REQUIRED = {
    "geopandas": "1.0",
    "highspy": "1.8",
    "networkx": "2.8",
    "numba": "0.59",
    "numpy": "1.22",
    "odfpy": "1.4",
    "openpyxl": "3.1",
    "osmium": "4.0",
    "osmnx": "2.0",
    "pandas": "1.5",
    "pyogrio": "0.8",
    "pyproj": "3.4",
    "requests": "2.27",
    "scipy": "1.9",
    "shapely": "2.0",
    "tqdm": "4.60",
}
ALWAYS_USED = ("numpy", "shapely", "pandas", "pyproj", "geopandas", "numba")


class LibraryError(MilkrunError):
    """A library is missing or broken, or could not be installed."""


def version_of(name: str, path: list[str]) -> str | None:
    """The version that an import along a search path would find."""
    return next((one.version for one in metadata.distributions(name=name, path=path)), None)


def release(version: str) -> tuple[int, ...]:
    """The leading numbers of a version, for comparing."""
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def lacking(path: list[str] | None = None) -> list[str]:
    """The libraries that are missing or too old. This imports none of them."""
    versions = {name: version_of(name, path or sys.path) or "" for name in REQUIRED}
    return [name for name, least in REQUIRED.items() if release(versions[name]) < release(least)]


def home() -> Path:
    """The folder in the QGIS profile that holds the installed libraries."""
    return Path(QgsApplication.qgisSettingsDirPath()).resolve() / "python" / "milkrun-libraries"


def own_path() -> list[str]:
    """Where QGIS looks for modules, without Milkrun's libraries."""
    return [entry for entry in sys.path if entry and Path(entry).parent != home()]


def own_numpy() -> str | None:
    """The version of the numpy that came with QGIS."""
    return version_of("numpy", own_path())


def installs() -> list[Path]:
    """The installs that fit this Python and numpy, oldest first. Upgrading QGIS leaves none."""
    found = (path for path in home().glob(f"{_kind()}-*") if path.name.split("-")[-1].isdigit())
    return sorted(found, key=lambda path: int(path.name.split("-")[-1]))


def next_install() -> Path:
    """A new folder each time, since Windows cannot replace libraries that are in use."""
    last = int(installs()[-1].name.split("-")[-1]) if installs() else 0
    return home() / f"{_kind()}-{last + 1}"


def _kind() -> str:
    return "python{}.{}-{}-numpy{}".format(*sys.version_info[:2], platform.machine(), own_numpy())


def activate() -> None:
    """Let imports find the newest install, ahead of any older copies that QGIS has."""
    if found := installs():
        sys.path[:] = [str(found[-1]), *own_path()]
        importlib.invalidate_caches()


def tidy() -> None:
    """Delete the installs that a newer one has replaced. Call it before any is in use."""
    for replaced in installs()[:-1]:
        shutil.rmtree(replaced, ignore_errors=True)


def require() -> None:
    """Import what every tool uses, or say how to get it."""
    require_python()
    if names := lacking():
        raise LibraryError(
            tr("Milkrun needs libraries that are missing or too old: {}.").format(", ".join(names))
            + f" {remedy()}"
        )
    if stale := outdated_in_memory():
        raise LibraryError(restart_advice(stale))
    for name in ALWAYS_USED:
        try:
            importlib.import_module(name)
        except Exception as error:  # a broken binary library raises errors of all kinds
            raise broken(name, error) from error


def outdated_in_memory() -> list[str]:
    """The libraries of which QGIS had loaded too old a copy before ours was on the path."""
    loaded = {name: getattr(sys.modules.get(name), "__version__", "") for name in REQUIRED}
    return [name for name, it in loaded.items() if it and release(it) < release(REQUIRED[name])]


def restart_advice(names: list[str]) -> str:
    """What to do about libraries that are outdated in memory."""
    return tr(
        "An older copy of {} is still in use. Restart QGIS. If this message comes back, "
        "another plugin loads it first: turn that one off while you plan."
    ).format(", ".join(names))


def require_python() -> None:
    """Refuse a QGIS whose Python the libraries do not run on."""
    if sys.version_info[:2] < LEAST_PYTHON:
        raise LibraryError(
            tr(
                "Milkrun needs Python {}.{} or newer, and this QGIS has {}. Install a newer QGIS."
            ).format(*LEAST_PYTHON, platform.python_version())
        )


def broken(name: str, error: BaseException) -> LibraryError:
    """The error for a library that is there but does not load."""
    return LibraryError(
        tr("The library {} does not load ({}).").format(name, error) + f" {remedy()}"
    )


def remedy() -> str:
    """How to get the libraries."""
    return tr("Run Install libraries, under Milkrun in the Processing toolbox.")

"""Which libraries Milkrun needs, which it lacks, and where its own copies are kept."""

from __future__ import annotations

import importlib
import platform
import re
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
    "scipy": "1.9",
    "shapely": "2.0",
    "tqdm": "4.60",
}
ALWAYS_USED = ("numpy", "shapely", "pandas", "pyproj", "geopandas", "numba")


class LibraryError(MilkrunError):
    """A library is missing or broken, or could not be installed."""


def version_of(name: str) -> str | None:
    """The version that an import would find."""
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def release(version: str) -> tuple[int, ...]:
    """The leading numbers of a version, for comparing."""
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def lacking() -> list[str]:
    """The libraries that are missing or too old. This imports none of them."""
    return [
        name for name, least in REQUIRED.items() if release(version_of(name) or "") < release(least)
    ]


def home() -> Path:
    """The folder in the QGIS profile that holds every set of installed libraries."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "python" / "milkrun-libraries"


def folder() -> Path:
    """The set for this Python and this numpy. An upgrade of QGIS starts a new one."""
    python = "{}.{}".format(*sys.version_info)
    return home() / f"python{python}-{platform.machine()}-numpy{version_of('numpy')}"


def activate() -> None:
    """Let imports find the installed set, ahead of any older copies that QGIS has."""
    if folder().is_dir() and str(folder()) not in sys.path:
        sys.path.insert(0, str(folder()))
    importlib.invalidate_caches()


def require() -> None:
    """Import what every tool uses, or say how to get it."""
    require_python()
    if names := lacking():
        raise LibraryError(
            tr("Milkrun needs libraries that are missing or too old: {}.").format(", ".join(names))
            + f" {remedy()}"
        )
    for name in ALWAYS_USED:
        try:
            importlib.import_module(name)
        except Exception as error:  # a broken binary library raises errors of all kinds
            raise broken(name, error) from error
        loaded = getattr(sys.modules[name], "__version__", REQUIRED[name])
        if release(loaded) < release(REQUIRED[name]):
            raise LibraryError(
                tr("An older {} is still in use. Restart QGIS to use the new one.").format(name)
            )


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

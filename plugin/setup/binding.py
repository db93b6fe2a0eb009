"""Keeping the libraries' own copies of GEOS, PROJ and GDAL apart from those of QGIS.

On Linux the QGIS program puts its copies where every later library finds them first. A wheel built
for a newer version would then call the older one, and fail or crash.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

BUNDLERS = ("shapely", "pyproj", "pyogrio")
_DEEP_BIND = getattr(os, "RTLD_DEEPBIND", 0)


class _OwnCopiesFirst(ExtensionFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        usual = sys.getdlopenflags()
        sys.setdlopenflags(usual | _DEEP_BIND)
        try:
            return super().create_module(spec)
        finally:
            sys.setdlopenflags(usual)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package = name.partition(".")[0]
        if package not in BUNDLERS or not path:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or not isinstance(spec.loader, ExtensionFileLoader):
            return None
        if not (Path(next(iter(path))).parent / f"{package}.libs").is_dir():
            return None  # a system package, built for the same copies as QGIS
        spec.loader = _OwnCopiesFirst(name, spec.loader.path)
        return spec


def start() -> None:
    """Have these wheels bind to their own copies, whoever imports them first."""
    if _DEEP_BIND and _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


def stop() -> None:
    """Leave imports as they were."""
    if _Finder in sys.meta_path:
        sys.meta_path.remove(_Finder)

"""Files: clear errors when reading, and outputs that are written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, MilkrunError

PathLike = str | os.PathLike[str]
LOCK_WAIT_S = 2.0
_SQLITE = b"SQLite format 3\x00"
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_ATTEMPTS = 10


@contextlib.contextmanager
def reading_file(path: Path, limit_mb: float, prefix: str = "") -> Iterator[None]:
    """Refuse a missing, empty or outsize file, and name the file in any error about it."""
    try:
        if not path.exists():
            raise InputError("there is no such file. Check the path.")
        if path.is_file():
            path.open("rb").close()
            _check_size(path, limit_mb)
        yield
    except InputError as error:
        raise InputError(*(f'{prefix}"{path}": {problem}' for problem in error.problems)) from None
    except OSError as error:
        raise InputError(
            f'{prefix}"{path}" cannot be opened ({error.strerror or error}). If another '
            "program has it open, close it there; otherwise check that you may read it."
        ) from None


def _check_size(path: Path, limit_mb: float) -> None:
    size_mb = path.stat().st_size / 1e6
    if not size_mb:
        raise InputError("the file is empty. Export it again.")
    # A GeoPackage may be large for its other layers' sake; its rows are counted instead.
    if size_mb > limit_mb and path.suffix.lower() != ".gpkg":
        raise InputError(f"it is {size_mb:,.0f} MB; the limit is {limit_mb:,} MB. Split the job.")


def refuse_overwrite(out: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse an output that is one of the inputs, by any name."""
    for source in map(Path, inputs):
        parts = [source]
        if source.suffix.lower() == ".shp":
            parts += map(source.with_suffix, _SHAPEFILE_PARTS)
        if Path(out).exists() and any(part.exists() and part.samefile(out) for part in parts):
            raise InputError(f'The output "{out}" would overwrite an input. Choose another file.')


def check_output(out: PathLike, inputs: Iterable[PathLike], suffixes: Sequence[str] = ()) -> None:
    """Find out before any long work whether an output can be written."""
    path = Path(out)
    try:
        refuse_overwrite(path, inputs)
        if path.is_dir():
            raise InputError(f'The output "{out}" is a folder. Give a file name.')
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f'The output "{out}" must end in {" or ".join(suffixes)}.')
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
        if path.exists():
            path.open("r+b").close()
        if is_database(path):
            _lock(path).close()
    except (OSError, sqlite3.Error) as error:
        raise InputError(_unwritable(path, error)) from None


@contextlib.contextmanager
def atomic_path(out: PathLike) -> Iterator[Path]:
    """A path to write to, which takes the place of `out` only if all goes well."""
    with _scratch(Path(out)) as (target, partial):
        yield partial
        _replace(target, partial)


def write_layers(out: PathLike, layers: Mapping[str, Any], kinds: Mapping[str, Any] = {}) -> None:
    """Put frames into a GeoPackage, all or none, and keep its other layers.

    `kinds` gives the geometry type of any layer that may be empty.
    """
    for _ in range(_ATTEMPTS):
        with _scratch(Path(out)) as (target, partial):
            before = _stamp(target)
            if is_database(target):
                _lock(target).close()
                _copy_database(target, partial)
            for name, frame in layers.items():
                _write_layer(partial, name, frame, kinds.get(name))
            with _one_at_a_time():
                if _stamp(target) != before:
                    continue  # another run wrote meanwhile: keep its layers too
                if is_database(target) and Path(f"{target}-wal").exists():
                    _copy_database(partial, target)  # it is open elsewhere: change it in place
                else:
                    _replace(target, partial)
            return
    raise MilkrunError(f'"{out}" keeps being changed by another program. Choose another file.')


def is_database(path: Path) -> bool:
    """Whether a file is SQLite, as every GeoPackage is."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _write_layer(path: Path, name: str, frame: Any, kind: str | None) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    # Version 1.2 opens without complaint in the oldest QGIS that we support.
    options = {} if path.exists() else {"VERSION": "1.2"}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that a plain x/y job has no CRS
            pyogrio.write_dataframe(
                frame, path, name, "GPKG", geometry_type=kind, dataset_options=options
            )
            # A full disk can go unreported when the file is closed.
            written = pyogrio.read_info(path, layer=name, force_feature_count=True)["features"]
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error).rpartition("failed: ")[2][:200]) from error
    if written != len(frame):
        raise OSError(f"only {written} of the {len(frame)} rows of {name} were stored")


@contextlib.contextmanager
def _scratch(out: Path) -> Iterator[tuple[Path, Path]]:
    """The real file behind `out`, and a path on its disk that no other run uses."""
    target = out.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.mkdtemp(prefix=".milkrun-", dir=target.parent)
        try:
            yield target, Path(folder) / f"partial{out.suffix}"
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except (OSError, sqlite3.Error) as error:
        raise MilkrunError(_unwritable(out, error)) from error


@contextlib.contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Keep other runs from replacing a file just now. SQLite's lock is freed even by a crash."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(sqlite3.Error):  # the lock file may be another user's
            held.callback(_lock(Path(tempfile.gettempdir()) / "milkrun.lock").close)
        yield


def _replace(target: Path, partial: Path) -> None:
    with partial.open("r+b") as file:
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, partial)
    partial.replace(target)


def _lock(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=LOCK_WAIT_S, isolation_level=None)
    try:
        connection.execute("BEGIN IMMEDIATE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _copy_database(source: Path, target: Path) -> None:
    def refuse_to_wait(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLite's "busy" and "locked", which `backup` would retry for ever
            raise sqlite3.OperationalError("database is locked")

    with (
        contextlib.closing(sqlite3.connect(source, timeout=LOCK_WAIT_S)) as original,
        contextlib.closing(sqlite3.connect(target, timeout=LOCK_WAIT_S)) as copy,
    ):
        original.backup(copy, progress=refuse_to_wait)


def _stamp(path: Path) -> list[tuple[int, ...]]:
    """What changes when a database is written to."""
    stamps: list[tuple[int, ...]] = []
    for file in (path, Path(f"{path}-wal")):
        with contextlib.suppress(FileNotFoundError):
            status = file.stat()
            stamps += [(status.st_ino, status.st_size, status.st_mtime_ns)] * bool(status.st_size)
    return stamps


def _unwritable(out: Path, error: Exception) -> str:
    return (
        f'"{out}" cannot be written ({getattr(error, "strerror", None) or error}). Close it in '
        "other programs, make room on the disk, or choose another file. It was not changed."
    )

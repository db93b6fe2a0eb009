"""Kernel decorators, and the cache that keeps compiled kernels between runs.

numba's own cache misses a change in a kernel called from another file, writes beside the
source, and trusts a damaged file. This one keeps a checksummed file per kernel and signature
in the user's cache folder, keyed on the kernel's module and all that the module imports.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle  # nosec B403: numba's format for its compiled code
import re
import sys
import threading
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, registry, serialize

from .monitor import Monitor

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CONFIG: Any = numba.config
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_compiling: set[int] = set()  # threads that have missed the cache


def kernel(function: F) -> F:
    """Compile a function that may allocate arrays. Nothing compiles until the first call."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """Compile a function that neither allocates nor returns arrays: it counts no references."""
    return _compile(function, _nrt=False)


def helper_kernel(function: F) -> F:
    """Compile a lean kernel that compiles faster because Python cannot call it."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline_kernel(function: F) -> F:
    """Compile a small helper kernel into its callers, which saves passing its tuples of arrays."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def warm_up(first_call: Callable[[], T], monitor: Monitor, what: str) -> T:
    """Make a first call to some kernels, saying so if they compile. It can be cancelled."""
    thread: list[int] = []

    def call() -> T:
        _compiling.discard(threading.get_ident())
        thread.append(threading.get_ident())
        return first_call()

    def announce() -> None:
        if thread and thread[0] in _compiling:
            _compiling.discard(thread.pop())
            monitor.say(f"Compiling {what}. This happens once and can take a minute.")

    result = monitor.wait_for(call, announce)
    announce()  # a quick compile ends between two polls
    return result


def cache_folder() -> Path:
    """Where Milkrun keeps what it can make again. `MILKRUN_CACHE` overrides it."""
    if chosen := os.environ.get("MILKRUN_CACHE"):
        return Path(chosen)
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or usual) / "milkrun"


class _Kernel(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile a callee once for all whole numbers, not for each constant and width passed."""
        narrow = (numba.int32, numba.uint32, numba.uint16)
        plain = map(numba.types.unliteral, args)
        return super().get_call_template(
            tuple(numba.int64 if kind in narrow else kind for kind in plain), kws
        )


class _Helper(_Kernel):
    def __call__(self, *_: Any, **__: Any) -> None:
        """Refuse: with no wrapper to enter by, numba would crash the process."""
        raise TypeError("Only a kernel can call a helper kernel.")


def _compile(function: F, _nrt: bool = True, **options: bool) -> F:
    njit: Any = numba.njit  # its stubs leave out the options used here
    usual = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = njit(_nrt=_nrt, **usual, **options)(function)
    if not _CONFIG.DISABLE_JIT:
        dispatcher._cache = _Cache(function)
        dispatcher.__class__ = _Helper if options.get("no_cpython_wrapper") else _Kernel
    return cast(F, dispatcher)


@functools.cache
def _imported_by(source: Path) -> tuple[Path, ...]:
    found = []
    for dots, module, names in _RELATIVE_IMPORT.findall(source.read_text(encoding="utf-8")):
        base = source.parents[len(dots) - 1].joinpath(*module.split("."))
        found.append(base.parent / f"{base.name}.py")
        found += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
    return tuple(path for path in found if path.is_file())


@functools.cache
def source_key(source: Path) -> str:
    """A digest of a module, of all that it imports from this package, and of the compiler."""
    reached = [source]
    for path in reached:
        reached += [other for other in dict.fromkeys(_imported_by(path)) if other not in reached]
    versions = (sys.version_info[:2], numba.__version__, np.__version__, _CONFIG.BOUNDSCHECK)
    digest = hashlib.sha256(repr((__name__, versions)).encode())
    for path in reached:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


class _Files:
    """One kernel's compiled forms. A file that cannot be read or written costs a compile."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._name = function.__name__
        self._folder = (
            cache_folder() / "kernels" / f"{Path(source).stem}-{source_key(Path(source))}"
        )

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> _Files:
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return ""

    def ensure_cache_path(self) -> None:
        """Do nothing: `save` makes the folder."""

    def flush(self) -> None:
        """Do nothing: there is no index to reset."""

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature_and_processor = repr(key[:2]).encode()
        return (
            self._folder
            / f"{self._name}-{hashlib.sha256(signature_and_processor).hexdigest()[:16]}"
        )

    def load(self, key: tuple[Any, ...]) -> Any:
        with contextlib.suppress(OSError):
            stored = self._path(key).read_bytes()
            checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(data).digest() == checksum:
                return pickle.loads(data)  # nosec B301: the user's own cache, written by `save`
        _compiling.add(threading.get_ident())
        return None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        data = serialize.dumps(compiled)
        partial = self._folder / f"{uuid.uuid4().hex}.partial"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(self._path(key))
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Files,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _Files(function, function.__code__.co_filename)

"""What a caller may choose, as plain data. This module imports no library."""

from __future__ import annotations

import difflib
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..network.options import RoadOptions

OBJECTIVES = ("vehicles", "time", "distance", "cost", "profit", "compromise")
DISTANCES = ("straight", "grid")
DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
RIVALS = ("auto", "ants", "tabu", "nearest")  # the solvers to compare, unless others are chosen
SEEDS, MAX_SEEDS = 3, 100
ROAD_TABLES = ("turns", "closures", "classes")
ROAD_OPTIONS = (*(option.name for option in fields(RoadOptions)), *ROAD_TABLES)


@dataclass(frozen=True, eq=False)
class Source:
    """A table, with what cannot be detected from it.

    `data` is a path or a frame. `fields` maps our field names to its headings; a heading of None
    turns a field off. `crs` is that of its x and y. `path` is the file behind a frame, which no
    output may then overwrite.
    """

    data: Any
    fields: Mapping[str, str | None] = field(default_factory=dict)
    crs: Any = None
    path: str | os.PathLike[str] | None = None


@dataclass(frozen=True, eq=False)
class Inputs:
    """A job's tables, how to get from place to place, and what makes a plan good."""

    customers: Any
    depots: Any = None
    vehicles: Any = None
    capacity: float | None = None
    products: Any = None
    traffic: Any = None
    roads: Any = None
    road_options: Mapping[str, Any] = field(default_factory=dict)
    matrix: Any = None
    distance: str | None = None
    kmh: float | None = None
    crs: Any = None
    encoding: str | None = None
    decimal: str | None = None
    days: str | Sequence[str] | None = None
    objective: str = "vehicles"
    balance: float = 0.0
    same_driver: float = 0.0
    max_late: int | None = None
    gamma: float = 0.5
    theta: float = 0.5

    def __post_init__(self) -> None:
        _refuse(
            _choice("objective", self.objective, OBJECTIVES),
            _choice("distance", self.distance, DISTANCES),
            _choice("decimal", self.decimal, tuple(DECIMALS)),
            _encoding(self.encoding),
            _range("capacity", self.capacity, 1e-6, 1e12),
            _range("kmh", self.kmh, 1e-3, 1e6),
            _range("balance", self.balance, 0, 1e9),
            _range("same_driver", self.same_driver, 0, 1e9),
            _range("max_late", self.max_late, 0, 1e6, whole=True),
            _range("gamma", self.gamma, 0, 1),
            _range("theta", self.theta, 0, 1),
        )

    def paths(self) -> list[Path]:
        """Every file that the job reads."""
        tables = (self.customers, self.depots, self.vehicles, self.products, self.traffic)
        more = (self.road_options.get(name) for name in (*ROAD_TABLES, "elevation"))
        return list(paths_of(*tables, self.roads, self.matrix, *more))


@dataclass(frozen=True)
class Search:
    """The solver and its budget: 10 seconds, unless seconds or iterations are given."""

    solver: str = "auto"
    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _refuse(
            _range("seconds", self.seconds, 0, 1e7),
            _range("iterations", self.iterations, 0, 1e15, whole=True),
            _range("seed", self.seed, 0, 2**62, whole=True),
            _range("threads", self.threads, 1, 1024, whole=True),
            *(_range(name, value, -1e15, 1e15) for name, value in self.parameters.items()),
        )


def split_options(options: Mapping[str, Any]) -> tuple[Inputs, Search]:
    """Sort flat keywords into inputs and search. None means the default."""
    inputs, search = ([option.name for option in fields(kind)] for kind in (Inputs, Search))
    check_names(options, (*inputs, *search, *ROAD_OPTIONS))
    given = {name: value for name, value in options.items() if value is not None}

    def among(names: Sequence[str]) -> dict[str, Any]:
        return {name: given[name] for name in names if name in given}

    given["road_options"] = {**given.get("road_options", {}), **among(ROAD_OPTIONS)}
    given.setdefault("customers", None)
    return Inputs(**among(inputs)), Search(**among(search))


def check_names(options: Mapping[str, Any], known: Sequence[str]) -> None:
    """Refuse a keyword that would otherwise be ignored."""
    _refuse(
        *(
            f'"{name}" is not an option here.{suggestion(name, known)}'
            for name in options
            if name not in known
        )
    )


def suggestion(word: str, known: Sequence[str]) -> str:
    """A sentence that offers the nearest known word, if one is near."""
    return "".join(f' Did you mean "{near}"?' for near in difflib.get_close_matches(word, known, 1))


def split_layer(path: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """A file and the layer or sheet in it, from `file.gpkg|layername=shops`."""
    file, _, layer = os.fspath(path).partition("|layername=")
    return Path(file), layer or None


def paths_of(*sources: Any) -> Iterator[Path]:
    """The files behind some tables."""
    for source in sources:
        if isinstance(source, Source):
            yield from paths_of(source.data, source.path)
        elif isinstance(source, str | os.PathLike):
            yield split_layer(source)[0]


def _refuse(*problems: str) -> None:
    if any(problems):
        raise InputError(*filter(None, problems))


def _choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if value is None or value in choices:
        return ""
    return f'Options: {name} "{value}" is not known. Choose from {", ".join(choices)}.'


def _range(name: str, value: Any, low: float, high: float, whole: bool = False) -> str:
    kind = numbers.Integral if whole else numbers.Real
    if value is None or (isinstance(value, kind) and low <= float(value) <= high):
        return ""
    what = "a whole number" if whole else "a number"
    most = f"{high:,.0f}" if high < 1e9 else f"{high:.0e}"
    return f'Options: {name} "{value}" is out of range. Give {what} from {low:g} to {most}.'


def _encoding(name: str | None) -> str:
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError):
        return f'Options: encoding "{name}" is not known. Write it like utf-8 or cp1256.'
    return ""

"""Compare solvers, and what comes of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...algorithms.solution import Solution
from ...errors import InputError
from ...monitor import Monitor
from ..api import Finishing
from ..assignment import assign, read_listing
from ..files import PathLike, atomic_path, check_output, is_database, write_layers
from ..front import FrontPlan, choices_table, front_of, travel_unit
from ..job import Job, prepare, read_tables
from ..layout import CHOICES, COMPARE_PREFIX, COMPARED_ROUTES, STREET_MAP
from ..listening import WarningMonitor
from ..options import RIVALS, SEEDS, paths_of, split_options
from ..report import build_plan
from ..result import Plan
from ..search import verdicts
from ..street_map import street_map
from ..tables.layers import layer_kinds
from . import report, words
from .figures import NO_SEARCH, TODAY, main_table, runs_table
from .race import Race, line_up, run_race


@dataclass(eq=False, repr=False)
class Comparison:
    """How each solver did on one job.

    `table` has a row for each day and solver, and `runs` one for each seed too. `plans` holds each
    solver's best plan, and today's. `refused` gives the reason of each solver that did not run.
    `cancelled` marks a comparison of only those solvers that had finished.
    """

    table: pd.DataFrame
    runs: pd.DataFrame
    plans: dict[str, Plan]
    refused: dict[str, str]
    cancelled: bool
    baseline: str
    job: Job
    race: Race
    front_plans: list[FrontPlan]
    choices: pd.DataFrame
    streets: Any
    sources: tuple[Path, ...]

    @property
    def front(self) -> pd.DataFrame:
        """The plans that no other beats in both total travel and the longest route."""
        table = pd.DataFrame(self.front_plans, columns=FrontPlan._fields).drop(columns="solution")
        kinds = {"trucks": int, "unserved": int, "total": float, "longest": float}
        return table.astype(kinds).assign(unit=travel_unit(self.job))

    @property
    def layers(self) -> dict[str, Any]:
        """Every layer and table, by the name that it is saved under."""
        plans = self.plans.items()
        unserved = [plan.unserved.assign(solver=name) for name, plan in plans]
        layers = {
            **{COMPARED_ROUTES + name.replace("-", "_"): plan.routes for name, plan in plans},
            "unserved": pd.concat([own for own in unserved if len(own)] or unserved[:1]),
            "depots": self.plans[self.baseline].depots.drop(columns="routes"),
            **({} if self.streets is None else {STREET_MAP: self.streets}),
            "table": self.table,
            "runs": self.runs,
            "front": self.front,
            CHOICES: self.choices,
        }
        return {COMPARE_PREFIX + name: own.reset_index(drop=True) for name, own in layers.items()}

    def summary(self) -> str:
        """The table and its notes, as text."""
        return words.summary(self)

    def html(self) -> str:
        """The report, as one page that needs no other file."""
        return report.render(self)

    def save(self, out: PathLike, layers: PathLike | None = None) -> None:
        """Write the report, and the layers to a GeoPackage: by default, the one of its name."""
        import pyogrio

        package, stored = check_outputs(out, layers, self.sources), self.layers
        for name in stale_layers(layer_kinds(package) if is_database(package) else (), stored):
            stored[name] = pyogrio.read_dataframe(package, layer=name, max_features=1)[:0]
        kinds = {name: geometry_type(name) for name in stored}
        with atomic_path(out) as draft:
            draft.write_text(self.html(), encoding="utf-8")
            write_layers(package, stored, kinds)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.plans)}>"


def compare_solvers(
    customers: Any,
    depots: Any,
    vehicles: Any = None,
    *,
    solvers: str | Sequence[str] = RIVALS,
    seeds: int = SEEDS,
    assignment: Any = None,
    out: PathLike | None = None,
    layers: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Comparison:
    """Run each solver with each of `seeds` seeds, on one matrix and with one budget.

    `assignment` is the routes driven today. `out` is the HTML report, and `layers` the GeoPackage
    that goes with it. The options are those of `plan`; `seconds` is for each run. A cancelled
    comparison holds the solvers that had finished, and saves nothing.
    """
    monitor = monitor or WarningMonitor()
    if options.get("solver"):
        raise InputError('"solver" is not an option here. Name those to compare in "solvers".')
    tables = {"customers": customers, "depots": depots, "vehicles": vehicles}
    inputs, budget = split_options(options | tables)
    entrants = line_up(solvers, seeds, budget.parameters)
    sources = (*inputs.paths(), *paths_of(assignment))
    if out is not None:
        check_outputs(out, layers, sources)
    elif layers is not None:
        raise InputError("Options: layers are saved with the report. Name the report as out.")
    case, reading = read_tables(inputs, monitor)
    listing = None if assignment is None else read_listing(case, assignment, reading)
    job = prepare(inputs, monitor.part(0, 0.1), budget.threads, (case, reading))
    today = None if listing is None else assign(job, listing)
    plans = {TODAY: build_plan(job, today.solution, monitor.part(0.1, 0.1), today)} if today else {}

    race = run_race(job, entrants, budget, seeds, monitor.part(0.1, 0.95))
    monitor.progress(0.95, "Drawing routes")
    for solver in race.heats:
        plans[solver] = build_plan(job, race.best(solver).solution, Finishing(monitor))
        plans[solver].notes += verdicts(race.best(solver).outcomes, job.days, solver)
    result = _gather(job, race, plans, today.solution if today else None, sources)
    for line in words.warnings(result):
        monitor.warn(line)
    result.cancelled |= monitor.cancelled()
    if out is not None and not result.cancelled:
        result.save(out, layers)
    monitor.progress(1)
    return result


def check_outputs(out: PathLike, layers: PathLike | None, sources: Sequence[Path]) -> Path:
    """Refuse a report or a GeoPackage that cannot or must not be written, and name the latter."""
    check_output(out, sources, (".html", ".htm"))
    package = Path(out).with_suffix(".gpkg") if layers is None else Path(layers)
    check_output(package, sources, (".gpkg",))
    return package


def stale_layers(present: Iterable[str], written: Collection[str]) -> list[str]:
    """What an earlier comparison left in a file, which must be emptied not to pass for ours."""
    own = (COMPARE_PREFIX + COMPARED_ROUTES, COMPARE_PREFIX + STREET_MAP)
    return [name for name in present if name.startswith(own) and name not in written]


def geometry_type(layer: str) -> str | None:
    """The geometry of one of a comparison's layers."""
    name = layer.removeprefix(COMPARE_PREFIX)
    others = {"unserved": "Point", "depots": "Point", STREET_MAP: "MultiLineString"}
    return "LineString" if name.startswith(COMPARED_ROUTES) else others.get(name)


def _gather(
    job: Job, race: Race, plans: dict[str, Plan], today: Solution | None, sources: tuple[Path, ...]
) -> Comparison:
    baseline = next(name for name in (TODAY, NO_SEARCH, *plans) if name in plans)
    runs = runs_table(job, race, today)
    heats = (heat for own in race.heats.values() for heat in own)
    front = front_of(job, (outcome for heat in heats for outcome in heat.outcomes))
    lines = pd.concat([plan.routes[["geometry"]] for plan in plans.values()])
    return Comparison(
        table=main_table(job, race, runs, baseline),
        runs=runs,
        plans=plans,
        refused=race.refused,
        cancelled=race.cancelled,
        baseline=baseline,
        job=job,
        race=race,
        front_plans=front,
        choices=choices_table(job, plans, front),
        streets=None
        if job.streets is None
        else street_map(job.streets, lines, plans[baseline].depots),
        sources=sources,
    )

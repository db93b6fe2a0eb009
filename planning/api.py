"""Plan routes, and evaluate given ones."""

from __future__ import annotations

from typing import Any

from ..algorithms.evaluate import evaluate as judge
from ..algorithms.registry import solvers
from ..errors import InputError
from ..monitor import Monitor
from .assignment import assign, read_listing
from .desk.replanning import Restart, RouteNames, replan
from .files import PathLike
from .front import choices_table, front_lines, front_of
from .job import prepare, read_tables
from .layout import CHOICES
from .listening import WarningMonitor
from .options import Inputs, Search, paths_of, split_options
from .reorder import reordered
from .report import build_plan
from .result import Plan, check_plan_output
from .search import priced_search
from .summary import problem_lines, unserved_lines


def plan(
    customers: Any,
    depots: Any,
    vehicles: Any = None,
    *,
    start: Any = None,
    max_moved: int | None = None,
    lock_routes: RouteNames = None,
    lost_routes: RouteNames = None,
    out: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Plan:
    """Plan each day's routes, and save them to the GeoPackage `out` if one is named.

    A table is a path, a DataFrame, a GeoDataFrame or a `Source`. Give `vehicles` or `capacity`;
    and `roads`, `matrix`, or `distance` with `kmh`. The options are the command line's, with
    underscores. A cancelled search returns its best plan, marked `cancelled`, and saves nothing.

    `start` is an earlier plan or an assignment table to stay close to: its locks are kept, and
    the result has a `changes` table. Its routes are named like `3` or `"even:3"`.
    """
    monitor = monitor or WarningMonitor()
    inputs, budget = checked_options(customers, depots, vehicles, options, out, start)
    if any(own is not None for own in (start, max_moved, lock_routes, lost_routes)):
        restart = Restart(start, max_moved, lock_routes, lost_routes)
        return deliver(replan(inputs, budget, restart, monitor, Finishing(monitor)), out, monitor)
    job = prepare(inputs, monitor.part(0, 0.25), budget.threads)
    found = priced_search(job.problem, budget, monitor.part(0.25, 0.95))
    drawing = Finishing(monitor) if found.result.cancelled else monitor
    result = build_plan(
        job, found.result.solution, drawing.part(0.95, 1, "Drawing routes"), found=found
    )
    if front := front_of(job, found.result.parts):
        result.extra_layers[CHOICES] = choices_table(job, {budget.solver: result}, front)
        result.notes += front_lines(job, front)
    return deliver(result, out, monitor)


def evaluate(
    customers: Any,
    depots: Any,
    vehicles: Any = None,
    *,
    assignment: Any,
    reorder: bool = False,
    pick: str | None = None,
    out: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Plan:
    """Draw and time given routes: an assignment table, a stops layer, a saved plan or a Plan.

    Broken rules go in the `problems` fields, and do not stop the run. `reorder` first puts the
    stops of each route in their best order. `pick` names one plan of a comparison or of a front.
    The other arguments are those of `plan`.
    """
    monitor = monitor or WarningMonitor()
    inputs, budget = checked_options(customers, depots, vehicles, options, out, assignment)
    case, reading = read_tables(inputs, monitor)
    listing = read_listing(case, assignment, reading, pick=pick)
    job = prepare(inputs, monitor.part(0, 0.4 if reorder else 0.9), budget.threads, (case, reading))
    given = assign(job, listing)
    solution = given.solution
    if reorder:
        solution = reordered(job.problem, solution, budget, monitor.part(0.4, 0.9))
    result = build_plan(job, solution, monitor.part(0.9, 1, "Drawing routes"), given)
    result.sources += tuple(paths_of(assignment))
    if reorder:
        before = judge(job.problem, given.solution)
        saved = before.drive / job.problem.scale.minute - result.totals["drive_min"]
        result.totals["saved_min"] = round(saved, 2)
        result.notes.append(f"Reordering changed the driving by {-saved:+,.1f} min.")
    return deliver(result, out, monitor)


def checked_options(
    customers: Any,
    depots: Any,
    vehicles: Any,
    options: dict[str, Any],
    out: PathLike | None,
    *other_inputs: Any,
) -> tuple[Inputs, Search]:
    """Sort the options, and refuse a wrong one or a bad output before any work is done."""
    tables = {"customers": customers, "depots": depots, "vehicles": vehicles}
    inputs, budget = split_options(options | tables)
    if budget.solver not in solvers():
        raise InputError(f'"{budget.solver}" is not a solver. Use one of: {", ".join(solvers())}.')
    if out is not None:
        check_plan_output(out, [*inputs.paths(), *paths_of(*other_inputs)])
    return inputs, budget


def deliver(result: Plan, out: PathLike | None, monitor: Monitor) -> Plan:
    """Warn of the unserved and of broken rules, and save the plan unless it was cancelled."""
    for line in (*unserved_lines(result), *problem_lines(result)):
        monitor.warn(line)
    result.cancelled |= monitor.cancelled()
    if out is not None and not result.cancelled:
        result.save(out)
    monitor.progress(1)
    return result


class Finishing(Monitor):
    """Lets the best plan of a cancelled search be drawn."""

    def __init__(self, cancelled: Monitor) -> None:
        self._cancelled = cancelled

    def say(self, message: str) -> None:
        self._cancelled.say(message)

    def warn(self, message: str) -> None:
        self._cancelled.warn(message)

"""Rerun what can be rerun from each paper, and print Markdown tables.

    python benchmarks/papers.py swarm ten-customers --jobs 2
    python benchmarks/papers.py solomon25 --every 4

Every run has one thread, and every plan is judged by `evaluate`.
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

from papers_jobs import DEPOT_SIZES, depots_job, perishable_job, ten_customers

from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.objective import satisfaction
from milkrun.algorithms.problem import Problem
from milkrun.algorithms.registry import solvers
from milkrun.algorithms.run import Result, find_anchors, solve
from milkrun.algorithms.search import Search
from milkrun.monitor import Monitor
from milkrun.planning.instances.solving import read_instance
from milkrun.planning.job import prepare
from milkrun.planning.options import Inputs
from milkrun.planning.report import build_plan

SHARED = Path(__file__).resolve().parents[2] / "shared"
HEURISTICS = [name for name in solvers() if name not in ("auto", "exact")]
TIGHT = ["C101", "C105", "C106", "C201", "R101", "R105", "R201", "RC101", "RC105", "RC201"]

# Amini and others, table 2: the swarm's distance on the first 25 customers.
SWARM_PAPER = {
    f"{family}0{number}": distance
    for family, column in {
        "C1": (191.8, 190.6, 190.7, 192.1, 191.8),
        "C2": (215.5, 215.4, 215.5, 213.9, 215.5),
        "R1": (618.3, 548.1, 454.7, 418.1, 531.5),
        "RC1": (462.2, 352.7, 333.9, 307.1, 412.4),
    }.items()
    for number, distance in enumerate(column, 1)
}

Options = argparse.Namespace


def run(problem: Problem, solver: str, seconds: float | None, **search: Any) -> Result:
    """One run on one thread."""
    return solve(problem, solver, Search(seconds, threads=1, **search))


def each(options: Options, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Do some work for every `--every`th item, in `--jobs` processes."""
    with ProcessPoolExecutor(options.jobs) as pool:
        return list(pool.map(work, items[:: options.every]))


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table."""
    print(f"### {title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for row in rows:
        cells = (f"{round(c, 2) + 0.0:.2f}" if isinstance(c, float) else str(c) for c in row)
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def solomon(name: str, rounding: str = "exact", first: int | None = 25) -> Problem:
    """A Solomon instance: least travel for a part of it, fewest vehicles for the whole."""
    path = SHARED / "data/vrp/solomon100" / f"{name}.txt"
    return read_instance(path, rounding, first, "time" if first else "vehicles")


def reference(name: str) -> list[dict[str, str]]:
    """The rows of a table of best-known values."""
    with (SHARED / "data/vrp" / name).open() as file:
        return list(csv.DictReader(file))


def distance(result: Result) -> float:
    """A plan's length; infinite if it leaves anyone out."""
    judged = result.evaluation
    return float("inf") if judged.unserved else judged.distance / result.problem.scale.km


def verdict(result: Result) -> str:
    """Whether `exact` proved its plan."""
    return "proved" if all(outcome.proven for _, outcome in result.parts) else "no proof"


def _swarm(name: str) -> list[Any]:
    result, paper = run(solomon(name), "swarm", 2.9), SWARM_PAPER[name]
    note = "yes"
    if round(distance(result), 1) > paper:
        optimum = run(solomon(name), "exact", 20)
        bound = optimum.parts[0][1].bound or 0
        note = f"no: the optimum is {distance(optimum):.2f} ({verdict(optimum)}, bound {bound:.2f})"
    return [name, f"{paper:.1f}", distance(result), result.seconds, note]


def swarm(options: Options) -> None:
    """`swarm` against its paper's column."""
    rows = each(options, _swarm, list(SWARM_PAPER))
    table("`swarm` on 25 customers", ["Instance", "Paper", "Ours", "Seconds", "No worse"], rows)


def ten(_: Options) -> None:
    """Hosseini and Kamali's case: the proof, and the ends of the front."""
    problem = ten_customers(SHARED / "data/cases/ten_customers/customers.csv")
    exact, pareto = run(problem, "exact", 30), run(problem, "swarm-pareto", 3)
    plans = [(f"`exact` ({verdict(exact)})", exact.solution, exact.seconds)]
    plans += [("`swarm-pareto`", plan, pareto.seconds) for plan in pareto.parts[0][1].front]
    rows = []
    for name, plan, seconds in plans:
        lengths = [route.distance / problem.scale.km for route in evaluate(problem, plan).routes]
        rows.append([name, sum(lengths), max(lengths), seconds])
    table("Ten customers", ["Solver", "Total", "Longest route", "Seconds"], rows)


def _savings(size: tuple[int, int, int, int]) -> list[Any]:
    problem = depots_job(*size)
    ours = run(problem, "savings-annealing", None)
    best = run(problem, "exact", 8) if size[1] <= 20 else None
    source = "`exact`"
    if not best or verdict(best) != "proved":
        best, source = run(problem, "auto", 3), "`auto`"
    if len(ours.evaluation.unserved) > len(best.evaluation.unserved):
        raise RuntimeError(f"savings-annealing served fewer customers on {size}.")
    costs = ours.evaluation.cost, best.evaluation.cost
    return [*size, *costs, source, 100 * (costs[0] / costs[1] - 1), ours.seconds]


def savings(options: Options) -> None:
    """`savings-annealing` on generated jobs of its paper's sizes."""
    rows = each(options, _savings, DEPOT_SIZES[::-1])[::-1]
    rows.append(["Mean", *[""] * 6, mean(row[7] for row in rows), ""])
    heads = ["Depots", "Customers", "Kinds", "Products", "Cost", "Best", "From", "Gap %", "Seconds"]
    table("`savings-annealing` on generated jobs", heads, rows)


def _perishable(case: tuple[str, int]) -> list[Any]:
    problem = perishable_job(*case)
    anchors = find_anchors(problem, Search(0.5, threads=1))
    problem = replace(problem, goal=replace(problem.goal, anchors=anchors))
    small = case[0] != "P12"
    results = [run(problem, "exact", 30) if small else run(problem, "auto", 3)]
    results += [run(problem, solver, 3) for solver in ("genetic", "annealing")]
    best, *ours = (
        satisfaction(problem.goal, r.evaluation.profit, r.evaluation.freshness) for r in results
    )
    served = " / ".join(str(len(problem.customers) - len(r.evaluation.unserved)) for r in results)
    source = f"`exact`, {verdict(results[0])}" if small else "`auto`"
    scale = best if best > 1e-6 else 1.0  # one plan may be both ends, and then lambda has no range
    gaps = (100 * (best - value) / scale for value in ours)
    return [*case, source, results[0].evaluation.profit, *gaps, served]


def perishable(options: Options) -> None:
    """`genetic` and `annealing` on their paper's generator, and on a denser form of it."""
    cases = [(name, side) for side in (250, 25) for name in ("P1", "P2", "P3", "P12")]
    heads = [
        "Job",
        "Side",
        "Reference",
        "Its profit",
        "`genetic` gap %",
        "`annealing` gap %",
        "Served",
    ]
    table(
        "Gaps in the compromise (lambda) on generated jobs",
        heads,
        each(options, _perishable, cases),
    )


def _solomon25(names: list[str], best: dict[str, str]) -> list[tuple[float, float]]:
    results = (run(solomon(best["instance"], "dimacs"), name, 3) for name in names)
    return [(100 * (distance(r) / float(best["cost"]) - 1), r.seconds) for r in results]


def solomon25(options: Options) -> None:
    """Every heuristic on Solomon's first 25 customers, at 3 s."""
    names = options.solvers or HEURISTICS
    found = each(options, partial(_solomon25, names), reference("solomon25_best_known.csv"))
    rows = []
    for name, runs in zip(names, zip(*found, strict=True), strict=True):
        gaps, seconds = zip(*runs, strict=True)
        rows.append([f"`{name}`", mean(gaps), max(gaps), mean(seconds)])
    heads = ["Solver", "Mean gap %", "Worst gap %", "Mean seconds"]
    table(f"25 customers, {len(found)} instances, at most 3 s", heads, rows)


def _proof(best: dict[str, str]) -> list[Any]:
    result = run(solomon(best["instance"], "dimacs"), "exact", 30)
    return [
        best["instance"],
        float(best["cost"]),
        distance(result),
        verdict(result),
        result.seconds,
    ]


def proofs(options: Options) -> None:
    """`exact` on the instances with tight windows."""
    tight = [row for row in reference("solomon25_best_known.csv") if row["instance"] in TIGHT]
    heads = ["Instance", "Known optimum", "Ours", "Verdict", "Seconds"]
    table("`exact` on 25 customers", heads, each(options, _proof, tight))


def _ants(seconds: float, settings: dict[str, float], best: dict[str, str]) -> list[float]:
    result = run(solomon(Path(best["file"]).stem, first=None), "ants", seconds, settings=settings)
    found = [len(result.solution.routes), distance(result)]
    return [*found, int(best["vehicles"]), float(best["cost"])]


def ants(options: Options, variants: Sequence[dict[str, float]] = ({},)) -> None:
    """`ants` on Solomon's 100 customers."""
    known = [row for row in reference("best_known.csv") if row["file"].startswith("solomon100")]
    rows = []
    for settings in variants:
        found = each(options, partial(_ants, options.seconds, settings), known)
        label = ", ".join(f"{name} = {value}" for name, value in settings.items()) or "defaults"
        rows.append([label, len(found), *map(sum, zip(*found, strict=True))])
    heads = ["Settings", "Instances", "Vehicles", "Distance", "Best known", "Its distance"]
    table(f"`ants` on 100 customers, {options.seconds:g} s", heads, rows)


def urgency(options: Options) -> None:
    """`ants` without and with the urgency factor."""
    ants(options, [{"urgency": 0}, {"urgency": 1}])


def malta(options: Options) -> None:
    """Every solver on the dairy job, each plan audited; then the paper's 400 iterations."""
    case, roads = SHARED / "data/cases/malta", SHARED / "data/osm/malta.osm.pbf"
    tables = (case / f"{name}.csv" for name in ("customers", "depots", "vehicles"))
    job = prepare(Inputs(*tables, roads=roads), Monitor())
    names = options.solvers or list(solvers())
    with ProcessPoolExecutor(options.jobs) as pool:
        results = list(pool.map(partial(run, job.problem, seconds=options.seconds), names))
    results.append(run(job.problem, "ants", None, iterations=400))
    rows = []
    labels = [*(f"`{name}`" for name in names), "`ants`, 400 iterations a day"]
    for label, result in zip(labels, results, strict=True):
        with tempfile.TemporaryDirectory() as folder:
            build_plan(job, result.solution).save(path := Path(folder) / "plan.gpkg")
            audit = [sys.executable, SHARED / "tools/audit_plan.py", path, case, "--osm", roads]
            faults = subprocess.run(audit, capture_output=True, check=False).returncode
        trucks = " + ".join(str(len(outcome.solution.routes)) for _, outcome in result.parts)
        judged, finding = result.evaluation, "FAULTS" if faults else "no fault"
        drive = judged.drive / job.problem.scale.minute
        rows.append([label, trucks, len(judged.unserved), drive, result.seconds, finding])
    heads = ["Solver", "Trucks", "Unserved", "Driving (min)", "Seconds, both days", "Audit"]
    table(f"The Malta case, at most {options.seconds:g} s", heads, rows)


COMMANDS = {
    "swarm": swarm,
    "ten-customers": ten,
    "savings": savings,
    "perishable": perishable,
    "solomon25": solomon25,
    "proofs": proofs,
    "ants": ants,
    "urgency": urgency,
    "malta": malta,
}


def main() -> None:
    """Run the commands given."""
    listed = "\n".join(f"{name:14} {command.__doc__}" for name, command in COMMANDS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listed, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("commands", nargs="+", choices=COMMANDS, metavar="COMMAND")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--every", type=int, default=1, help="take every Nth instance")
    parser.add_argument("--seconds", type=float, default=10, help="for ants, urgency and malta")
    parser.add_argument("--solvers", type=lambda text: text.split(","), help="a,b,c")
    options = parser.parse_args()
    if not SHARED.is_dir():
        parser.error(f"the benchmark data is not at {SHARED}.")
    for name in options.commands:
        COMMANDS[name](options)


if __name__ == "__main__":
    main()

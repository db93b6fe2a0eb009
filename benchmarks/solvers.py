"""`auto` beside PyVRP, VROOM and OR-Tools, as Markdown tables.

    python benchmarks/solvers.py ortec homberger1000 --seeds 3 --plot convergence.png
    python benchmarks/solvers.py solomon100 homberger200 cordeau_mdvrp cordeau_pvrp malta

Runs on two threads always go alone.
"""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from solvers_runs import DATA, HERE, Instance, instances, run_peer

from milkrun.algorithms.days import split_days
from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.run import solve
from milkrun.algorithms.search import Search
from milkrun.algorithms.solution import Solution
from milkrun.planning.job import prepare
from milkrun.planning.options import Inputs

SEEDED = ("auto", "PyVRP")
SETS = {  # our threads, and the peers
    "ortec": (1, ("PyVRP", "VROOM", "OR-Tools")),
    "homberger1000": (1, ("PyVRP", "VROOM", "OR-Tools")),
    "solomon100": (2, ("PyVRP",)),
    "homberger200": (2, ()),
    "cordeau_mdvrp": (2, ()),
    "cordeau_pvrp": (2, ()),
}


class Task(NamedTuple):
    """One run to make."""

    instance: Instance
    solver: str
    seed: int
    threads: int


class Run(NamedTuple):
    """What came of a task."""

    task: Task
    gap: float
    vehicles: int
    seconds: float
    curve: list[tuple[float, float]]  # (seconds, gap) of each best plan


def run(options: argparse.Namespace, task: Task) -> Run:
    """Make one run and judge its plan."""
    problem, history = task.instance.problem(), ()
    if task.solver == "auto":
        search = Search(options.seconds, seed=task.seed, threads=task.threads)
        result = solve(problem, "auto", search)
        solution, seconds, history = result.solution, result.seconds, result.parts[0][1].history
    else:
        solution, seconds = run_peer(
            options.peers, task.solver, problem, options.seconds, task.seed
        )
    judged = evaluate(problem, solution)
    gap = task.instance.gap(problem, judged)
    print(task.instance.file, task.solver, len(judged.routes), f"{gap:.2f}%", file=sys.stderr)
    curve = [(at, 100 * (value / float(task.instance.cost) - 1)) for at, _, value in history]
    return Run(task, gap, len(judged.routes), seconds, curve)


def run_set(options: argparse.Namespace, name: str) -> list[Run]:
    """Every run of a set."""
    threads, peers = SETS[name]
    tasks = [
        Task(instance, solver, seed, threads if solver == "auto" else 1)
        for instance in instances(name)
        for seed in range(options.seeds)
        for solver in ("auto", *peers)
        if seed == 0 or solver in SEEDED
    ]
    runs = [run(options, task) for task in tasks if task.threads > 1]
    with ProcessPoolExecutor(options.jobs) as pool:
        return runs + list(pool.map(partial(run, options), [t for t in tasks if t.threads == 1]))


def report(name: str, runs: list[Run]) -> None:
    """Print a row for each solver. A run with no complete, feasible plan counts only as failed."""
    for solver in dict.fromkeys(each.task.solver for each in runs):
        own = [each for each in runs if each.task.solver == solver]
        good = [each for each in own if not np.isnan(each.gap)]
        best = np.array([float(each.task.instance.cost) for each in good])
        gaps = np.array([each.gap for each in good])
        figures = f"{gaps.mean():.2f}% | {np.average(gaps, weights=best):.2f}%" if good else " | "
        vehicles = ""
        if good and good[0].task.instance.vehicles:
            seeds = len({each.task.seed for each in own})
            known = sum(int(each.task.instance.vehicles) for each in good)
            vehicles = f"{sum(each.vehicles for each in good) / seeds:g} of {known / seeds:g}"
        print(
            f"| `{name}` | {solver} | {own[0].task.threads} | {len(own)} | {len(own) - len(good)} "
            f"| {figures} | {vehicles} | {max(each.seconds for each in own):.1f} |",
            flush=True,
        )


def plot(sets: dict[str, list[Run]], seconds: float, path: Path) -> None:
    """Our mean gap as the search goes on, with where each peer ends."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.5 * len(sets), 3.2), layout="constrained")
    clock = np.linspace(0.05 * seconds, seconds, 96)
    for axes, (name, runs) in zip(
        figure.subplots(1, len(sets), squeeze=False)[0], sets.items(), strict=True
    ):
        curves = [np.interp(clock, *np.transpose(each.curve)) for each in runs if each.curve]
        axes.plot(clock, np.mean(curves, axis=0), linewidth=2, label="Milkrun auto")
        for peer in SETS[name][1]:
            gaps = [r.gap for r in runs if r.task.solver == peer and not np.isnan(r.gap)]
            if gaps:
                axes.plot(seconds, np.mean(gaps), "o", label=f"{peer}, at its end")
        axes.set(title=name, xlabel="seconds", ylabel="mean gap to best known, %", ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8)
    figure.savefig(path, dpi=100)


def malta(options: argparse.Namespace) -> None:
    """The Malta case on one matrix. PyVRP has half the budget for each day."""
    case = DATA / "cases/malta"
    tables = (case / f"{name}.csv" for name in ("customers", "depots", "vehicles"))
    problem = prepare(Inputs(*tables, roads=DATA / "osm/malta.osm.pbf")).problem
    print(f"\n| Solver | Seed | Trucks | Unserved | Faults | Driving, min |\n|---|{'--:|' * 5}")
    for seed in range(options.seeds):
        ours = solve(problem, "auto", Search(options.seconds, seed=seed, threads=1)).evaluation
        routes = []
        for part in split_days(problem):
            found, _ = run_peer(options.peers, "PyVRP", part.problem, options.seconds / 2, seed)
            routes += part.widen(found).routes
        for solver, judged in (
            ("auto", ours),
            ("PyVRP", evaluate(problem, Solution(tuple(routes)))),
        ):
            days = [report.route.day for report in judged.routes]
            trucks = f"{days.count(0)} and {days.count(1)}"
            print(
                f"| {solver} | {seed} | {trucks} | {len(judged.unserved)} "
                f"| {len(judged.all_faults())} | {judged.drive / problem.scale.minute:.1f} |"
            )


def main() -> None:
    """Run the chosen sets."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=[*SETS, "malta"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="one-thread runs at once")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--peers", type=Path, default=HERE.parent / ".venv-bench/bin/python")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    print(
        "| Set | Solver | Threads | Runs | Failed | Mean gap | Total gap | Vehicles | Longest, s |"
    )
    print(f"|---|---|{'--:|' * 7}")
    done = {}
    for name in options.sets:
        if name in SETS:
            done[name] = run_set(options, name)
            report(name, done[name])
    if options.plot:
        plot(done, options.seconds, options.plot)
    if "malta" in options.sets:
        malta(options)


if __name__ == "__main__":
    main()

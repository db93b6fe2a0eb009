"""`auto` with one part switched off, or one added, at a time, as a Markdown table.

    python benchmarks/ablation.py [--seconds 2] [--seeds 1]

Each run has one thread, and they go two at a time.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from solvers_runs import Instance, instances

from milkrun.algorithms.auto import solver
from milkrun.algorithms.auto.tuning import Tuning
from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.run import solve
from milkrun.algorithms.search import Search

COLONY = "Starting from `ants`, for a fifth of the time"
VARIANTS = {
    "As shipped": {},
    "No tail exchanges": {"tail_share": 0},
    "No reversals": {"reverse_share": 0},
    "No forced opening or emptying of routes": {"open_share": 0, "refit_share": 0},
    "Every spot tried, not only those near": {"scan_share": 1},
    "No infeasible plans": {"feasible_share": 1},
    "No ruins aimed at infeasible routes": {"mend_share": 0},
    COLONY: {},
}
SETS = ("ortec", "homberger1000")


def gap(variant: str, seconds: float, task: tuple[Instance, int]) -> float:
    """One run's percent over the best known."""
    instance, seed = task
    problem, search = instance.problem(), Search(seconds, seed=seed, threads=1)
    solver.compile_for(problem)
    if variant == COLONY:
        colony = solve(problem, "ants", replace(search, seconds=seconds / 5))
        search = replace(search, seconds=seconds - colony.seconds, start=colony.solution)
    outcome = solver.solve(problem, search, Tuning(**VARIANTS[variant]))
    return instance.gap(problem, evaluate(problem, outcome.solution))


def main() -> None:
    """Print each variant's mean gap on each set."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    print(f"| Variant | {' | '.join(f'`{name}`' for name in SETS)} |\n|---|{'--:|' * len(SETS)}")
    with ProcessPoolExecutor(2) as pool:
        for variant in VARIANTS:
            cells = []
            for name in SETS:
                tasks = [(each, seed) for each in instances(name) for seed in range(options.seeds)]
                gaps = list(pool.map(partial(gap, variant, options.seconds), tasks))
                cells.append(f"{np.mean(gaps):.2f}%")
            print(f"| {variant} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

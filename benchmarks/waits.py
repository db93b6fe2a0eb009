"""How long a user waits for compiling, for a solver to start and for a cancel, as a table.

.venv/bin/python benchmarks/waits.py
"""

from __future__ import annotations

import math
import os
import tempfile
import time
from pathlib import Path

from jobs import MILKRUN, tables
from roads import timed
from solvers_runs import DATA, HERE, instances

from milkrun.algorithms.registry import solvers
from milkrun.algorithms.run import solve
from milkrun.algorithms.search import Search
from milkrun.monitor import Monitor

SAMPLE = HERE.parent / "resources/sample"
CANCEL_AFTER_S = 1.5


class Impatient(Monitor):
    """Cancels at a set moment."""

    def __init__(self) -> None:
        self.at = math.inf

    def cancelled(self) -> bool:
        return time.perf_counter() > self.at


def compile_s(job: Path, out: Path) -> float:
    """How much longer a plan takes the first time than the second."""
    words = (MILKRUN, "plan", *tables(job), SAMPLE / "streets.gpkg", "--seconds", 0.2, "--out", out)
    further = [(f"--{name}", job / f"{name}.csv") for name in ("products", "traffic")]
    words += tuple(word for pair in further if pair[1].exists() for word in pair)
    return timed(*words)[0] - timed(*words)[0]


def cancel_s(solver: str) -> float:
    """From a cancel to the judged plan."""
    problem = instances("solomon100/RC104" if solver == "exact" else "homberger1000")[0].problem()
    monitor = Impatient()
    solve(problem, solver, Search(0.1))
    monitor.at = time.perf_counter() + CANCEL_AFTER_S
    solve(problem, solver, Search(60, monitor=monitor))
    return time.perf_counter() - monitor.at


def main() -> None:
    """Print the table."""
    print("| Wait | Seconds |\n|---|--:|")
    slowest, solver = max((cancel_s(name), name) for name in solvers())
    print(f"| Cancelling, at the slowest (`{solver}`) | {slowest:.2f} |")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MILKRUN_CACHE"], out = scratch, Path(scratch) / "plan.gpkg"
        print(f"| Compiling for a default plan, once | {compile_s(SAMPLE, out):.1f} |")
        print(f"| Compiling the further rules, once | {compile_s(SAMPLE / 'fleet', out):.1f} |")
        start_s, _ = timed(MILKRUN, "solve", DATA / "vrp/solomon100/R101.txt", "--iterations", 1)
        print(f"| `milkrun solve` for one iteration, from start to exit | {start_s:.1f} |")


if __name__ == "__main__":
    main()

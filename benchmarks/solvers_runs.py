"""Single runs of our solvers and the peers on the public instances, each judged by `evaluate`."""

from __future__ import annotations

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from milkrun.algorithms.evaluate import Evaluation, evaluate
from milkrun.algorithms.problem import Problem
from milkrun.algorithms.solution import Route, Solution
from milkrun.planning.instances import read_instance

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[1] / "shared/data"
PEER_HORIZON = 500_000  # ticks. The peers' default penalties suit whole numbers of about this size.


class Instance(NamedTuple):
    """A row of `best_known.csv`."""

    file: str
    objective: str
    round: str
    vehicles: str
    cost: str

    def problem(self) -> Problem:
        return read_instance(DATA / "vrp" / self.file, self.round, None, self.objective)

    def gap(self, problem: Problem, judged: Evaluation) -> float:
        """Percent over the best-known cost. NaN unless the plan is feasible and complete."""
        if not judged.feasible or judged.unserved:
            return float("nan")
        return 100 * (judged.distance / problem.scale.km / float(self.cost) - 1)


def instances(folder: str) -> list[Instance]:
    """The instances of one set."""
    with (DATA / "vrp/best_known.csv").open(newline="") as table:
        return [Instance(**row) for row in csv.DictReader(table) if row["file"].startswith(folder)]


def run_peer(
    python: Path, peer: str, problem: Problem, seconds: float, seed: int
) -> tuple[Solution, float]:
    """A peer's plan for a one-day, one-depot problem, and its wall time with start-up."""
    (depot,), (vehicle,), customers = problem.depots, problem.vehicles, problem.customers
    tick = 10 ** max(0, int(np.ceil(np.log10(depot.close / PEER_HORIZON))))
    matrix = -(-problem.time[0].astype(np.int64) // tick)  # rounded so as to stay feasible
    windows = np.array([customer.windows[0] for customer in customers])
    loads = np.array([vehicle.capacity, *(customer.demand for customer in customers)])
    loads //= np.gcd.reduce(loads)
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.npz"
        np.savez(
            job,
            time=matrix,
            capacity=loads[0],
            demand=loads[1:],
            unload=[-(-customer.unload // tick) for customer in customers],
            windows=np.c_[-(-windows[:, 0] // tick), windows[:, 1] // tick],
            hours=(-(-depot.open // tick), depot.close // tick),
            count=min(vehicle.count, max(25, len(customers) // 4)),
            fixed=10 * matrix.max() if problem.goal.objective == "vehicles" else 0,
        )
        words = [python, HERE / "solvers_peers.py", peer, job, seconds, seed]
        began = time.perf_counter()
        done = subprocess.run([*map(str, words)], stdout=subprocess.PIPE, text=True, check=True)
    found = [stops for stops in json.loads(done.stdout.splitlines()[-1]) if stops]
    solution = Solution(tuple(Route(0, 0, unit, tuple(stops)) for unit, stops in enumerate(found)))
    if faults := evaluate(problem, solution).all_faults():
        print(f"{peer} broke a rule: {faults[0]}", file=sys.stderr)
    return solution, time.perf_counter() - began

"""Short, seeded runs of the papers' solvers."""

from milkrun.algorithms.registry import solvers
from milkrun.algorithms.run import solve
from milkrun.algorithms.search import Search

ITERATIONS = {
    "nearest": 1,
    "ants": 20,
    "tabu": 200,
    "savings-annealing": 400,
    "genetic": 10,
    "annealing": 600,
    "swarm": 4,
    "swarm-pareto": 4,
    "exact": 10_000,
}
ALL = list(ITERATIONS)
HEURISTICS = [name for name in ALL if name != "exact"]
SEARCHES = [name for name in HEURISTICS if name != "nearest"]


def supported(solver):
    return solvers()[solver].supports


def run(problem, solver, settings=None, **search):
    """`exact` starts from the nearest neighbour, so that its models have work to do."""
    settings = ({"start_share": 0} if solver == "exact" else {}) | (settings or {})
    search = {"iterations": ITERATIONS[solver], "threads": 1} | search
    return solve(problem, solver, Search(settings=settings, **search))


def ties(score, other):
    return score[:-1] == other[:-1] and abs(score.value - other.value) < 1e-4

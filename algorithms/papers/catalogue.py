"""The papers' solvers: what each supports, and its settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...errors import InputError
from ..registry import Solver
from ..rules import Rule


class Setting(NamedTuple):
    """A number that a user may set. It must be whole if its default is an int."""

    default: float
    low: float
    high: float
    help: str


def _patience(default: int) -> Setting:
    return Setting(
        default, 0, 10**9, "stop after this many iterations per customer with no better plan"
    )


_SWARM = {
    "particles": Setting(100, 1, 1000, "particles"),
    "flight": Setting(1000, 1, 10**9, "most iterations of one swarm"),
    "inertia_start": Setting(0.9, 0, 1, "inertia at the start of a flight"),
    "inertia_end": Setting(0.1, 0, 1, "inertia at its end"),
    "polish": Setting(1, 0, 1, "1 also tries cross-exchange on each new personal best"),
    "patience": _patience(20),
    "personal": Setting(2.0, 0, 100, "pull of a particle's own best"),
    "global": Setting(2.0, 0, 100, "pull of the swarm's best"),
}

SETTINGS: dict[str, dict[str, Setting]] = {
    "ants": {
        "ants": Setting(10, 1, 10**4, "ants in each colony"),
        "q0": Setting(0.9, 0, 1, "chance of taking the most attractive stop"),
        "beta": Setting(2.0, 0, 10, "weight of nearness against the trail"),
        "rho": Setting(0.1, 0, 1, "evaporation"),
        "margin": Setting(0.4, 0, 100, "plans within this share of the best get cross-exchange"),
        "deposit": Setting(10.0, 0, 10**4, "factor on the trail that the best plan lays"),
        "urgency": Setting(0, 0, 1, "1 also favours windows that close soon"),
        "patience": _patience(50),
    },
    "nearest": {},
    "tabu": {
        "tenure": Setting(10, 1, 10**6, "a cut arc is tabu for 1 to 2 times this many iterations"),
        "patience": _patience(500),
    },
    "savings-annealing": {
        "t0": Setting(10.0, 0, 10**6, "first temperature, in drives to a near customer"),
        "rounds": Setting(84, 0, 10**6, "times that the annealing starts again"),
    },
    "genetic": {
        "population": Setting(200, 2, 10**4, "chromosomes"),
        "crossover": Setting(0.8, 0, 1, "children in a generation, as a share of the population"),
        "mutation": Setting(0.3, 0, 1, "mutants in a generation, as a share of the population"),
        "patience": _patience(400),
    },
    "annealing": {
        "moves": Setting(60, 1, 10**4, "moves at each temperature"),
        "t0": Setting(100.0, 0, 10**12, "first temperature, in the objective's unit"),
        "cooling": Setting(0.99, 0, 1, "factor from one temperature to the next"),
        "levels": Setting(600, 1, 10**9, "temperatures in the first pass"),
        "patience": _patience(5000),
    },
    "swarm": {
        **_SWARM,
        "local": Setting(1.5, 0, 100, "pull of the best among a particle's neighbours"),
        "near": Setting(1.5, 0, 100, "pull of the near-neighbour best"),
        "neighbours": Setting(5, 1, 1000, "particles in a neighbourhood"),
    },
    "swarm-pareto": {**_SWARM, "archive": Setting(50, 2, 1000, "most plans on the front")},
    "exact": {
        "start_share": Setting(0.1, 0, 1, "most of the seconds that the starting plan may take"),
        "listed_routes": Setting(
            200_000, 0, 10**6, "list the possible routes if they are no more; 0 always uses arcs"
        ),
    },
}

# Rules of one route, which every solver checks with the same kernel, and the depots' stock.
_COMMON = frozenset(
    {
        Rule.STOCK,
        Rule.DEPOTS,
        Rule.MIXED_FLEET,
        Rule.PRODUCTS,
        Rule.LOADING,
        Rule.PICKUPS,
        Rule.WINDOWS,
        Rule.SHELF_LIFE,
        Rule.SHIFTS,
        Rule.LIMITS,
        Rule.BREAKS,
        Rule.SKILLS,
        Rule.END_DEPOT,
    }
)
_PRICED = _COMMON | {Rule.COSTS, Rule.SOFT_WINDOWS, Rule.LATE_CAP}
_CHOOSY = _PRICED | {Rule.OPTIONAL, Rule.COMPROMISE}


def _solver(name: str, summary: str, module: str, supports: frozenset[Rule]) -> Solver:
    defaults = {key: setting.default for key, setting in SETTINGS[name].items()}
    return Solver(name, summary, f".papers.{module}", supports, defaults)


PAPER_SOLVERS: tuple[Solver, ...] = (
    _solver("ants", "Two ant colonies: fewer vehicles, then less time", "ants", _PRICED),
    _solver("nearest", "Always the nearest customer next: a baseline", "nearest", _PRICED),
    _solver("tabu", "Cheapest insertion, then tabu search", "tabu", _PRICED),
    _solver("savings-annealing", "Savings by depot, then annealing", "savings_annealing", _PRICED),
    _solver("genetic", "A genetic algorithm, for profit and freshness too", "genetic", _CHOOSY),
    _solver("annealing", "Simulated annealing, for profit and freshness too", "annealing", _CHOOSY),
    _solver("swarm", "A particle swarm", "swarm", _PRICED),
    _solver("swarm-pareto", "Total travel against the longest route", "swarm_pareto", _COMMON),
    _solver("exact", "A proof of the best plan, for small jobs", "exact.solver", _CHOOSY),
)


def read_settings(solver: str, given: Mapping[str, float]) -> dict[str, float]:
    """A solver's settings, with defaults for those not given."""
    values, faults = {}, []
    for name, (default, low, high, meaning) in SETTINGS[solver].items():
        value = values[name] = given.get(name, default)
        whole = isinstance(default, int)
        if not low <= value <= high or (whole and value % 1):
            faults.append(
                f'The setting "{name}" of "{solver}" ({meaning}) is {value:g}. '
                f"Give a {'whole ' * whole}number from {low:g} to {high:g}."
            )
    if faults:
        raise InputError(*faults)
    return values

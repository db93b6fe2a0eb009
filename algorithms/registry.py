"""The solvers by name. Listing them imports none of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ..errors import InputError
from .problem import Problem
from .rules import Rule, rules_used


@dataclass(frozen=True)
class Solver:
    """A solver's entry.

    Its module has `solve(problem, search) -> Outcome`, and `compile_for(problem)`, which calls
    every kernel that `solve` will, so that compiling is no part of the budget.
    """

    name: str
    summary: str
    module: str  # relative to this package
    supports: frozenset[Rule]
    defaults: dict[str, float] = field(default_factory=dict)  # of the settings a user may give

    def load(self) -> Any:
        return import_module(self.module, __package__)


def solvers() -> dict[str, Solver]:
    """Every solver, the default first."""
    from .papers.catalogue import PAPER_SOLVERS

    auto = Solver("auto", "Ruin and recreate: the strongest", ".auto.solver", frozenset(Rule))
    return {solver.name: solver for solver in (auto, *PAPER_SOLVERS)}


def choose(name: str, problem: Problem) -> Solver:
    """The solver of that name, if it can honour every rule of the problem."""
    known = solvers()
    if name not in known:
        raise InputError(f'"{name}" is not a solver. Use one of: {", ".join(known)}.')
    used = rules_used(problem)
    if lacking := used - known[name].supports:
        able = [solver.name for solver in known.values() if used <= solver.supports]
        lines = [
            f'The solver "{name}" cannot plan {rule.value}. These can: '
            + ", ".join(solver.name for solver in known.values() if rule in solver.supports)
            + "."
            for rule in Rule
            if rule in lacking
        ]
        raise InputError(*lines, f"For this whole job, use: {', '.join(able)}.")
    return known[name]

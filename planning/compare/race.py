"""Run each solver on the same problem, with the same budget and the same seeds."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...algorithms.days import Part, split_days
from ...algorithms.objective import Score
from ...algorithms.papers.catalogue import SETTINGS, read_settings
from ...algorithms.registry import choose, solvers
from ...algorithms.run import Result
from ...algorithms.search import DEFAULT_SECONDS, Outcome
from ...algorithms.solution import Solution
from ...errors import Cancelled, InputError
from ...monitor import Monitor
from ..job import Job
from ..options import MAX_SEEDS, Search, suggestion
from ..search import run_solver


@dataclass(frozen=True)
class Heat:
    """One solver's run with one seed: a result for each part of the job."""

    seed: int
    results: tuple[tuple[Part, Result], ...]

    @property
    def solution(self) -> Solution:
        parts = (part.widen(result.solution) for part, result in self.results)
        return Solution(tuple(sorted(route for own in parts for route in own.routes)))

    @property
    def outcomes(self) -> list[tuple[Part, Outcome]]:
        return [(part, own) for part, result in self.results for _, own in result.parts]

    @property
    def score(self) -> Score:
        """The score of all days, each under the anchors that all solvers shared."""
        scores = [result.evaluation.score for _, result in self.results] or [Score(*[0] * 6)]
        peak = max(score.peak_fleet for score in scores)
        return Score(*map(sum, zip(*scores, strict=True)))._replace(peak_fleet=peak)


@dataclass
class Race:
    """The heats of each solver that finished, and the reasons of those that refused."""

    parts: list[Part]
    budget: Search
    heats: dict[str, list[Heat]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    cancelled: bool = False

    def best(self, solver: str) -> Heat:
        return min(self.heats[solver], key=lambda heat: heat.score)


def line_up(
    names: str | Sequence[str], seeds: int, parameters: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """Each chosen solver with its own settings, checked before any work is done.

    The setting `ants.beta` is for one solver, and `patience` for all that have it.
    """
    known = solvers()
    words = names.split(",") if isinstance(names, str) else names
    chosen = list(dict.fromkeys(filter(None, (str(word).strip() for word in words))))
    chosen = list(known) if chosen == ["all"] else chosen
    faults = [
        f'"{name}" is not a solver.{suggestion(name, list(known))} Use: {", ".join(known)}.'
        for name in chosen
        if name not in known
    ]
    if not chosen:
        faults.append(f"Options: no solver is chosen. Choose from {', '.join(known)}.")
    if not (isinstance(seeds, numbers.Integral) and 1 <= seeds <= MAX_SEEDS):
        faults.append(f'Options: seeds "{seeds}" is not a whole number from 1 to {MAX_SEEDS}.')
    if faults:
        raise InputError(*faults)
    settings: dict[str, dict[str, float]] = {name: {} for name in chosen}
    for written, value in sorted(parameters.items(), key=lambda pair: "." in pair[0]):
        solver, _, setting = written.rpartition(".")
        takers = [own for own in chosen if solver in ("", own) and setting in known[own].defaults]
        if not takers:
            usable = ", ".join(f"{own}.{key}" for own in chosen for key in known[own].defaults)
            raise InputError(
                f'No chosen solver has the setting "{written}". Theirs: {usable or "none"}.'
            )
        for taker in takers:
            settings[taker][setting] = value
    for name in settings.keys() & SETTINGS:
        read_settings(name, settings[name])
    return settings


def run_race(
    job: Job,
    entrants: Mapping[str, Mapping[str, float]],
    budget: Search,
    seeds: int,
    monitor: Monitor,
) -> Race:
    """Run the solvers one after another. A cancel drops the one that it interrupts.

    Each has one thread unless told otherwise, because only `auto` could use more.
    """
    if budget.seconds is None and budget.iterations is None:
        budget = replace(budget, seconds=DEFAULT_SECONDS)
    race = Race(split_days(job.problem), replace(budget, threads=budget.threads or 1))
    for place, (solver, settings) in enumerate(entrants.items()):
        own = replace(race.budget, solver=solver, parameters=settings)
        share = monitor.part(place / len(entrants), (place + 1) / len(entrants))
        try:
            choose(solver, job.problem)
            race.heats[solver] = [
                _heat(
                    race, replace(own, seed=own.seed + at), share.part(at / seeds, (at + 1) / seeds)
                )
                for at in range(seeds)
            ]
        except InputError as refusal:
            race.refused[solver] = " ".join(refusal.problems)
        except Cancelled:
            if not race.heats:
                raise
            race.cancelled = True
            break
    if not race.heats:
        raise InputError(*dict.fromkeys(race.refused.values()))
    return race


def _heat(race: Race, budget: Search, monitor: Monitor) -> Heat:
    """Each day has a fixed share of the seconds, so that every solver has the same for it."""
    total, done = sum(len(part.customers) for part in race.parts), 0
    results = []
    for index, part in enumerate(race.parts):
        size = len(part.customers)
        share = replace(budget, seconds=budget.seconds and budget.seconds * size / total)
        watching = monitor.part(done / total, (done + size) / total)
        stage = f"{budget.solver}, seed {budget.seed}"
        part = race.parts[index] = _anchored(part, share, watching)
        results.append((part, run_solver(part.problem, share, watching, stage=stage)))
        monitor.check()
        done += size
    return Heat(budget.seed, tuple(results))


def _anchored(part: Part, budget: Search, monitor: Monitor) -> Part:
    """A compromise's two ends are found once and outside the race, so that all have one aim."""
    goal = part.problem.goal
    if goal.objective != "compromise" or goal.anchors:
        return part
    scouting = replace(budget, solver="auto", parameters={})
    return replace(part, problem=run_solver(part.problem, scouting, monitor.part(0, 0)).problem)

"""Rabbani and others' genetic algorithm, on the permutation with separators."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...jit import inline_kernel, lean_kernel
from ..kernels.chance import Chance, below, shuffle
from ..problem import Problem
from ..search import Outcome, Search
from .common.insertion import NOWHERE, cheapest_place, insert_after
from .common.job import Job
from .common.plan import UNSERVED, Plan, copy_plan, energy, new_plan
from .common.run import Run
from .common.sequence import Code, Genes, decode, encode, mutate, new_code
from .common.warm import rehearse

WORK_IN_SLICE = 400_000  # pairs of customers: a repair may look at all of them
RESTART = 3  # generations per customer without a fitter chromosome


def solve(problem: Problem, search: Search) -> Outcome:
    """Breed, merge with the parents, and keep the fittest (the paper's figure 2)."""
    run = Run("genetic", problem, search)
    population = Population(run)
    stalled = 0
    for generation in run.each_iteration():
        if generation == 0 or stalled > RESTART * run.size:
            population.scatter(with_best=generation == 0)
            stalled = 0
        fittest = population.energies.min(initial=np.inf)
        population.breed()
        stalled = 0 if population.energies.min(initial=np.inf) < fittest else stalled + 1
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


class Population:
    """Chromosomes, the fittest first."""

    def __init__(self, run: Run) -> None:
        self.run, self.size = run, int(run.settings["population"])
        self.plan, self.best = run.nearest_plan(), new_plan(run.job)
        copy_plan(self.plan, self.best)
        self.code = new_code(run.likely_slots(self.plan))
        self.genes = np.zeros((0, run.size + len(self.code.slots)), np.int32)
        self.energies = np.zeros(0)

    def scatter(self, with_best: bool) -> None:
        """Replace everyone by random permutations."""
        genes = np.tile(np.arange(self.genes.shape[1], dtype=np.int32), (self.size, 1))
        genes = np.ascontiguousarray(self.run.numbers.permuted(genes, axis=1))
        if with_best:
            encode(self.run.job, self.best, self.code, genes[0])
        self.genes, self.energies = self.genes[:0], self.energies[:0]
        self._merge(genes)

    def breed(self) -> None:
        """Add one generation's children and mutants."""
        if not len(self.genes):
            return
        run = self.run
        crossed = round(run.settings["crossover"] * self.size)
        count = crossed + round(run.settings["mutation"] * self.size)
        fitness = np.arange(len(self.genes), 0, -1.0)  # by rank: energies have no natural zero
        parents = run.numbers.choice(len(self.genes), (count, 2), p=fitness / fitness.sum())
        children = np.zeros((count, self.genes.shape[1]), np.int32)
        taken = np.zeros(self.genes.shape[1], np.bool_)
        _breed(run.job.chance, self.genes, parents, crossed, children, taken)
        self._merge(children)

    def _merge(self, genes: Genes) -> None:
        """Judge newcomers, and keep the fittest of all. Of equal ones only the first lives."""
        run = self.run
        energies = np.full(len(genes), np.inf)
        step, space = max(1, WORK_IN_SLICE // run.size**2), np.zeros(run.size, np.int32)
        for first in range(0, len(genes), step):
            if run.out_of_time():
                break
            rows = slice(first, first + step)
            _judge(run.job, self.plan, self.best, self.code, genes[rows], energies[rows], space)
            run.offer(self.best)
        energies = np.concatenate([self.energies, energies])
        order = np.argsort(energies, kind="stable")
        order = order[np.isfinite(energies[order])]
        order = order[np.diff(energies[order], prepend=-np.inf) > run.job.tolerance][: self.size]
        self.genes, self.energies = np.concatenate([self.genes, genes])[order], energies[order]


@lean_kernel
def _breed(
    chance: Chance,
    genes: Genes,
    parents: NDArray[np.int64],
    crossed: int,
    children: Genes,
    taken: NDArray[np.bool_],
) -> None:
    for index in range(len(children)):
        if index < crossed:
            _cross(
                chance, genes[parents[index, 0]], genes[parents[index, 1]], children[index], taken
            )
        else:
            mutate(chance, genes[parents[index, 0]], children[index])


@inline_kernel
def _cross(
    chance: Chance, one: Genes, other: Genes, child: Genes, taken: NDArray[np.bool_]
) -> None:
    """Ordered crossover: a stretch of one parent stays, and the rest come in the other's order."""
    cuts = below(chance, len(one)), below(chance, len(one))
    first, last = min(cuts[0], cuts[1]), max(cuts[0], cuts[1])
    for index in range(len(one)):
        child[index] = one[index]
        taken[one[index]] = first <= index <= last
    index = 0
    for gene in other:
        if not taken[gene]:
            if index == first:
                index = last + 1
            child[index] = gene
            index += 1


@lean_kernel
def _judge(
    job: Job,
    plan: Plan,
    best: Plan,
    code: Code,
    genes: Genes,
    energies: NDArray[np.float64],
    space: NDArray[np.int32],
) -> None:
    """Decode chromosomes, and mend those that leave out a customer who must be served."""
    least = energy(job, best)
    for index in range(len(genes)):
        decode(job, plan, code, genes[index])
        count = 0
        for customer in range(len(job.sites)):
            if plan.nodes[customer].slot == UNSERVED and job.sites[customer].worth > 0:
                space[count] = customer
                count += 1
        shuffle(job.chance, space, count)
        for customer in space[:count]:
            node, least_change = NOWHERE, 0.0
            for slot in code.slots:
                place, change = cheapest_place(job, plan, customer, (slot, slot + 1), True)
                if change < least_change:
                    node, least_change = place, change
            insert_after(job, plan, customer, node)
        encode(job, plan, code, genes[index])
        energies[index] = energy(job, plan)
        if energies[index] < least - job.tolerance:
            least = energies[index]
            copy_plan(plan, best)

"""Rabbani and others' encoding: a permutation of the customers and one separator per vehicle.

The customers before a separator are that vehicle's route. Those after the last are not served.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit import helper_kernel, inline_kernel, lean_kernel
from ...kernels.chance import Chance, below
from .job import Job
from .plan import UNSERVED, Plan, commit, energy, load_route, start_node, trial

Genes = NDArray[np.int32]


class Code(NamedTuple):
    """Gene `customers + i` is the separator of `slots[i]`."""

    slots: NDArray[np.int64]
    changed: NDArray[np.int64]  # working space: [route, its slot, first gene and separator]


def new_code(slots: NDArray[np.int64]) -> Code:
    """The encoding for these vehicles."""
    return Code(slots, np.zeros((len(slots), 3), np.int64))


@lean_kernel
def decode(job: Job, plan: Plan, code: Code, genes: Genes) -> float:
    """Make a plan follow the genes, and give its energy. A stop that does not fit is left out."""
    size = len(job.sites)
    count = first = 0
    for index in range(len(genes)):
        if genes[index] >= size:
            slot = code.slots[genes[index] - size]
            if not _has_stops(job, plan, slot, genes[first:index]):
                code.changed[count, 0], code.changed[count, 1] = slot, first
                code.changed[count, 2] = index
                count += 1
                job.edits[0].slot, job.edits[0].count = slot, 0
                trial(job, plan, 1)
                commit(job, plan, 1)
            first = index + 1
    for index in range(count):
        stops = genes[code.changed[index, 1] : code.changed[index, 2]]
        load_route(job, plan, code.changed[index, 0], stops)
    return energy(job, plan)


@inline_kernel
def _has_stops(job: Job, plan: Plan, slot: int, stops: Genes) -> bool:
    if plan.slots[slot].count != len(stops):
        return False
    node = start_node(job, slot)
    for stop in stops:
        node = plan.nodes[node].next
        if node != stop:
            return False
    return True


@lean_kernel
def encode(job: Job, plan: Plan, code: Code, genes: Genes) -> None:
    """Write a plan over some genes, keeping their order of vehicles."""
    size = len(job.sites)
    order, count = code.changed[:, 0], 0
    for gene in genes:
        if gene >= size:
            order[count] = gene
            count += 1
    count = 0
    for separator in order:
        node = plan.nodes[start_node(job, code.slots[separator - size])].next
        while node < size:
            genes[count], node = node, plan.nodes[node].next
            count += 1
        genes[count] = separator
        count += 1
    for customer in range(size):
        if plan.nodes[customer].slot == UNSERVED:
            genes[count] = customer
            count += 1


@helper_kernel
def mutate(chance: Chance, parent: Genes, child: Genes) -> None:
    """Copy genes with one swap, reversion or insertion."""
    for index in range(len(parent)):
        child[index] = parent[index]
    one = below(chance, len(parent))
    other = (one + 1 + below(chance, len(parent) - 1)) % len(parent)
    kind, step = below(chance, 3), 1 if other > one else -1
    if kind == 0:
        child[one], child[other] = parent[other], parent[one]
    elif kind == 1:
        for index in range(min(one, other), max(one, other) + 1):
            child[index] = parent[one + other - index]
    else:
        for index in range(one, other, step):
            child[index] = parent[index + step]
        child[other] = parent[one]

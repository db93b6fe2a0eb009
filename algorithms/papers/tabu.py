"""Cheapest insertion, then tabu search: the way of a GIS package's solver.

Each iteration makes the best move, even a worse one, that does not restore an arc cut lately.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import inline_kernel, lean_kernel
from ..kernels.chance import below
from ..kernels.model import Record, Records, record
from ..problem import Problem
from ..search import Outcome, Search
from .common.exchange import MOVE, draft_move, list_moves, set_move
from .common.insertion import ANY_NUMBER, NOWHERE, cheapest_place, insert_after, insert_missing
from .common.job import Job
from .common.plan import (
    UNSERVED,
    Plan,
    commit,
    copy_plan,
    draft_nodes,
    draft_stop,
    energy,
    new_plan,
    open_draft,
    start_node,
    trial,
)
from .common.run import Run
from .common.warm import rehearse

STATE = record(iteration=np.int64, improved_at=np.int64, best=np.float64)
WANDER = 5  # iterations per customer without a better plan, after which the tenure is long
LONG_TENURE = 8  # times the usual, for one such spell in four


class Memory(NamedTuple):
    """What the search remembers."""

    forbidden: NDArray[np.int32]  # [from place, to place]: the iteration until which an arc is tabu
    state: Records  # one row
    chosen: Records  # one move
    moves: Records
    order: NDArray[np.int32]
    tenure: int


def solve(problem: Problem, search: Search) -> Outcome:
    """Search from the given plan, or from cheapest insertion."""
    run = Run("tabu", problem, search)
    plan, best = run.starting_plan(), new_plan(run.job)
    if not plan.totals[0]["served"]:
        _build(run, plan)
    run.offer(plan)
    copy_plan(plan, best)
    forbidden = np.zeros(run.job.model.time.shape[1:], np.int32)
    state, tenure = np.array([(0, 0, energy(run.job, plan))], STATE), int(run.settings["tenure"])
    memory = Memory(forbidden, state, np.zeros(1, MOVE), run.moves, run.heaviest_first, tenure)
    run.in_slices(lambda count: _search(run.job, plan, best, memory, count), best, most=2**30)
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


def _build(run: Run, plan: Plan) -> None:
    """Open each route with the farthest customer left, and fill it with the cheapest."""
    model, slots = run.job.model, plan.nodes["slot"]
    from_depots = model.time[model.vehicles["matrix"], model.vehicles["home"], : run.size]
    for seed in np.argsort(-from_depots.min(axis=0), kind="stable").astype(np.int32)[:, None]:
        if insert_missing(run.job, plan, seed, ANY_NUMBER):
            while not run.out_of_time() and _insert_cheapest(run.job, plan, int(slots[seed[0]])):
                pass
    run.fill(plan)


@lean_kernel
def _insert_cheapest(job: Job, plan: Plan, slot: int) -> bool:
    chosen, best, least = 0, NOWHERE, 0.0
    for customer in range(len(job.sites)):
        if plan.nodes[customer].slot == UNSERVED:
            node, change = cheapest_place(job, plan, customer, (slot, slot + 1), False)
            if change < least:
                chosen, best, least = customer, node, change
    return insert_after(job, plan, chosen, best)


@lean_kernel
def _search(job: Job, plan: Plan, best: Plan, memory: Memory, iterations: int) -> None:
    state, size = memory.state[0], len(job.sites)
    for _ in range(iterations):
        state.iteration += 1
        edits = 0
        if plan.totals[0].served < size and state.iteration % 2:
            edits = _draft_replacement(job, plan)
        if edits == 0 and _choose_move(job, plan, memory):
            edits = draft_move(job, plan, memory.chosen[0])
        if edits and trial(job, plan, edits) < np.inf:
            spell = (state.iteration - state.improved_at) // (WANDER * size)
            tenure = memory.tenure * (LONG_TENURE if spell % 4 == 3 else 1)
            _forbid_cut_arcs(job, plan, memory, edits, tenure + below(job.chance, tenure + 1))
            commit(job, plan, edits)
        if plan.totals[0].served < size:
            insert_missing(job, plan, memory.order, ANY_NUMBER)
        found = energy(job, plan)
        if found < state.best - job.tolerance:
            state.best, state.improved_at = found, state.iteration
            copy_plan(plan, best)


@inline_kernel
def _choose_move(job: Job, plan: Plan, memory: Memory) -> bool:
    """Find the best move that is not tabu, or that beats the best plan."""
    aspiration = memory.state[0].best - energy(job, plan) - job.tolerance
    least = np.inf
    for customer in range(len(job.sites)):
        if plan.nodes[customer].slot == UNSERVED:
            continue
        for index in range(list_moves(job, plan, customer, least, memory.moves)):
            move = memory.moves[index]
            if move.estimate >= least:
                continue
            edits = draft_move(job, plan, move)
            limit = min(least, aspiration) if _is_tabu(job, plan, memory, edits) else least
            change = trial(job, plan, edits) if move.estimate < limit else np.inf
            if change < limit:
                least = change
                strings = (move.first, move.until, move.other_first, move.other_until)
                set_move(memory.chosen[0], strings, change)
    return least < np.inf


@inline_kernel
def _draft_replacement(job: Job, plan: Plan) -> int:
    """Draft an unserved customer into the place of a served one, if that holds."""
    newcomer, old = below(job.chance, len(job.sites)), below(job.chance, len(job.sites))
    while plan.nodes[newcomer].slot != UNSERVED:
        newcomer = (newcomer + 1) % len(job.sites)
    slot = plan.nodes[old].slot
    if slot == UNSERVED:
        return 0
    open_draft(job, plan, 0, slot, old)
    draft_stop(job, 0, newcomer)
    draft_nodes(job, plan, 0, plan.nodes[old].next, start_node(job, slot) + 1)
    lighter = job.sites[newcomer].demand < job.sites[old].demand
    return int(trial(job, plan, 1) < (np.inf if lighter else job.typical))


@inline_kernel
def _is_tabu(job: Job, plan: Plan, memory: Memory, edits: int) -> bool:
    """Whether the drafts restore a forbidden arc, or make no new arc at all."""
    nodes, new_arcs = plan.nodes, 0
    for index in range(edits):
        edit = job.edits[index]
        here = nodes[start_node(job, edit.slot)]
        for position in range(edit.count + (edit.count > 0)):
            last = position == edit.count
            there = nodes[start_node(job, edit.slot) + 1 if last else job.drafts[index, position]]
            if _is_new(plan, here, there):
                new_arcs += 1
                if memory.forbidden[here.place, there.place] > memory.state[0].iteration:
                    return True
            here = there
    return new_arcs == 0


@inline_kernel
def _is_new(plan: Plan, here: Record, there: Record) -> bool:
    if here.position == 0:
        return plan.nodes[there.previous].place != here.place
    return plan.nodes[here.next].place != there.place


@inline_kernel
def _forbid_cut_arcs(job: Job, plan: Plan, memory: Memory, edits: int, tenure: int) -> None:
    nodes, until = plan.nodes, memory.state[0].iteration + tenure
    for index in range(edits):
        edit = job.edits[index]
        here = nodes[start_node(job, edit.slot)]
        for position in range(edit.count + 1):
            last = position == edit.count
            there = nodes[start_node(job, edit.slot) + 1 if last else job.drafts[index, position]]
            if here.slot != UNSERVED and nodes[here.next].place != there.place:
                memory.forbidden[here.place, nodes[here.next].place] = until
            here = there

"""Sharifi and Ahmadi's double ant colony. Equation numbers are theirs.

One colony tries to serve everyone with a vehicle fewer; the other cuts the time. They share the
best plan, and both start afresh whenever it loses a vehicle.
"""

from __future__ import annotations

import numpy as np

from ...jit import lean_kernel
from ..kernels.model import Records
from ..problem import Problem
from ..search import Outcome, Search
from .common.insertion import ANY_NUMBER, insert_missing
from .common.job import Job
from .common.plan import UNSERVED, Plan, copy_plan, new_plan
from .common.run import Run
from .common.walk import Guide, new_guide, walk
from .common.warm import rehearse


def solve(problem: Problem, search: Search) -> Outcome:
    """Algorithm 4.1."""
    run = Run("ants", problem, search)
    plan = run.nearest_plan()
    reachable = _count_reachable(run)
    colonies: list[Colony] = []
    standing = None
    for _ in run.each_iteration():
        if standing != _standing(run.best):
            standing = _standing(run.best)
            colonies = _new_colonies(run, plan, reachable)
        for colony in colonies:
            colony.iterate()
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


class Colony:
    """ACS-TIME: ants that may use `most_routes`, and whose good plans get cross-exchange."""

    def __init__(self, run: Run, plan: Plan, most_routes: int) -> None:
        self.run, self.plan, self.most_routes = run, plan, most_routes
        settings = run.settings
        tuning = settings["q0"], settings["beta"], settings["rho"], bool(settings["urgency"])
        self.guide = new_guide(run.job, *tuning)
        self.first_length = _length(run.best.nodes)
        if run.search.start:
            self.deposit(run.best, 1.0)

    def iterate(self) -> None:
        """Send out each ant, then strengthen the trails of the best."""
        run = self.run
        for _ in range(int(run.settings["ants"])):
            if run.out_of_time():
                return
            copy_plan(run.empty, self.plan)
            walk(run.job, self.plan, self.guide, self.most_routes)
            insert_missing(run.job, self.plan, run.heaviest_first, self.most_routes)
            self.judge()
        self.reinforce()

    def judge(self) -> None:
        run, plan = self.run, self.plan
        if plan.totals[0]["served"] >= run.best.totals[0]["served"]:
            if _length(plan.nodes) <= _length(run.best.nodes) * (1 + run.settings["margin"]):
                self.exchange(run.best)
            self.offer()

    def exchange(self, known: Plan) -> None:
        """Cross-exchange where the ant left a known plan, then insert whom that made room for."""
        run, plan = self.run, self.plan
        _wake_differences(plan.nodes, known.nodes)
        run.improve(plan)
        while insert_missing(run.job, plan, run.heaviest_first, self.most_routes):
            run.improve(plan)

    def offer(self) -> None:
        if self.run.offer(self.plan):
            self.plan.nodes["awake"] = True
            self.run.improve(self.plan)
            self.run.offer(self.plan)

    def reinforce(self) -> None:
        self.deposit(self.run.best, self.guide.rho)  # (4.7)

    def deposit(self, plan: Plan, share: float) -> None:
        """Move a plan's trails toward 1 / its length. They began at 1 / (n * the first length)."""
        level = (
            self.run.settings["deposit"] * self.run.size * self.first_length / _length(plan.nodes)
        )
        _deposit(self.run.job, plan, self.guide, share, level)


class FleetColony(Colony):
    """ACS-VEI: ants that serve as many as they can, and favour customers often left out."""

    def __init__(self, run: Run, plan: Plan, most_routes: int) -> None:
        super().__init__(run, plan, most_routes)
        self.fullest = new_plan(run.job)
        walk(run.job, self.fullest, new_guide(run.job), most_routes)

    def judge(self) -> None:
        plan = self.plan
        most = self.fullest.totals[0]["served"]
        self.exchange(self.fullest)
        _count_left_out(plan.nodes, self.guide)
        served = plan.totals[0]["served"]
        if served >= most:
            copy_plan(plan, self.fullest)
            if served > most:
                self.guide.left_out[:] = 0
            self.offer()

    def reinforce(self) -> None:
        self.deposit(self.fullest, self.guide.rho)  # (4.6)


def _new_colonies(run: Run, plan: Plan, reachable: int) -> list[Colony]:
    job, (served, routes) = run.job, _standing(run.best)
    short = served < reachable
    colonies = [Colony(run, plan, routes if job.route_weight and not short else ANY_NUMBER)]
    if short:
        colonies.append(FleetColony(run, plan, ANY_NUMBER))
    load, largest = run.best.slots["load"].sum(), job.model.vehicles["capacity"].max()
    if job.route_weight and routes > 1 and int(load) <= (routes - 1) * int(largest):
        colonies.append(FleetColony(run, plan, routes - 1))
    return colonies


def _count_reachable(run: Run) -> int:
    """How many customers some vehicle could serve if it served no other."""
    model, sites = run.job.model, run.job.sites
    reachable = np.zeros(run.size, np.bool_)
    for kind in np.flatnonzero(model.vehicles["count"]):
        vehicle = model.vehicles[kind]
        time = model.time[vehicle["matrix"]]
        there, back = time[vehicle["home"], : run.size], time[: run.size, vehicle["finish"]]
        serve = np.maximum(sites["open"], there + vehicle["start"] + vehicle["load_time"])
        on_time = (serve <= sites["due"]) & (serve + sites["unload"] + back <= vehicle["end"])
        reachable |= on_time & (sites["demand"] <= vehicle["capacity"]) & model.able[:, kind]
    return int(reachable.sum())


def _standing(plan: Plan) -> tuple[int, int]:
    return int(plan.totals[0]["served"]), int(plan.totals[0]["routes"])


@lean_kernel
def _length(nodes: Records) -> float:
    length = 1e-9
    for node in range(len(nodes)):
        if nodes[node].slot != UNSERVED:
            length += nodes[node].arc
    return length


@lean_kernel
def _wake_differences(nodes: Records, known: Records) -> None:
    for index in range(len(nodes)):
        node, old = nodes[index], known[index]
        if node.slot != UNSERVED and old.slot != UNSERVED:
            node.awake = nodes[node.next].place != known[old.next].place
            node.awake |= nodes[node.previous].place != known[old.previous].place


@lean_kernel
def _count_left_out(nodes: Records, guide: Guide) -> None:
    for customer in range(len(guide.left_out)):
        guide.left_out[customer] += nodes[customer].slot == UNSERVED


@lean_kernel
def _deposit(job: Job, plan: Plan, guide: Guide, share: float, level: float) -> None:
    size = len(job.sites)
    for index in range(len(plan.nodes)):
        node = plan.nodes[index]
        if node.slot != UNSERVED and node.position <= plan.slots[node.slot].count:
            row = index if index < size else size + plan.slots[node.slot].kind
            column = min(node.next, size)
            guide.trails[row, column] += share * (level - guide.trails[row, column])

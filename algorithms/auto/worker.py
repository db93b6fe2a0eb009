"""One thread's search: its arrays, and the calls into the kernels."""

from __future__ import annotations

from dataclasses import asdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.chance import new_chance
from ..kernels.model import Records
from ..kernels.route import new_calls
from ..objective import rates, weighs_profit
from ..problem import NEVER
from ..route_report import report_route
from ..solution import Solution
from . import arrays
from .arrays import HARD, NOWHERE, Draft, Rules
from .iterate import adopt, iterate
from .layout import Layout
from .penalties import STEP, STRANDED
from .tuning import Tuning

TINY = 14  # visits
SHORTLIST = 5  # detours
DRIVER_SCAN_SHARE = 0.15  # the right driver may pass nowhere near
GAINS_RUIN = 0.6  # of the usual size, where no iteration can be given up early


class Standing(NamedTuple):
    """The search's own score of a plan. Less is better."""

    missed: int
    peak: int
    routes: int
    value: float


class Worker:
    """A draft plan and the best one it has passed through."""

    def __init__(self, layout: Layout, tuning: Tuning, seed: int, stream: int) -> None:
        self.layout = layout
        self.draft = _new_draft(layout, seed, stream)
        self.rules = None if layout.plain else _new_rules(layout)
        self.state = self.draft.state[0]
        for name, value in asdict(tuning).items():
            if name in (arrays.STATE.names or ()):
                self.state[name] = value
        if self.rules and self.rules.gains:
            self.state["removed_mean"] *= GAINS_RUIN
        if self.rules and (self.rules.same_driver or self.rules.keeps):
            self.state["scan_share"] = max(tuning.scan_share, DRIVER_SCAN_SHARE)
        self.state["tiny"] = len(layout.visits) <= TINY
        self.state["counts_vehicles"] = layout.problem.goal.objective == "vehicles"
        named = set(layout.keep.drivers.values())
        ranks = [
            r for r, (_, d) in zip(layout.routes["rank"], layout.slots, strict=True) if d in named
        ]
        self.state["ranks"] = 1 + max([-1, *ranks, *layout.routes["rank"][layout.routes["frozen"]]])
        self.forget_best()
        self.set(arrays.FILL)

    @property
    def standing(self) -> Standing:
        return Standing(*self.draft.best_score[0].tolist())

    @property
    def penalised(self) -> tuple[int, float]:
        """The accepted plan's missed weight, and its value with the penalties."""
        state = self.state
        penalty = state["load_penalty"] * state["excess"] + state["warp_penalty"] * state["warp"]
        return state["missed"], state["value"] + penalty

    @property
    def current(self) -> Records:
        """The accepted plan, as links."""
        plan = np.zeros(len(self.draft.nodes), arrays.LINK)
        plan["next"], plan["reload"] = self.draft.nodes["next"], self.draft.nodes["reload"]
        return plan

    def forget_best(self) -> None:
        self.draft.best_score["missed"] = np.iinfo(np.int64).max

    def set(self, mode: int, peak: int = NEVER, routes: int = NEVER) -> None:
        """Enter a mode, with hard rules and these limits on the fleet."""
        state = self.state
        state["mode"], state["peak_limit"], state["route_limit"] = mode, peak, routes
        state["soft"], state["load_penalty"], state["warp_penalty"] = False, HARD, HARD
        state["temperature"] = state["stranded"] = 0

    def adopt(self, plan: Records) -> bool:
        return adopt(self.layout.job, self.draft, self.rules, plan)

    def iterate(self, count: int, stop: NDArray[np.bool_]) -> None:
        state = self.state
        end = state["iterations"] + count
        while True:
            iterate(self.layout.job, self.draft, self.rules, int(end - state["iterations"]), stop)
            if state["stranded"] <= STRANDED:
                return
            for penalty, fault in (("load_penalty", "excess"), ("warp_penalty", "warp")):
                if state[fault]:
                    state[penalty] /= STEP ** (0.9 * STRANDED)  # a little dearer than before
            state["stranded"] = 0
            self.adopt(self.draft.refuge)


def _new_draft(layout: Layout, seed: int, stream: int) -> Draft:
    orders, days = len(layout.job.orders), layout.problem.days
    progress = np.zeros(orders, arrays.PROGRESS)
    progress["waiting_at"] = NOWHERE
    routes = layout.routes.copy()
    for index, slot in enumerate(layout.slots):
        if slot in layout.frozen:  # priced by the judge, since it may break rules
            report = report_route(layout.problem, layout.frozen[slot])
            rate = rates(layout.problem, layout.problem.vehicles[report.route.vehicle])
            outlay = np.dot(rate, (1, report.drive, report.distance, report.duration))
            revenue = report.revenue * weighs_profit(layout.problem.goal)
            routes["outlay"][index] = outlay + report.late_cost - revenue
            routes["freshness"][index], routes["duration"][index] = (
                report.freshness,
                report.duration,
            )
            routes["late_stops"][index] = sum(step.late > 0 for step in report.visits)
    return Draft(
        state=np.zeros(1, arrays.STATE),
        chance=np.repeat(new_chance(seed, stream), 32),  # longer than a cache line, so not shared
        nodes=_aligned(layout.nodes),
        routes=routes,
        kept_nodes=_aligned(layout.nodes),
        kept_routes=routes.copy(),
        progress=progress,
        listed=np.zeros((days, len(routes)), np.uint32),
        listed_count=np.zeros(days, np.int64),
        day_routes=np.zeros(days, np.int64),
        touched=np.zeros(len(routes), np.uint32),
        pending=np.zeros(orders, np.uint32),
        waiting=np.zeros(orders, np.uint32),
        queue=np.zeros(orders, np.uint32),
        gaps=np.zeros(len(layout.visits), np.uint32),
        keys=np.zeros(orders),
        chosen=np.zeros(days, arrays.SPOT),
        refuge=layout.encode(Solution()),
        best=layout.encode(Solution()),
        best_score=np.zeros(1, arrays.SCORE),
    )


def _aligned(nodes: Records) -> Records:
    """A copy in which each node is one cache line."""
    space = np.zeros(nodes.nbytes + 64, np.uint8)
    start = -space.ctypes.data % 64
    copy = space[start : start + nodes.nbytes].view(nodes.dtype)
    copy[:] = nodes
    return copy


def _new_rules(layout: Layout) -> Rules:
    problem, model, keep = layout.problem, layout.model, layout.keep
    stock = np.repeat(model.stock[None], problem.days, axis=0)
    linked = np.zeros_like(stock)
    late = np.zeros(problem.days, np.int64)
    free = set(layout.visits)
    moved = 0
    for route in layout.frozen.values():
        depot = problem.vehicles[route.vehicle].depot
        late[route.day] += sum(step.late > 0 for step in report_route(problem, route).visits)
        for customer in route.customers:
            stock[route.day, depot] -= model.needs[customer]
            moved += keep.drivers.get((route.day, customer), route.driver) != route.driver
            if (route.day, customer) in free:
                free.remove((route.day, customer))
                linked[route.day, depot] += model.needs[customer]
    named = set(keep.drivers.values())
    return Rules(
        model=model,
        stock=np.maximum(stock, 0) + linked,  # frozen routes take theirs first, even if too much
        sent=np.zeros_like(stock),
        kept_sent=np.zeros_like(stock),
        late_cap=np.maximum(late, model.max_late_stops),
        named=np.array([driver in named for driver in layout.drivers], np.bool_),
        stops=np.zeros(2 * len(problem.customers) + 2, np.int32),
        calls=new_calls(model),
        spots=np.zeros(16 * len(layout.nodes), arrays.SPOT),
        detours=np.zeros(SHORTLIST),
        balance=float(problem.goal.balance / problem.scale.minute),
        same_driver=float(problem.goal.same_driver),
        move_cost=float(keep.move_cost),
        max_moved=NEVER if keep.max_moved is None else int(max(keep.max_moved, moved)),
        keeps=problem.keep is not None,
        gains=bool(weighs_profit(problem.goal) or problem.goal.balance or keep.move_cost),
    )

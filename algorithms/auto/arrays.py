"""The search's data: what it reads (`Job`, `Rules`) and what a thread changes (`Draft`).

A visit is a customer on a day. An order is what must be placed together: one visit, or all the
possible visits of a customer with a choice of days. Each route is a linked list of nodes: the
visits, between a head and a tail that stand for its depots.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.chance import Chance
from ..kernels.model import Model, Records, record

NOWHERE = -1
HARD = 1e20  # a penalty that nothing pays for
NO_LIMIT = 1e18  # a cost above every allowed insertion and below every forbidden one

# What missing a visit weighs: each outweighs any number of the next.
LOCKED, REQUIRED, OPTIONAL = 2**40, 2**20, 1

# What an iteration does.
FILL, SQUEEZE, ANNEAL = range(3)

# Times are those of Nagata, Bräysy and Dullaert: a late truck "warps" back to the window's close,
# so that lateness adds up along a route and an insertion is priced in constant time.
NODE = record(
    warp_before=np.int64,  # up to and including this node
    warp_after=np.int64,  # from this node on
    previous=np.uint32,
    next=np.uint32,
    route=np.int32,
    open=np.int32,
    close=np.int32,
    unload=np.int32,
    arc=np.int32,  # the cost of driving to the next node
    drive=np.int32,
    departure=np.int32,
    latest=np.int32,  # arrival that adds no warp further on
    place=np.uint16,
    next_place=np.uint16,
    is_visit=np.bool_,
    reload=np.bool_,  # the truck comes here by way of its depot
)

ROUTE = record(
    load=np.int64,
    capacity=np.int64,
    warp=np.int64,
    arcs=np.int64,
    rate=np.float64,  # the objective's charge for a unit of `arcs`
    head=np.uint32,
    tail=np.uint32,
    size=np.int32,
    day=np.int32,
    kind=np.int32,
    driver=np.int32,
    rank=np.int32,  # among the routes of its day and kind
    next_kind=np.int32,  # the index of the first route of another day or kind
    roominess=np.float32,  # how many average customers it can carry
    touched=np.bool_,
    ruined=np.bool_,
    frozen=np.bool_,
    # With `Rules`, the figures above only screen moves, and these from `price_route` decide.
    feasible=np.bool_,
    trips=np.int32,
    volume=np.int64,
    outlay=np.float64,
    freshness=np.float64,
    duration=np.int64,
    late_stops=np.int64,
)

VISIT = record(
    demand=np.int64,
    weight=np.int64,  # 0 if profit decides
    remoteness=np.float64,  # from the nearest depot
    order=np.uint32,
    day=np.int32,
    first_sibling=np.int32,  # the same customer's visits are first_sibling to last_sibling - 1
    last_sibling=np.int32,
    driver=np.int32,  # in the earlier plan, or NOWHERE
    locked=np.bool_,
    planned=np.bool_,  # the earlier plan has some visit of its order
)

ORDER = record(
    first=np.uint32,  # its visits are first to last - 1
    last=np.uint32,
    first_pattern=np.int32,
    last_pattern=np.int32,
    hopeless=np.bool_,  # no truck can serve it alone
)

PROGRESS = record(
    missed=np.int64,  # the weight of its missing visits, in the accepted plan
    absences=np.int64,  # iterations of squeezing that left it out
    waiting_at=np.int32,  # its index in `Draft.waiting`, or NOWHERE
    pending=np.bool_,
)

LINK = record(next=np.uint32, reload=np.bool_)  # a whole plan is one of these for each node

# The score of `objective.Score`, with the three kinds of missed visit weighed into one.
SCORE = record(missed=np.int64, peak=np.int64, routes=np.int64, value=np.float64)

# Where a visit could go. `reloads` has 1 for a reload before it, and 2 for one after it.
SPOT = record(cost=np.float64, after=np.int32, reloads=np.int32)

STATE = record(
    # Set by the caller.
    mode=np.int64,
    temperature=np.float64,
    peak_limit=np.int64,
    route_limit=np.int64,
    missed_target=np.int64,  # squeezing stops here
    queued=np.int64,  # filling stops when none are left
    least_roominess=np.float32,  # of an idle vehicle that is worth trying
    counts_vehicles=np.bool_,
    soft=np.bool_,  # overloads and lateness are allowed, at a penalty
    tiny=np.bool_,  # no short cut is taken
    # From `Tuning`.
    removed_mean=np.float64,
    string_max=np.float64,
    tail_share=np.float64,
    reverse_share=np.float64,
    open_share=np.float64,
    refit_share=np.float64,
    mend_share=np.float64,
    ends_share=np.float64,
    scan_share=np.float64,
    blink=np.float64,
    feasible_share=np.float64,
    # The accepted plan, and the search so far.
    value=np.float64,
    missed=np.int64,
    excess=np.int64,
    warp=np.int64,
    waiting=np.int64,
    iterations=np.int64,
    ranks=np.int64,  # no route of this rank or higher has ever been used
    least_missed=np.int64,  # since squeezing began
    # See `penalties`.
    load_penalty=np.float64,
    warp_penalty=np.float64,
    least_load_penalty=np.float64,
    least_warp_penalty=np.float64,
    load_free=np.int64,
    warp_free=np.int64,
    stranded=np.int64,
    # This iteration: how much of each list is in use, and how to place.
    routes=np.int64,
    touched=np.int64,
    pending=np.int64,
    gaps=np.int64,
    relisted=np.bool_,
    recall=np.bool_,  # waiting orders are tried too, under hard rules
    whole=np.bool_,  # every spot is tried, not only the likely ones
    ends=np.bool_,
    blink_phase=np.int64,
    # This iteration, with `Rules`.
    bold=np.bool_,  # fixed costs and losses are overlooked
    screening=np.bool_,
    cutoff=np.float64,  # a detour that costs more is not listed
    spots=np.int64,
    moves_left=np.int64,
    outlay_weight=np.float64,
    freshness_weight=np.float64,
)


class Job(NamedTuple):
    """What the search reads. With `Rules`, times are lower bounds and costs are estimates."""

    time: NDArray[np.int32]
    time_in: NDArray[np.int32]  # transposed, so that the arcs into a place lie together
    cost: NDArray[np.int32]
    cost_in: NDArray[np.int32]
    visits: Records
    orders: Records
    patterns: NDArray[np.int64]  # each a set of an order's visits, as bits
    before: NDArray[np.uint32]  # [visit, rank]: the likeliest visits to come just before it
    after: NDArray[np.uint32]
    nearby: NDArray[np.uint32]  # [visit, rank]: visits by distance, on any day


class Draft(NamedTuple):
    """One thread's plan, the copy that undoes an iteration, and its best plan so far."""

    state: Records
    chance: Chance
    nodes: Records
    routes: Records
    kept_nodes: Records
    kept_routes: Records
    progress: Records
    listed: NDArray[np.uint32]  # [day, rank]: the routes in use, and the idle ones worth trying
    listed_count: NDArray[np.int64]
    day_routes: NDArray[np.int64]
    touched: NDArray[np.uint32]
    pending: NDArray[np.uint32]  # orders to place in this iteration
    waiting: NDArray[np.uint32]  # orders that the accepted plan serves in part or not at all
    queue: NDArray[np.uint32]  # orders that FILL has still to try
    gaps: NDArray[np.uint32]  # nodes after which a string was removed
    keys: NDArray[np.float64]
    chosen: Records  # the best spot for each visit of the order in hand
    refuge: Records  # a recent feasible plan
    best: Records
    best_score: Records


class Rules(NamedTuple):
    """What only further rules need. A plain job passes None, and compiles none of them."""

    model: Model
    stock: NDArray[np.int64]  # [day, depot, good]
    sent: NDArray[np.int64]
    kept_sent: NDArray[np.int64]
    late_cap: NDArray[np.int64]  # by day
    named: NDArray[np.bool_]  # by driver: the earlier plan knows it
    stops: NDArray[np.int32]  # working space, as are the next two
    calls: Records
    spots: Records
    detours: NDArray[np.float64]  # the shortest few that are listed
    balance: float  # a tick
    same_driver: float
    move_cost: float
    max_moved: int
    keeps: bool
    gains: bool  # placing a visit can lower the value

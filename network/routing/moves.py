"""Every move that one vehicle may make from one arc into the next, and what it costs.

The search runs over states. A state is an arc, or a copy of an arc that remembers how it was
reached, which a rule over three or more arcs needs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ..classes import PROFILES
from ..lines import matches
from ..options import RoadOptions
from ..slopes import time_factor
from ..tables import ACCESS, LIMITS, SIZES, Network, Turn, open_arcs, per_arc
from ..topology import Arcs
from .dijkstra import COST, MS

LOCAL_ENTRY_COST = 10**10  # more than any detour, so local roads are never a short cut
MAX_ARC_WEIGHT = 10**11  # so that no path over the most edges allowed can overflow
STRAIGHT_DEGREES, HAIRPIN_DEGREES = 30.0, 155.0
_DESTINATION = ACCESS.index("destination")


class Moves:
    """The states and moves of a network. Weights are rows of cost, milliseconds and millimetres."""

    def __init__(self, network: Network, options: RoadOptions, side: str) -> None:
        edges, self._network, self._options = network.edges, network, options
        self._profile = PROFILES[network.profile]
        chosen = [getattr(options, name) for name in SIZES]
        size = np.array([a if a is not None else b for a, b in zip(chosen, self._profile.size)])  # noqa: B905
        over = edges[list(LIMITS)].to_numpy(float) < size
        local_only = over[:, 0] & edges["local_any_weight"].to_numpy()
        over[:, 0] &= ~local_only
        self.too_big = over.any(axis=1)
        shut = self.too_big | ((edges["class"] == "ferry").to_numpy() & (not options.ferries))
        self.open = open_arcs(edges) & ~np.repeat(shut, 2)
        along, back = (pd.Index(ACCESS).get_indexer(edges[f]) for f in ("access", "access_back"))
        rank = per_arc(along, np.where(back < 0, along, back)).astype(np.int8)
        self.cuts_through = options.cuts_through and bool((rank == _DESTINATION).any())
        rank[(rank == _DESTINATION) & options.cuts_through] = 0
        self.rank = np.maximum(rank, np.repeat(local_only, 2))
        limits = np.array([turn.limits for turn in network.rules], float).reshape(-1, len(size))
        barred = (limits < size).any(axis=1)
        self.size_matters = bool(self.too_big.any() or barred.any())
        self.key = np.packbits(np.concatenate([shut, local_only, barred])).tobytes()
        self.arc_weight = self._arc_weights()
        self._rules = _Rules(network.rules, barred)
        copies = np.array([history[-1] for history in self._rules.histories], int)
        self.arc = np.concatenate([np.arange(len(self.open)), copies])  # of each state
        self.degree = np.bincount(
            network.tail, self.open | self.open[np.arange(len(self.open)) ^ 1]
        )
        self.ruled = np.zeros(len(self.degree), bool)  # nodes at which some turn has a rule
        self.tail, self.head, self.weight = self._moves(side)

    def _arc_weights(self) -> np.ndarray:
        edges, length_m = self._network.edges, np.repeat(self._network.lines.length_m, 2)
        climb, descent = edges["climb_m"], edges["descent_m"]
        slope = time_factor(
            per_arc(climb, descent), per_arc(descent, climb), length_m + 1e-9, self._network.profile
        )
        kmh = per_arc(edges["kmh"], edges["kmh_back"].fillna(edges["kmh"]))
        with np.errstate(all="ignore"):
            ms = 3600 * length_m / kmh * slope + 1000 * per_arc(
                edges["delay_s"], edges["delay_back_s"]
            )
            preferred = ms / np.repeat(edges["preference"].to_numpy(), 2)
        mm = 1000 * length_m
        weight = np.column_stack([mm if self._options.path == "shortest" else preferred, ms, mm])
        if (wild := ~((weight >= 0) & (weight <= MAX_ARC_WEIGHT)).all(axis=1)).any():
            raise InputError(
                f"Roads, edge {edges['edge'].iloc[wild.argmax() // 2]}: its speed, delay, "
                "preference and length give no usable time. Correct them, or close the edge."
            )
        weight = np.rint(weight).astype(np.int64)
        weight[:, COST] = np.maximum(weight[:, COST], 1)
        return weight

    def _moves(self, side: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        tails = self._network.tail
        states, arcs = np.flatnonzero(self.open[self.arc]), np.flatnonzero(self.open)
        before, after = matches(tails[self.arc[states] ^ 1], tails[arcs])
        state, onward = states[before], arcs[after]
        arc, node = self.arc[state], tails[onward]
        head, delay_s = onward.copy(), np.zeros(len(state))
        allowed, local = np.ones(len(state), bool), self.rank[onward] > self.rank[arc]
        base = len(self.open)
        for move in np.flatnonzero((state >= base) | np.isin(state, self._rules.starts)).tolist():
            at = int(state[move])
            history = self._rules.histories[at - base] if at >= base else (at,)
            banned, gated, delay_s[move], copy = self._rules.judge(history, int(onward[move]))
            allowed[move] = not banned
            local[move] |= gated
            self.ruled[node[move]] |= banned or gated
            if copy is not None:
                head[move] = base + copy
        u_turn = onward == arc ^ 1
        allowed &= ~u_turn | self._may_turn_round(state, node, allowed & ~u_turn & ~local)
        ms = np.rint(1000 * (delay_s + self._turn_s(arc, onward, side))).astype(np.int64)
        weight = self.arc_weight[arc]
        weight[:, MS] += ms
        weight[:, COST] += LOCAL_ENTRY_COST * local + ms * (self._options.path == "fastest")
        return state[allowed], head[allowed], weight[allowed]

    def _may_turn_round(self, state: np.ndarray, node: np.ndarray, exit_: np.ndarray) -> np.ndarray:
        """A dead end is anywhere with no way on for this vehicle but into a local road."""
        policy = self._options.u_turns
        if policy in ("none", "anywhere"):
            return np.full(len(state), policy == "anywhere")
        dead_end = np.bincount(state, exit_, len(self.arc))[state] == 0
        return np.asarray(dead_end | ((self.degree[node] > 2) & (policy == "junctions")))

    def _turn_s(self, arc: np.ndarray, onward: np.ndarray, side: str) -> np.ndarray:
        network, profile = self._network, self._profile
        angle = network.lines.turn_angle(arc, onward)
        near = (angle > 0) == (side == "right")
        seconds = np.abs(angle) / 90 * np.where(near, profile.near_turn_s, profile.far_turn_s)
        seconds[np.abs(angle) > HAIRPIN_DEGREES] = profile.u_turn_s
        circling = network.edges["roundabout"].to_numpy()
        free = (np.abs(angle) < STRAIGHT_DEGREES) | (self.degree[network.tail[onward]] <= 2)
        seconds[free | (circling[arc // 2] & circling[onward // 2])] = 0
        seconds[onward == arc ^ 1] = profile.u_turn_s
        return np.asarray(seconds * self._options.turn_factor)


class _Rules:
    """Turn rules matched against the arcs just driven, so that overlapping rules all hold."""

    def __init__(self, turns: Sequence[Turn], barred: np.ndarray) -> None:
        self._bans: set[Arcs] = set()
        self._gates: set[Arcs] = set()
        self._delay_s: dict[Arcs, float] = defaultdict(float)
        last_step: dict[Arcs, set[int]] = defaultdict(set)
        on_the_way: dict[Arcs, set[int]] = defaultdict(set)
        for (arcs, rule, _, delay_s, _), too_big in zip(turns, barred, strict=True):
            self._delay_s[arcs] += delay_s
            if rule == "no" or too_big:
                self._bans.add(arcs)
            elif rule == "local":
                self._gates.add(arcs)
            if rule == "only":
                last_step[arcs[:-1]].add(arcs[-1])
                for count in range(1, len(arcs) - 1):
                    on_the_way[arcs[:count]].add(arcs[count])
        self._only = {**on_the_way, **last_step}
        self.starts = [turn.arcs[0] for turn in turns]
        self.histories = sorted({t.arcs[:n] for t in turns for n in range(2, len(t.arcs))})
        self._copy = {history: number for number, history in enumerate(self.histories)}

    def judge(self, history: Arcs, arc: int) -> tuple[bool, bool, float, int | None]:
        """Whether a move is banned, whether it is for local traffic, its delay, and its copy."""
        drives = [(*history[start:], arc) for start in range(len(history))]  # longest first
        return (
            any(d in self._bans or arc not in self._only.get(d[:-1], (arc,)) for d in drives),
            any(drive in self._gates for drive in drives),
            sum(self._delay_s.get(drive, 0.0) for drive in drives),
            next((self._copy[drive] for drive in drives if drive in self._copy), None),
        )

"""The search against networkx, on seeded random graphs and towns."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from towns import Log, shapes, street_town

from milkrun.errors import Cancelled, InputError
from milkrun.monitor import Monitor
from milkrun.network import RoadOptions
from milkrun.network.routing import graph as graph_module
from milkrun.network.routing.dijkstra import measure, new_work
from milkrun.network.routing.shrink import pack, shrink


@pytest.mark.parametrize("seed", range(20))
def test_dijkstra_and_shrinking_agree_with_networkx_even_on_ties(seed):
    random = np.random.default_rng(seed)
    nodes = int(random.integers(5, 200))
    tail, head = random.integers(nodes, size=(2, int(nodes * random.uniform(1, 4))))
    weight = random.integers(1, [4, 50, 50], (len(tail), 3))
    links = pack(np.sort(tail), head, weight, nodes)
    oracle = nx.MultiDiGraph()
    oracle.add_nodes_from(range(nodes))
    ranked = (weight @ [10**10, 10**5, 1]).tolist()  # cost first, then time, then length
    oracle.add_weighted_edges_from(zip(np.sort(tail), head, ranked, strict=True))
    ends = random.choice(nodes, 5, replace=False)
    small, number = shrink(links, ends, 1000, Monitor())
    for source in ends:
        best = nx.single_source_dijkstra_path_length(oracle, source)
        expected = [divmod(best[e] % 10**10, 10**5) if e in best else (np.nan,) * 2 for e in ends]
        for graph, start, targets in ((links, source, ends), (small, number[source], number[ends])):
            found = np.empty((2, len(ends)))
            measure(graph, new_work(graph), int(start), targets, *found)
            np.testing.assert_allclose(1000 * found.T, expected)


def random_town(seed, size=5):
    """A bent grid with random one-ways, and random bans over two to four streets."""
    random = np.random.default_rng(seed)
    grid = nx.grid_2d_graph(size, size)
    spot = {node: 100.0 * np.array(node) + random.uniform(-30, 30, 2) for node in grid}
    streets = list(grid.edges)
    one_way = random.choice([0, 0, 0, 1, -1], len(streets))
    lines = ["LINESTRING ({} {}, {} {})".format(*spot[a], *spot[b]) for a, b in streets]
    arcs = {(a, b): n for n, (a, b) in enumerate(streets) if one_way[n] >= 0}
    arcs |= {(b, a): n for n, (a, b) in enumerate(streets) if one_way[n] <= 0}
    drive = nx.DiGraph(list(arcs))
    bans = set()
    for _ in range(30):
        walk = list(list(arcs)[random.integers(len(arcs))])
        for _ in range(random.integers(1, 4)):
            onward = [node for node in drive[walk[-1]] if node not in walk]
            walk += [onward[random.integers(len(onward))]] if onward else []
        bans |= {tuple(walk)} if len(walk) > 2 else set()
    rows = [",".join(str(arcs[step]) for step in itertools.pairwise(ban)) for ban in sorted(bans)]
    layer, turns = shapes(*lines, oneway=one_way), pd.DataFrame({"streets": rows})
    roads = street_town("a", layer, turns=turns, path="shortest", u_turns="anywhere")
    return roads, drive, spot, bans


def is_legal(walk, bans):
    return not any(tuple(walk[i : i + n]) in bans for n in (3, 4, 5) for i in range(len(walk)))


@pytest.mark.parametrize("seed", range(8))
def test_distances_under_random_bans_match_a_search_over_recent_history(seed):
    roads, drive, spot, bans = random_town(seed)
    oracle, pending = nx.DiGraph(), list(drive.edges)
    for history in pending:
        for onward in drive[history[-1]]:
            if is_legal(walk := (*history, onward), bans):
                pending += [] if walk[-4:] in oracle else [walk[-4:]]
                oracle.add_edge(
                    history, walk[-4:], weight=np.hypot(*(spot[onward] - spot[walk[-2]]))
                )
    steps = [s for s in drive.edges if s in oracle]
    stops = roads.snap([tuple((spot[a] + spot[b]) / 2) for a, b in steps])
    metres = roads.graph.matrix(stops).metres
    kept = [(n, step) for n, step in enumerate(steps) if not stops.moved[n]]
    half = {step: np.hypot(*(spot[step[0]] - spot[step[1]])) / 2 for step in steps}
    assert len(kept) > 10
    for row, start in kept:
        best = nx.multi_source_dijkstra_path_length(oracle, {start, start[::-1]} & set(oracle))
        for column, end in kept:
            ways = [d for history, d in best.items() if set(history[-2:]) == set(end)]
            expected = min(ways, default=np.nan) + half[start] - half[end]
            assert metres[row, column] == pytest.approx(expected, abs=0.05, nan_ok=True)


@pytest.mark.parametrize("seed", range(8))
def test_a_whole_route_through_random_stops_breaks_no_ban(seed):
    roads, drive, spot, bans = random_town(seed)
    random = np.random.default_rng(seed)
    marks = [tuple(xy) for xy in random.uniform(0, 400, (60, 2))] + [
        tuple(s) for s in spot.values()
    ]
    marks = [marks[i] for i in random.permutation(len(marks))]
    curb = random.choice(["either", "kerb", "no_turn"], len(marks))
    roads.places = {chr(0x4E00 + n): tuple(xy) for n, xy in enumerate(spot.values())}
    node = dict(zip(roads.places, spot, strict=True))
    legs = roads.legs(marks, curb=curb, depots=[0])  # over 64 stops, so the matrix is shrunk
    assert None not in legs
    walk = [node[mark] for mark, _ in itertools.groupby("".join(map(roads.letters, legs)))]
    assert all(drive.has_edge(*step) for step in itertools.pairwise(walk))
    arcs = [arc for arc, _ in itertools.groupby(a for leg in legs for a in leg.arcs if leg.metres)]
    rules = {turn.arcs for turn in roads.network.rules}
    assert len(rules) == len(bans)
    assert not any(tuple(arcs[i : i + n]) in rules for n in (2, 3, 4) for i in range(len(arcs)))


def test_the_matrix_is_the_same_on_any_number_of_threads_and_for_any_part_of_it():
    roads = random_town(1)[0]
    stops = roads.snap([tuple(xy) for xy in np.random.default_rng(1).uniform(0, 400, (80, 2))])
    whole = roads.graph.matrix(stops, threads=1)
    np.testing.assert_array_equal(whole, roads.graph.matrix(stops, threads=3))
    part = roads.graph.matrix(stops, [5, 70], [1, 5, 1])
    np.testing.assert_array_equal(part.seconds, whole.seconds[np.ix_([5, 70], [1, 5, 1])])


def test_cancel_stops_the_matrix():
    roads = random_town(1)[0]
    stops, log = roads.snap([(5.0 * n, 3.0) for n in range(80)]), Log()
    log.cancelled = lambda: True
    with pytest.raises(Cancelled):
        roads.graph.matrix(stops, monitor=log)


def test_a_matrix_past_the_limit_is_refused_at_once():
    roads, many = street_town("a---b"), np.zeros(int(graph_module.MAX_MATRIX_CELLS**0.5) + 1, int)
    with pytest.raises(InputError, match="over the limit"):
        roads.graph.matrix(roads.snap("ab"), many, many)


@pytest.mark.parametrize(
    "options", [{"profile": "bus"}, {"turn_factor": np.nan}, {"weight_t": -1}, {"max_snap_m": "x"}]
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        RoadOptions(**options)

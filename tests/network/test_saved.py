"""Saved networks, edited ones, and graphs exchanged with OSMnx and networkx."""

from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from towns import Town, osm_text, shapes, town

from milkrun.errors import InputError
from milkrun.network import from_osmnx, from_streets, from_tables, to_networkx

DRAWING = """
x   d---e
    |   |
a---b---c---f
"""
RULES = {"banned": ["abd"], "tags": {"cf": "maxheight=3.5 maxspeed=36"}}
KEPT = Path(__file__).with_name("network_format_1.gpkg")


def reopened(edges, turns, **settings):
    return Town(DRAWING, from_tables, edges, turns, **settings)


@pytest.fixture
def tables():
    network = town(DRAWING, **RULES).network
    return network.edges.copy(), network.turns.copy()


def test_a_kept_network_of_format_1_opens_with_its_turns_speeds_and_limits():
    edges, turns = (gpd.read_file(KEPT, layer=name) for name in ("edges", "turns"))
    roads = reopened(edges, turns)
    assert roads.path("a", "d") == "abced"
    assert roads.leg("c", "f").seconds == pytest.approx(10, abs=0.01)
    assert reopened(edges, turns, height_m=4, max_snap_m=1).path("a", "f") is None


@pytest.mark.parametrize("crs", [4326, 32632])
def test_a_saved_network_gives_the_same_matrix(tables, crs):
    first, second = town(DRAWING, **RULES), reopened(*(table.to_crs(crs) for table in tables))
    matrices = [roads.graph.matrix(roads.snap("acdef")) for roads in (first, second)]
    np.testing.assert_allclose(*matrices, atol=0.002)
    assert not second.log.warnings


def test_saved_edges_are_known_when_given_as_streets(tables):
    edges, turns = tables
    assert Town(DRAWING, from_streets, edges, turns=turns).path("a", "d") == "abced"
    assert "turn rules are lost" in Town(DRAWING, from_streets, edges).log.warnings[0]


def test_edits_to_fields_take_effect(tables):
    edges, turns = tables
    edges.loc[edges["name"] == "ab", "kmh"] = 10
    edges.loc[edges["name"] == "bc", "direction"] = "Closed"
    roads = reopened(edges, turns.iloc[:0])
    assert roads.path("a", "c") == "abdec"
    assert roads.leg("a", "b").seconds == pytest.approx(36, abs=0.01)


def test_a_newly_drawn_street_joins_the_middle_of_another_and_the_ban_survives(tables):
    edges, turns = tables
    drawn = shapes("LINESTRING (0 0, 50 -99.8)").to_crs(4326)
    roads = reopened(pd.concat([edges, drawn], ignore_index=True), turns)
    assert roads.path("x", "d") == "xbced"
    assert roads.network.edges["edge"].is_unique


def test_a_turn_on_a_deleted_edge_is_reported(tables):
    edges, turns = tables
    assert len(reopened(edges[edges["name"] != "db"], turns).found("dropped restriction")) == 1


@pytest.mark.parametrize(
    ("field", "value"),
    [("kmh", 0), ("kmh", np.inf), ("delay_s", 1e300), ("preference", -1), ("direction", "up")],
)
def test_values_that_would_harm_the_search_are_refused(tables, field, value):
    edges, turns = tables
    edges.loc[1, field] = value
    with pytest.raises(InputError, match=rf"edge 2 \(row 2\): {field}"):
        reopened(edges, turns)


def test_a_newer_format_is_refused_and_another_profile_is_reported(tables):
    edges, turns = tables
    with pytest.raises(InputError, match=r"format version 2.*Update Milkrun"):
        reopened(edges.assign(format=2), turns)
    assert "rules for a truck" in reopened(edges, turns, profile="car").log.warnings[0]


@pytest.mark.parametrize("simplify", [True, False])
def test_an_osmnx_graph_keeps_its_one_ways_and_lengths(tmp_path, simplify):
    osmnx = pytest.importorskip("osmnx")
    (path := tmp_path / "town.osm").write_text(osm_text(DRAWING, tags={"db": "oneway=yes"}))
    graph = osmnx.project_graph(osmnx.graph_from_xml(path, simplify=simplify))
    roads = Town(DRAWING, from_osmnx, graph)
    assert (roads.path("a", "d"), roads.path("d", "a")) == ("abced", "dba")
    assert roads.leg("a", "d").metres == pytest.approx(400, abs=0.05)
    assert "no turn restrictions" in roads.log.warnings[0]


def test_the_networkx_graph_has_the_open_arcs_and_reads_back():
    network = town(DRAWING, tags={"db": "oneway=yes"}).network
    graph = to_networkx(network)
    west, east = (pick(graph, key=lambda node: graph.nodes[node]["x"]) for pick in (min, max))
    assert graph.number_of_edges() == 11
    assert nx.shortest_path_length(graph, west, east, "travel_time") == pytest.approx(
        43.2, abs=0.02
    )
    assert Town(DRAWING, from_osmnx, graph).path("a", "d") == "abced"

"""The check of a network."""

import pandas as pd
from towns import PLANE, shapes, street_town, town

from milkrun.network import check, from_tables


def test_each_kind_of_fault_is_found_where_it_is():
    streets = {
        "main": "LINESTRING (0 0, 400 0, 400 400, 0 400, 0 0)",
        "trap": "LINESTRING (400 0, 600 0)",
        "short": "LINESTRING (200 2, 200 200)",
        "over": "LINESTRING (400 400, 300 300, 300 450)",
    }
    layer = shapes(*streets.values(), id=list(streets), oneway=[0, 1, 0, 0])
    roads = street_town("a", layer, turns=pd.DataFrame({"streets": ["trap,short"]}))
    findings = check(roads.network, points=roads.points([(5, 5), (-300, 0)])).to_crs(PLANE)
    where = {
        row.kind: (round(row.geometry.x), round(row.geometry.y)) for row in findings.itertuples()
    }
    assert len(findings) == len(where)
    assert where == {
        "crossing": (300, 400),
        "dropped restriction": (600, 0),
        "one-way trap": (500, 0),
        "island": (200, 101),
        "near miss": (200, 2),
        "far from a road": (-300, 0),
    }


def test_a_saved_network_still_shows_its_dropped_restrictions_and_tells_its_layers_apart():
    drawing = """
        n
    w       e
        s
    """
    ways = {"we": "tunnel=yes layer=-1", "ns": "tunnel=yes layer=-2", "wn": ""}
    network = town(drawing, ways=ways, relations=[("we w zz", "restriction=no_u_turn")]).network
    before, after = check(network), check(from_tables(network.edges, network.turns))
    assert before["kind"].tolist() == ["dropped restriction"]
    assert after["detail"].tolist() == before["detail"].tolist()
    assert after.geom_equals_exact(before, 1e-9).all()


def test_streets_behind_a_bollard_are_an_island():
    network = town("a-------b---c", nodes={"b": "barrier=bollard"}).network
    assert check(network)["kind"].tolist() == ["island"]


def test_a_sound_network_has_no_findings_and_a_bridge_is_no_crossing():
    drawing = """
    a---b---c
    |       |
    d       e
    |       |
    f---g---h
    """
    ways = {"abcehgfda": "", "de": ""}
    assert check(town(drawing, ways={**ways, "bg": "bridge=yes"}).network).empty
    assert check(town(drawing, ways={**ways, "bg": ""}).network)["kind"].tolist() == ["crossing"]

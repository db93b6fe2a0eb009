"""The streets' credit follows them from every source."""

import pytest
from towns import street_layer, street_town, town

from milkrun.network import from_tables
from milkrun.network.credits import OSM_CREDIT, credit_of

DRAWING = """
a---b
    |
    c
"""


def test_an_osm_file_is_credited_after_saving_too():
    network = town(DRAWING).network
    assert credit_of(from_tables(network.edges, network.turns).edges) == OSM_CREDIT


@pytest.mark.parametrize(
    ("fields", "credit"),
    [
        ({}, ""),
        ({"OSM_ID": [1, 2]}, OSM_CREDIT),
        ({"credit": [None, "A survey"], "osm_id": [1, 2]}, "A survey"),
        ({"credit": ["A survey", "Another"]}, "A survey; Another"),
    ],
)
def test_a_street_layer_is_credited_as_its_fields_say(fields, credit):
    network = street_town(DRAWING, street_layer(DRAWING, **fields)).network
    assert set(network.edges["credit"]) == {credit}

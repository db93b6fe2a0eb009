"""Any text in a tag or a field gives a usable value, or none."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkrun.errors import InputError
from milkrun.network import RoadOptions, parse_curb, values
from milkrun.network.osm.tags import TagReader
from milkrun.network.tables import ACCESS, DIRECTIONS, LIMITS

PIECES = ["0", "3", "50", "9" * 400, ".", ",", ";", "|", " ", "'", '"', ":", "@", "(", ")", "-"]
PIECES += ["mph", "kg", "ft", "no", "yes", "none", "weight>", "delivery", "zone", "DE", "nan", "٣"]
TEXT = st.one_of(st.text(max_size=12), st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
STEMS = ["access", "hgv", "oneway", "maxspeed", "maxweight", "maxheight", "barrier", "duration"]
STEMS += ["restriction", "except", "surface", "tunnel", "route", "type"]
KEYS = st.builds(
    str.__add__, st.sampled_from(STEMS), st.sampled_from(["", "", ":conditional", ":forward"])
)


@given(st.one_of(TEXT, st.floats(), st.integers(), st.none()))
def test_measures_are_positive_and_finite_or_none(written):
    for read in (values.speed_kmh, values.length_m, values.weight_t, values.duration_s):
        found = read(written)
        assert found is None or 0 < found < math.inf


@given(st.dictionaries(KEYS, TEXT, max_size=6), st.sampled_from(["truck", "car"]))
def test_any_tags_give_a_usable_road(tags, profile):
    reader = TagReader(RoadOptions(profile=profile))
    way = reader.way({**tags, "highway": "residential"})
    assert way["direction"] in DIRECTIONS
    assert way["access"] in ACCESS
    assert math.isnan(way["kmh"]) or values.MIN_KMH <= way["kmh"] <= values.MAX_KMH
    assert all(math.isnan(way[limit]) or 0 < way[limit] < math.inf for limit in LIMITS)
    assert reader.barrier(tags)[0] in (*ACCESS, "closed")
    assert isinstance(reader.restriction(tags), (str, type(None)))


@given(TEXT)
def test_any_curb_is_known_or_refused(written):
    try:
        assert parse_curb(written) in ("either", "kerb", "far", "left", "right", "no_turn")
    except InputError as error:
        assert "is not known" in str(error)


@pytest.mark.parametrize(
    ("read", "written", "expected"),
    [
        (values.speed_kmh, "10 knots", 18.52),
        (values.speed_kmh, "GB:zone20", 32.187),
        (values.speed_kmh, "|50|", 50),
        (values.length_m, "14'", 4.267),
        (values.length_m, "6 ft 6 in", 1.981),
        (values.length_m, "default", None),
        (values.weight_t, "7,5t", 7.5),
        (values.weight_t, "10,000 lbs", 4.536),
        (values.duration_s, "1:05", 3900),
        (values.duration_s, "PT25M", 1500),
    ],
)
def test_spellings(read, written, expected):
    assert read(written) == pytest.approx(expected, abs=1e-3)

"""Turn restrictions, U-turns and turn costs."""

import pandas as pd
import pytest
from towns import shapes, street_layer, street_town, town

from milkrun.errors import InputError

BLOCK = """
    d---e
    |   |
a---b---c
"""
# Two carriageways, with gaps at b-g and c-h.
DUAL = """
f---g---h---i
    |   |
    1   |
    |   |
a---b---c---d
"""
CARRIAGEWAYS = dict.fromkeys(("ab", "bc", "cd", "ih", "hg", "gf"), "oneway=yes")
CARRIAGEWAYS |= {"df": "highway=footway"}
GRID = """
i---j---k---l
|   |   |   |
e---f---g---h
|   |   |   |
a---b---c---d
"""


def dual(**settings):
    return town(DUAL, ways={**CARRIAGEWAYS, "bg": "", "ch": "", "di": "", "fa": ""}, **settings)


def test_banned_left_turn_goes_round_the_block():
    assert town(BLOCK).path("a", "d") == "abd"
    assert town(BLOCK, banned=["abd"]).path("a", "d") == "abced"
    assert town(BLOCK, banned=["abd"]).path("d", "a") == "dba"


def test_only_straight_on_bans_every_other_turn():
    assert town(BLOCK, only=["abc"]).path("a", "d") == "abced"


def test_u_turn_ban_across_a_dual_carriageway():
    start, end = (25, -200), (25, 0)
    assert dual().path(start, end) == "bg"
    assert dual(banned=["abgf"]).path(start, end) == "bchg"
    assert dual(banned=["abgf"]).path("1", end) == "g"
    assert dual(banned=["abgf", "bchg"]).path(start, end) == "bcdihg"


def test_a_ban_over_a_chain_of_ways_holds_only_for_the_whole_chain():
    drawing = """
    x   y-------z
    |   |       |
a---b---c---d---e---f
    """
    roads = town(drawing, banned=["abcde"])
    assert roads.path("a", "f") == "abcyzef"
    assert roads.path("x", "f") == "xbcdef"


def test_a_via_way_that_side_streets_cut_is_still_one_via():
    drawing = """
    x   y---z
    |   |   |
a---b---c---d---e
    """
    ways = dict.fromkeys(("ab", "bcd", "de", "xb", "cyzd"), "")
    roads = town(drawing, ways=ways, banned=["abcde"])
    assert (roads.path("a", "e"), roads.path("x", "e")) == ("abcyzde", "xbcde")


def test_overlapping_restrictions_all_hold():
    drawing = """
        x   y
        |   |
a---b---c---d---e
    """
    roads = town(drawing, banned=["abcdy", "bcde"], u_turns="junctions", path="shortest")
    assert "bcde" not in roads.path("a", "e")
    assert "abcdy" not in roads.path("a", "y")
    assert roads.path((110, -100), "y") == "cdy"


def test_only_over_a_via_way_holds_all_along_it():
    drawing = """
    x   y
    |   |
a---b---c---d
    """
    roads = town(drawing, only=["abcd"])
    assert (roads.path("a", "x"), roads.path("a", "y")) == ("abcdcbx", "abcdcy")
    assert roads.path("x", "y") == "xbcy"


@pytest.mark.parametrize(
    ("tags", "truck_banned", "car_banned"),
    [
        ("restriction=no_left_turn except=hgv", False, True),
        ("restriction=no_left_turn except=psv;bicycle", True, True),
        ("restriction=no_left_turn except=bicycle; motorcar", True, False),
        ("restriction:hgv=no_left_turn", True, False),
        ("type=restriction:hgv restriction=no_left_turn", True, False),
        ("restriction:bicycle=no_left_turn", False, False),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", True, False),
        ("restriction=no_left_turn_on_red", False, False),
    ],
)
def test_whom_a_restriction_binds(tags, truck_banned, car_banned):
    for profile, banned in (("truck", truck_banned), ("car", car_banned)):
        roads = town(BLOCK, relations=[("ab b db", tags)], profile=profile)
        assert roads.path("a", "d") == ("abced" if banned else "abd")
        assert not roads.network.found


def test_no_entry_and_no_exit_take_several_ways():
    entry = town(GRID, relations=[("ef,fb,jf f fg", "restriction=no_entry")])
    assert all("fg" not in entry.path(start, "h") for start in "ebj")
    exit_ = town(GRID, relations=[("ef f fg,fb,jf", "restriction=no_exit")])
    assert all("ef" not in exit_.path("e", end) for end in "gbj")


@pytest.mark.parametrize(
    ("members", "tags", "why"),
    [
        ("ab b", "restriction=no_left_turn", "lacks a from way or a to way"),
        ("ab b de", "restriction=no_left_turn", "do not meet"),
        ("ab c bc", "restriction=no_left_turn", "do not meet"),
        ("ab b zz", "restriction=no_left_turn", "way 999 is not in the file"),
        ("ab,bc b db", "restriction=no_left_turn", "several from ways"),
        ("ab b,c db", "restriction=no_left_turn", "one via node"),
        ("ab b db", "restriction=give_way", "neither no_ nor only_"),
        ("ab b db", "", "neither no_ nor only_"),
    ],
)
def test_malformed_restrictions_are_counted_and_listed(members, tags, why):
    roads = town(BLOCK, relations=[(members, tags)])
    (finding,) = roads.found("dropped restriction")
    assert why in finding.detail
    assert finding.lonlat is not None
    assert "1 turn restrictions could not be used (relation 1)" in roads.log.warnings[0]


def test_a_restriction_on_ways_that_were_not_split_follows_its_name():
    roads = town(BLOCK, ways={"abc": "", "bdec": ""}, banned=["abd"])
    assert (roads.path("a", "d"), roads.path((175, -100), (100, -25))) == ("abced", "b")


SPUR = """
    d
    |
a---b-------c---e-----------f
"""


@pytest.mark.parametrize(
    ("policy", "path"), [("dead_ends", "abcefecbd"), ("anywhere", "abcbd"), ("none", None)]
)
def test_u_turn_policy(policy, path):
    assert town(SPUR, banned=["abd"], u_turns=policy).path((25, -100), (100, -25)) == (
        path and path[1:-1]
    )


def test_u_turns_at_junctions_on_request_unless_a_sign_forbids_them():
    drawing = """
    d   x
    |   |
    |   |
    |   |
a---b---c-----------e
    """
    settings = {"u_turns": "junctions", "path": "shortest"}
    assert town(drawing, banned=["abd"], **settings).path("a", "d") == "abcbd"
    assert town(drawing, banned=["abd", "bcb"], **settings).path("a", "d") == "abcxcbd"


def test_turns_across_traffic_cost_more_on_either_side_of_the_road():
    drawing = """
    l
    |
a---b---s
    |
    r
    """
    for side, left_s, right_s in (("right", 10, 5), ("left", 5, 10)):
        roads = town(drawing, driving_side=side)
        straight, left, right = (roads.leg("a", end).seconds for end in "slr")
        assert (left - straight, right - straight) == pytest.approx((left_s, right_s), abs=0.05)
    assert town(drawing, turn_factor=0).leg("a", "l").seconds == pytest.approx(28.8, abs=0.01)


@pytest.mark.parametrize(
    "table",
    [
        {"streets": ["ab,db"]},
        {"streets": ["ab+ db-"]},
        {"From_ID": ["ab"], "To_ID": ["db"], "rule": ["no_left_turn"]},
        {"from": ["ab"], "via": [None], "to": ["db"], "banned": ["yes"]},
        {"from": ["ab"], "to": ["bc"], "rule": ["only"]},
        {"Edge1End": ["Y"], "Edge1FID": ["ab"], "Edge2FID": ["db"], "Edge3FID": [0]},
        {"streets": ["ab,db"], "delay_min": [5]},
    ],
)
def test_forms_of_turn_table(table):
    roads = street_town(BLOCK, turns=pd.DataFrame(table))
    assert (roads.path("a", "d"), roads.path("d", "a")) == ("abced", "dba")


def test_a_small_turn_delay_is_paid_and_reported():
    table = pd.DataFrame({"streets": ["ab,db,de"], "delay_s": ["1,5"]})
    plain, delayed = street_town(BLOCK), street_town(BLOCK, turns=table)
    end = (125, 0)
    assert delayed.leg("a", end).seconds - plain.leg("a", end).seconds == pytest.approx(1.5)
    assert delayed.leg("a", (100, -5)).seconds == plain.leg("a", (100, -5)).seconds


@pytest.mark.parametrize(
    "line", ["(60 -98, 103 -97, 102 -60)", "(50 -100, 100 -50)", "(0 -100, 100 -100, 100 0)"]
)
def test_a_line_drawn_through_a_turn_bans_it(line):
    roads = street_town(BLOCK, turns=shapes(f"LINESTRING {line}"))
    assert (roads.path("a", "d"), roads.path("d", "a")) == ("abced", "dba")


def test_a_line_drawn_across_a_dual_carriageway_or_back_on_itself_bans_the_u_turn():
    across = dual(turns=shapes("LINESTRING (60 -200, 100 -200, 100 0, 60 0)"))
    assert across.path((25, -200), (25, 0)) == "bchg"
    hook = shapes("LINESTRING (250 -102, 298 -100, 250 -98)")
    roads = town(SPUR, banned=["abd"], u_turns="anywhere", turns=hook)
    assert roads.path("a", "d") == "abcecbd"


def test_rows_that_fit_no_turn_or_several_are_reported():
    layer = street_layer(GRID, ["efgh", "bfj", "abcd", "ijkl"])
    table = pd.DataFrame({"streets": ["efgh,bfj", "abcd,ijkl", "abcd,nope"]})
    roads = street_town(GRID, layer, turns=table)
    assert [item.kind for item in roads.network.found] == ["ambiguous turn"] + 2 * [
        "dropped restriction"
    ]
    assert "Turns row 3: No street has the id nope." in roads.log.warnings
    assert roads.network.turns["rule"].tolist() == 4 * ["no"] + 2 * ["dropped"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"streets": ["ab,db"], "delay_s": ["soon"]}, 'row 1: delay_s "soon" is not a number'),
        ({"streets": ["ab,db"], "delay_s": [float("inf")]}, "is not a number"),
        ({"streets": ["ab,db"], "delay_s": [1e30]}, "over a day"),
        ({"streets": ["ab,db"], "delay": [3]}, "has no unit"),
        ({"streets": ["ab,db"], "rule": ["maybe"]}, "is not known"),
        ({"what": ["ab,db"]}, "neither street ids nor lines"),
    ],
)
def test_bad_turn_tables_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        street_town(BLOCK, turns=pd.DataFrame(table))

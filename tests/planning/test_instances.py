"""Benchmark files."""

import csv
import itertools
import json
import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milkrun.algorithms.checks import check_problem
from milkrun.errors import InputError
from milkrun.planning import solve
from milkrun.planning.instances import parse_instance, read_instance

SOLOMON = """TINY
VEHICLE
NUMBER CAPACITY
2 10
CUSTOMER
CUST NO. X Y DEMAND READY DUE SERVICE
0 0 0 0 0 100 0
1 1 1 6 0 50 5
2 3 4 6 10 20 5
"""
VRPLIB = """NAME : tiny
DIMENSION : 3
VEHICLES : 1
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2
3 0 4
5 6 0
DEMAND_SECTION
1 6
2 0
3 6
DEPOT_SECTION
2
-1
EOF
"""
DEPOTS = "2 1 2 2\n0 10\n30 10\n1 1 0 0 5 1 2 1 2\n2 21 0 0 5 1 2 1 2\n3 0 0 0 0\n4 20 0 0 0\n"
PERIODIC = "1 1 2 3\n0 10\n0 10\n0 10\n0 0 0 0 0 0 0\n1 3 4 0 6 1 1 4\n2 0 2 0 6 2 2 6 3\n"


def solved(content, tmp_path, **options):
    (tmp_path / "instance").write_text(content)
    return solve(tmp_path / "instance", iterations=300, threads=1, **options)


def test_solomon_exact_truncated_and_cut(tmp_path):
    assert solved(SOLOMON, tmp_path)["cost"] == round(2 * math.sqrt(2) + 10, 2)
    assert solved(SOLOMON, tmp_path, round="dimacs")["cost"] == 12.8
    assert solved(SOLOMON, tmp_path, first=1)["routes"] == [
        {"day": 1, "depot": 0, "customers": [1]}
    ]


def test_times_round_up_and_distances_to_the_nearest():
    problem = parse_instance(SOLOMON)
    exact = math.sqrt(2) * problem.scale.minute
    assert (problem.time[0, 2, 0], problem.distance[0, 2, 0]) == (math.ceil(exact), round(exact))


def test_a_vrplib_vehicle_count_binds_except_under_time(tmp_path):
    assert not solved(VRPLIB, tmp_path)["feasible"]
    found = solved(VRPLIB, tmp_path, objective="time")
    assert (found["feasible"], found["vehicles"], found["cost"]) == (True, 2, 3 + 1 + 4 + 6)


def test_cordeau_depots(tmp_path):
    routes = solved(DEPOTS, tmp_path, objective="time")["routes"]
    assert [(route["depot"], route["customers"]) for route in routes] == [(0, [1]), (1, [2])]


def test_cordeau_patterns_have_day_one_leftmost(tmp_path):
    routes = solved(PERIODIC, tmp_path, objective="time")["routes"]
    assert [(r["day"], r["customers"]) for r in routes] == [(1, [1]), (2, [2]), (3, [2])]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (VRPLIB.replace("EOF", "PRIZE_SECTION\n1 5"), "PRIZE_SECTION is not supported"),
        (VRPLIB.replace("5 6 0\n", ""), "should hold 9 values"),
        (SOLOMON.replace("10 20 5", "10 nan 5"), "line 9"),
        (PERIODIC.rsplit("2 0 2", 1)[0], "promises 3"),
        ("id,x,y\n1,2,3", "not a Solomon"),
    ],
)
def test_faulty_files(content, cause):
    with pytest.raises(InputError, match=cause):
        parse_instance(content)


WORDS = st.sampled_from(["", "0", "-1", "2", "1e11", "1e-9", "0.5", "nan", "inf", "EOF", "\n", ":"])


@settings(max_examples=500)
@given(st.sampled_from([SOLOMON, VRPLIB, DEPOTS, PERIODIC]), st.data())
def test_any_text_gives_a_sound_problem_or_an_input_error(content, data):
    words = content.replace("\n", " \n ").split(" ")
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(WORDS | st.text(max_size=4))
    try:
        problem = parse_instance(" ".join(words))
    except InputError:
        return
    check_problem(problem)


def test_one_file_of_each_published_family(shared):
    with (shared / "data/vrp/best_known.csv").open() as file:
        families = itertools.groupby(csv.DictReader(file), lambda row: row["file"].split("/")[0])
        firsts = [next(rows) for _, rows in families]
    for row in firsts:
        problem = read_instance(
            shared / "data/vrp" / row["file"], row["round"], 30, row["objective"]
        )
        assert len(problem.customers) == 30
    found = solve(shared / "data/vrp/solomon100/C101.txt", iterations=5000, threads=1)
    assert (found["vehicles"], found["cost"]) == (10, 828.94)


def test_the_command_prints_only_json_and_loads_no_table_library(tmp_path):
    solved(SOLOMON, tmp_path)
    script = (
        "import sys; from milkrun.planning.cli import main; "
        "sys.exit(main() or 'pandas' in sys.modules)"
    )
    command = [sys.executable, "-c", script, "solve", "instance", "--iterations=50", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert list(json.loads(done.stdout)) == ["cost", "vehicles", "feasible", "routes"]

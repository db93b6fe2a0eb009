"""Evaluate plan, planning again, and Route sheets, from the toolbox."""

import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
from corner_shops import ARABIC, CREDIT, NAMES, tool_inputs
from qgis.core import QgsProcessingException
from qgis_tools import Log, rows, run_tool

from milkrun.plugin.planmap.groups import PlanMap
from milkrun.plugin.printing.pages import wrapped

FIGURES = ("DRIVE_MIN", "TOTAL_MIN", "KM", "ROUTE_COUNT", "SERVED_COUNT", "PROBLEM_COUNT")


@pytest.fixture
def job(tmp_path):
    return tool_inputs(tmp_path)


def orders(result, day="even"):
    stops = sorted(rows(result["STOPS"]), key=lambda stop: stop["seq"])
    numbers = sorted({stop["route"] for stop in stops if stop["day"] == day})
    return [
        "".join(stop["customer"] for stop in stops if (stop["day"], stop["route"]) == (day, number))
        for number in numbers
    ]


def assign(job, *routes):
    lines = (f"daily,{number},{shop}" for number, shops in enumerate(routes, 1) for shop in shops)
    job["ASSIGNMENT"].write_text("\n".join(["day,route,customer", *lines]))


def test_broken_rules_are_written_down_and_do_not_stop_the_run(job):
    assign(job, "bcdea", "b")
    result = run_tool("evaluateplan", **job)
    problems = {stop["customer"]: stop["problems"] for stop in rows(result["STOPS"])}
    assert "late" in problems["a"]
    assert "doubled" in problems["b"]
    assert not problems["c"]
    assert "overloaded: 65" in rows(result["ROUTES"])[0]["problems"]
    assert {(own["customer"], own["reason"]) for own in rows(result["UNSERVED"])} == {
        ("f", "missed")
    }


def test_reordering_mends_each_route_and_moves_nobody(job):
    assign(job, "cba", "efd")
    before = run_tool("evaluateplan", **job)
    after = run_tool("evaluateplan", **job, REORDER=True, ITERATIONS=200)
    assert [sorted(route) for route in orders(after)] == [list("abc"), list("def")]
    assert (before["PROBLEM_COUNT"], after["PROBLEM_COUNT"]) == (2, 0)
    assert after["KM"] < before["KM"]


def test_one_day_s_stops_on_the_map_stand_for_the_whole_plan_with_their_edits(job, project):
    first = run_tool("evaluateplan", load=True, PLAN="TEMPORARY_OUTPUT", **job)
    layer = PlanMap.all(project)[0].layer("even", "stops")
    for given in (first["PLAN"], first["STOPS"], layer):
        again = run_tool("evaluateplan", **job | {"ASSIGNMENT": given})
        assert [again[name] for name in FIGURES] == [first[name] for name in FIGURES]
    layer.startEditing()
    (stop,) = layer.getFeatures("customer = 'c'")
    for field, value in {"route": 2, "seq": 4}.items():
        layer.changeAttributeValue(stop.id(), layer.fields().indexOf(field), value)
    edited = run_tool("evaluateplan", **job | {"ASSIGNMENT": layer})
    layer.rollBack()
    assert (orders(edited), orders(edited, "odd")) == (["ab", "fedc"], ["abc", "fed"])


def test_plan_routes_starts_from_a_plan_and_lists_the_changes(job):
    start, log = run_tool("evaluateplan", **job)["PLAN"], Log()
    del job["ASSIGNMENT"]
    again = {"START": start, "LOST_ROUTES": "even:2", "LOCK_ROUTES": "odd", "MAX_MOVED": 0}
    result = run_tool("planroutes", log, **job, **again, ITERATIONS=200)
    changes = rows(f"{result['PLAN']}|layername=changes")
    assert [own["from_route"] for own in changes if own["change"] == "vehicle"] == [2]
    assert "Route 2 passes from" in log.text
    assert orders(result, "odd") == ["abc", "fed"]


def test_a_pdf_is_written_for_each_route_and_its_names_stay_text(job, tmp_path, project):
    plan = run_tool("evaluateplan", **job)["PLAN"]
    result = run_tool("routesheets", PLAN=plan, FOLDER=tmp_path / "sheets", PAPER="Letter")
    pdfs = sorted(Path(result["FOLDER"]).glob("*.pdf"))
    assert [file.read_bytes()[:4] for file in pdfs] == [b"%PDF"] * 4
    assert all(file.name in Path(result["INDEX"]).read_text("utf-8") for file in pdfs)
    assert project.count() == 0
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = "".join(
        subprocess.check_output(["pdftotext", "-raw", pdf, "-"], text=True) for pdf in pdfs
    )
    text = "".join(unicodedata.normalize("NFKC", text).split())
    assert all("".join(name.split()) in text for name in (*NAMES[2:], "Finish at Dairy", CREDIT))
    assert set(ARABIC) - {" "} <= set(text)
    assert "van42" not in text


def test_cancelled_sheets_leave_no_file(job, tmp_path):
    plan = run_tool("evaluateplan", **job)["PLAN"]
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run_tool("routesheets", Log(cancel_at=10), PLAN=plan, FOLDER=tmp_path / "sheets")
    assert list((tmp_path / "sheets").iterdir()) == []


def test_a_file_that_is_no_plan_is_named(job, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"customers\.csv.*not a whole plan"):
        run_tool("routesheets", PLAN=job["CUSTOMERS"], FOLDER=tmp_path)


def test_long_text_is_wrapped_and_none_is_lost():
    text = "Avenida Bernardo Ossandón " + "x" * 40
    lines = wrapped(text, 25, 8)
    assert len(lines) > 3
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")

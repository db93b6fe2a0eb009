"""Compare solvers from the toolbox, and what the other tools show of a solver's findings."""

from pathlib import Path

import pytest
from corner_shops import tool_inputs
from qgis.core import QgsProcessingException
from qgis_tools import Log, rows, run_tool

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def job(tmp_path):
    return tool_inputs(tmp_path) | {"ITERATIONS": 10}


def test_the_table_the_report_and_the_saving(job):
    log = Log()
    result = run_tool("comparesolvers", log, **job, SOLVERS="tabu", PARAMETERS="tabu.tenure=3")
    table = {(row["day"], row["solver"]): row for row in rows(result["TABLE"])}
    assert list(table) == [
        (day, who) for day in ("even", "odd", "all") for who in ("today", "tabu")
    ]
    today, tabu = (table["all", solver]["drive_min"] for solver in ("today", "tabu"))
    assert result["SAVING_PCT"] == pytest.approx(100 * (1 - tabu / today), abs=0.01)
    assert "Convergence" in Path(result["REPORT"]).read_text(encoding="utf-8")
    assert "tabu.tenure=3" in log.text
    assert log.percents == sorted(log.percents)


def test_one_solver_of_one_day_is_on_the_map_and_a_rerun_replaces_it(job, project, tmp_path):
    file = tmp_path / "race.gpkg"
    for solvers in (["tabu", "swarm-pareto"], ["nearest"]):
        run_tool("comparesolvers", load=True, **job, SOLVERS=solvers, SEEDS=1, LAYERS=file)
        (group,) = project.layerTreeRoot().findGroups()
        days = group.findGroup("Routes").findGroups()
        assert [own.name() for own in days[1].findGroups()] == ["today", *solvers]
        (shown,) = [node.layer() for day in days for node in day.findLayers() if node.isVisible()]
        assert shown.name() in solvers
        assert [row["day"] for row in rows(shown)] == ["even", "even"]
        assert len(shown.renderer().categories()) == 2
    assert rows(f"{file}|layername=compare_routes_tabu") == []


def test_a_refusal_is_a_warning(job):
    shops = job["CUSTOMERS"].read_text(encoding="utf-8").replace('"even,odd"', "either", 1)
    job["CUSTOMERS"].write_text(shops, encoding="utf-8")
    log, alone = Log(), job | {"ASSIGNMENT": None}
    result = run_tool("comparesolvers", log, **alone, SOLVERS=["tabu", "auto"], TABLE=TEMPORARY)
    assert (result["REFUSED_COUNT"], result["SAVING_PCT"]) == (1, None)
    assert any(line.startswith("tabu did not run") for line in log.warnings)
    assert {row["solver"] for row in rows(result["TABLE"])} == {"auto"}


def test_a_cancel_changes_no_output(job, tmp_path):
    outputs = {"REPORT": tmp_path / "r.html", "LAYERS": tmp_path / "r.gpkg"}
    log = Log(cancel_at=70)
    with pytest.raises(QgsProcessingException):
        run_tool("comparesolvers", log, **job, **outputs, SOLVERS="nearest,tabu")
    assert "only the solvers that had finished" in log.text
    assert not any(path.exists() for path in outputs.values())


def test_a_plan_of_the_front_is_loaded_from_a_comparison_and_from_a_plan(job):
    del job["ASSIGNMENT"]
    layers = run_tool("comparesolvers", **job, SOLVERS="swarm-pareto", SEEDS=1)["LAYERS"]
    made = run_tool("planroutes", **job, SOLVER="swarm-pareto")["PLAN"]
    last = rows(f"{layers}|layername=compare_front")[-1]
    for source in (f"{layers}|layername=compare_choices", layers, made):
        picked = run_tool("evaluateplan", **job, ASSIGNMENT=source, PICK=last["choice"])
        drives = [row["drive_min"] for row in rows(picked["ROUTES"]) if row["day"] == last["day"]]
        assert (sum(drives), max(drives)) == pytest.approx(
            (last["total"], last["longest"]), abs=0.03
        )
        assert picked["SERVED_COUNT"] == 12


def test_plan_routes_logs_the_proof(job):
    del job["ASSIGNMENT"]
    log = Log()
    run_tool("planroutes", log, **job, SOLVER="exact", PARAMETERS="start_share=0")
    assert "Even: proven optimal." in log.lines

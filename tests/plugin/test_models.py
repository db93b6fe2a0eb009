"""The models that ship, run as the toolbox runs them."""

import make_models
import pytest
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis_tools import Log, corner, grid_job, memory_layer, point, rows, run_tool, saved

from milkrun.plugin.planmap.groups import PlanMap
from milkrun.plugin.toolkit.model import MODELS

TEMPORARY = "TEMPORARY_OUTPUT"


def job(**changes):
    given = grid_job() | {"SECONDS": 0.2} | changes
    return {name: value for name, value in given.items() if name not in ("ITERATIONS", "THREADS")}


@pytest.mark.parametrize("key", make_models.SKETCHES)
def test_a_model_is_listed_valid_and_up_to_date(key, tmp_path):
    listed = QgsApplication.processingRegistry().algorithmById(f"milkrun:{key}")
    assert listed.validate() == (True, [])
    assert listed.destinationParameterDefinitions()
    make_models.build(key).toFile(str(tmp_path / "fresh.model3"))
    fresh, shipped = QgsProcessingModelAlgorithm(), QgsProcessingModelAlgorithm()
    assert fresh.fromFile(str(tmp_path / "fresh.model3"))
    assert shipped.fromFile(str(MODELS / f"{key}.model3"))
    assert [(p.name(), p.description(), p.help()) for p in shipped.parameterDefinitions()] == [
        (p.name(), p.description(), p.help()) for p in fresh.parameterDefinitions()
    ], "Run `make generated`."


def test_osm_file_to_route_sheets(tmp_path):
    nodes = ['<node id="{}" lon="{}" lat="{}"/>'.format(n + 1, *corner(n, 1)) for n in range(5)]
    way = "".join(f'<nd ref="{n + 1}"/>' for n in range(5)) + '<tag k="highway" v="residential"/>'
    osm = tmp_path / "town.osm"
    osm.write_text(f'<osm version="0.6">{"".join(nodes)}<way id="1">{way}</way></osm>')
    shops = [(point(2.5, 1), "near", 10), (point(3.5, 1), "heavy", 99)]
    customers = memory_layer("Point?crs=EPSG:4326&field=id:string&field=demand:int", shops)
    log, outputs = Log(), {"Plan:Plan": tmp_path / "plan.gpkg", "Sheets:Sheets": tmp_path / "out"}
    run_tool("osmtosheets", log, **job(CUSTOMERS=customers, OSM_FILE=osm), **outputs)
    assert len(list((tmp_path / "out").glob("*.pdf"))) == 1
    assert "Some customers are on no driver's sheet." in log.lines  # a condition on a total


def test_shapefile_to_checked_network_to_plan(tmp_path, project):
    log = Log()
    streets = saved(grid_job()["STREETS"], tmp_path / "streets.shp")
    outputs = dict.fromkeys(("Network:Network", "Check:Findings", "Plan:Plan"), TEMPORARY)
    run_tool("streetstoplan", log, load=True, **job(STREETS=streets), **outputs)
    (plan_map,) = PlanMap.all(project)
    assert plan_map.layer(plan_map.days[0], "stops").featureCount() == 6
    assert project.mapLayersByName("Findings")
    assert "Some customers are far from a usable road." not in log.lines


def test_plan_against_todays_routes():
    one_each = [(None, number + 1, 1, f"c{number}") for number in range(6)]
    today = memory_layer("None?field=route:int&field=seq:int&field=customer:string", one_each)
    results = run_tool("planagainsttoday", **job(TODAY=today), **{"Comparison:Savings": TEMPORARY})
    (row,) = rows(results["Comparison:Savings"])
    assert (row["vehicles_today"], row["vehicles_plan"], row["vehicles_change"]) == (6, 2, -4)
    assert row["km_plan"] == pytest.approx(run_tool("planroutes", **grid_job())["KM"], abs=0.01)


def test_what_a_closure_costs():
    shop = memory_layer("Point?crs=EPSG:4326", [(point(2.5, 0),)])
    works = memory_layer("Point?crs=EPSG:4326", [(point(1.5, 0),)])
    inputs = job(CUSTOMERS=shop, WORKS=works)
    (row,) = rows(
        run_tool("closurecost", **inputs, **{"Comparison:Cost": TEMPORARY})["Comparison:Cost"]
    )
    # There and back round one block: four more sides of 222 m.
    assert row["km_change"] == pytest.approx(0.89, abs=0.02)
    assert row["drive_min_change"] > 0

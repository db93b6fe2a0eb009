"""What a dialog fills in by itself."""

from qgis.core import QgsApplication
from qgis_tools import grid_job, memory_layer, run_tool

from milkrun.plugin.toolkit.dialog import likely_layers, likely_values, sure_fields


def filled(key, project):
    tool = QgsApplication.processingRegistry().algorithmById(f"milkrun:{key}")
    return {name: layer.name() for name, layer in likely_layers(tool, project).items()}


def test_each_sample_fills_in_its_own_tables(project, tmp_path):
    basic = {name: name.title() for name in ("STREETS", "TURNS", "CUSTOMERS", "DEPOTS", "VEHICLES")}
    run_tool("sampledata", load=True, SAMPLE="fleet", FOLDER=tmp_path)
    assert filled("planroutes", project) == basic | {"PRODUCTS": "Products", "TRAFFIC": "Traffic"}
    run_tool("sampledata", load=True, SAMPLE="dairy", FOLDER=tmp_path)
    assert filled("planroutes", project) == basic  # the other job's traffic would go unseen
    assert filled("evaluateplan", project)["ASSIGNMENT"] == "Today's routes (generated)"
    assert filled("closurecost", project)["WORKS"] == "Road works (generated)"


def test_the_samples_turns_and_trucks_are_not_offered_for_the_users_own_job(project, tmp_path):
    run_tool("sampledata", load=True, FOLDER=tmp_path)
    for name in ("STREETS", "CUSTOMERS", "DEPOTS"):
        project.addMapLayer(grid_job()[name])
    assert filled("planroutes", project) == {
        n: n.lower() for n in ("STREETS", "CUSTOMERS", "DEPOTS")
    }


def test_route_sheets_is_given_the_plan_on_the_map(project, tmp_path):
    run_tool("planroutes", load=True, **grid_job(), PLAN=tmp_path / "plan.gpkg")
    tool = QgsApplication.processingRegistry().algorithmById("milkrun:routesheets")
    assert likely_values(tool, project) == {"PLAN": str(tmp_path / "plan.gpkg")}


def test_a_name_must_fit_as_a_word_and_streets_must_be_lines(project):
    for uri, name in (
        ("Point", "road signs"),
        ("LineString", "Railroads"),
        ("Point", "shops_2024"),
    ):
        project.addMapLayer(memory_layer(uri, [], name))
    assert filled("planroutes", project) == {"CUSTOMERS": "shops_2024"}


def test_a_field_is_filled_in_only_when_there_is_no_doubt():
    assert sure_fields(["Code", "ServiceTime", "qty", "weight"]) == {
        "id": "Code",
        "unload_min": "ServiceTime",
    }

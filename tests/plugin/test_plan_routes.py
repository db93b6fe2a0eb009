"""Plan routes: what it takes from QGIS, and how it runs."""

import datetime

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, QEventLoop, QTime
from qgis_tools import (
    ROOT,
    Log,
    as_layer,
    corner,
    grid_job,
    memory_layer,
    point,
    rows,
    run_tool,
    saved,
)

from milkrun.algorithms.registry import solvers
from milkrun.planning import Monitor, Source
from milkrun.planning.options import Inputs, Search
from milkrun.plugin.shared_inputs import SOLVERS
from milkrun.plugin.toolkit.reading import read_layer
from milkrun.plugin.toolkit.writing import Content, write_files

SAMPLE = ROOT / "resources" / "sample"


def plan(log=None, **changes):
    return run_tool("planroutes", log, **grid_job() | changes)


def served(results):
    return sorted(row["customer"] for row in rows(results["STOPS"]))


def test_six_shops_of_ten_fill_two_trucks_of_thirty():
    log = Log()
    results = plan(log, ROUTES="TEMPORARY_OUTPUT", UNSERVED="TEMPORARY_OUTPUT")
    routes = rows(results["ROUTES"])
    assert [route["load"] for route in routes] == [30, 30]
    assert results["KM"] == pytest.approx(sum(leg["km"] for leg in rows(results["LEGS"])), abs=0.01)
    assert (results["VEHICLE_COUNT"], results["SERVED_COUNT"]) == (2, 6)
    assert results["UNSERVED"].featureCount() == 0
    assert "reason" in results["UNSERVED"].fields().names()
    assert "Trucks" in log.text
    assert log.percents[-1] == 100


def test_the_first_screen_is_short_and_every_option_is_in_reach():
    from milkrun.plugin.compat import ADVANCED

    tool = QgsApplication.processingRegistry().algorithmById("milkrun:planroutes")
    inputs = [one for one in tool.parameterDefinitions() if not one.isDestination()]
    assert [one.name() for one in inputs if not one.flags() & ADVANCED] == [
        *("STREETS", "OSM_FILE", "TURNS", "CUSTOMERS", "DEPOTS", "CAPACITY", "VEHICLES", "SECONDS")
    ]
    options = {*Inputs.__dataclass_fields__, *Search.__dataclass_fields__}
    assert options - {one.name().lower() for one in inputs} == {"roads", "road_options"}
    assert set(SOLVERS) == set(solvers())


def test_only_selected_customers_are_planned(project):
    layer = project.addMapLayer(grid_job()["CUSTOMERS"])
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    with pytest.raises(QgsProcessingException, match="no feature is selected"):
        plan(CUSTOMERS=selected)
    layer.selectByExpression("id in ('c1', 'c4')")
    assert served(plan(CUSTOMERS=selected)) == ["c1", "c4"]


def csv_of_shops(path, heading="id,lon,lat,demand"):
    lines = ["{},{},{},10".format(f"00{n}", *corner(n + 0.5, 1)) for n in range(3)]
    path.write_text("\n".join([heading, *lines]))
    return str(path)


def test_a_filter_on_a_table_with_no_geometry_holds(tmp_path):
    layer = QgsVectorLayer(csv_of_shops(tmp_path / "shops.csv"))
    assert not layer.isSpatial()
    layer.setSubsetString("id != '001'")
    assert served(plan(CUSTOMERS=layer)) == ["000", "002"]


def test_unsaved_edits_count(tmp_path):
    layer = QgsVectorLayer(csv_of_shops(tmp_path / "shops.csv"))
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("demand"), "31")
    assert [row["customer"] for row in rows(plan(CUSTOMERS=layer)["UNSERVED"])] == ["000"]


def test_a_messy_file_is_read_as_the_command_line_reads_it(tmp_path):
    lon, lat = (str(degrees).replace(".", ",") for degrees in corner(1.5, 1))
    text = f"Orders\n\nCode;Name;Longitude;Latitude;Qty\n007;سوپر مارکت;{lon};{lat};2,5\n"
    (tmp_path / "مشتری ها.csv").write_bytes(text.encode("cp1256"))
    (stop,) = rows(plan(CUSTOMERS=tmp_path / "مشتری ها.csv")["STOPS"])
    assert (stop["customer"], stop["name"], stop["demand"]) == ("007", "سوپر مارکت", 2.5)


def test_a_geopackage_of_several_tables_gives_each_input_its_own(tmp_path):
    job, file = grid_job(), tmp_path / "job.gpkg"
    names = ("DEPOTS", "STREETS", "CUSTOMERS")
    write_files({file: {name.lower(): Content(read_layer(job[name])) for name in names}}, Monitor())
    assert plan(**dict.fromkeys(names, file))["KM"] == plan()["KM"]
    with pytest.raises(QgsProcessingException, match=r"has the layers .* Name one"):
        plan(VEHICLES=file)


def test_a_field_that_the_dialog_filled_in_keeps_its_unit(tmp_path):
    file = csv_of_shops(tmp_path / "shops.csv", "id,lon,lat,Service (s)")
    stops = rows(plan(CUSTOMERS=file, CUSTOMER_UNLOAD_MIN="Service (s)")["STOPS"])
    assert stops[0]["unload_min"] == pytest.approx(10 / 60, abs=0.01)


def test_qt_times_and_nulls_are_read():
    uri = "Point?crs=EPSG:4326&field=id:integer&field=open:time&field=close:datetime"
    shuts = QDateTime(datetime.datetime(2024, 1, 1, 9, 45))
    layer = memory_layer(
        uri, [(point(1.5, 1), 1, QTime(9, 30), shuts), (point(2.5, 1), 2, None, None)]
    )
    stops = {row["customer"]: row for row in rows(plan(CUSTOMERS=layer)["STOPS"])}
    assert stops["1"]["windows"] == "09:30-09:45"
    assert "09:30:00" <= stops["1"]["serve"] <= "09:45:00"
    assert stops["2"]["windows"] == ""


@pytest.mark.parametrize("crs", ["EPSG:32633", "PROJ:+proj=utm +zone=33 +datum=WGS84 +units=us-ft"])
def test_any_crs_gives_the_same_figures(crs, project):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    import processing

    target = {"TARGET_CRS": QgsCoordinateReferenceSystem(crs), "OUTPUT": "memory:"}
    moved = processing.run("native:reprojectlayer", {"INPUT": grid_job()["STREETS"], **target})
    assert plan(STREETS=moved["OUTPUT"])["KM"] == pytest.approx(plan()["KM"], abs=0.002)


def test_a_layer_with_no_crs_is_refused():
    streets = grid_job()["STREETS"]
    streets.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match="CRS"):
        plan(STREETS=streets)


def test_curved_measured_and_empty_streets_are_read():
    ends = "14.4 35.9 1, 14.402 35.9005 2, 14.404 35.9 3"
    streets = memory_layer(
        "CompoundCurveM?crs=EPSG:4326", [(f"CompoundCurveM(CircularStringM({ends}))",), (None,)]
    )
    shop = memory_layer("Point?crs=EPSG:4326", [(point(2, 0),)])
    results = plan(STREETS=streets, CUSTOMERS=shop)
    assert next(as_layer(results["LEGS"]).getFeatures()).geometry().constGet().numPoints() > 5


def test_fields_can_be_chosen_by_hand(tmp_path):
    file = csv_of_shops(tmp_path / "shops.csv", "id,east,north,crates")
    results = plan(CUSTOMERS=file, CUSTOMER_DEMAND="crates", FIELDS="lon=east; customers.lat=north")
    assert [route["load"] for route in rows(results["ROUTES"])] == [30]


def test_rows_in_errors_are_those_of_the_layer():
    shops = [(point(1.5, 1), "a", 1), (point(2.5, 1), "b", -4)]
    layer = memory_layer("Point?crs=EPSG:4326&field=id:string&field=demand:integer", shops)
    with pytest.raises(QgsProcessingException, match=r'"b" \(row 2\).*-4'):
        plan(CUSTOMERS=layer)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"STREETS": None}, "Choose a street layer"),
        ({"OSM_FILE": "town.pbf"}, "not both"),
        ({"STREETS": "nowhere.shp"}, "neither a layer nor a file"),
        ({"DEPOTS": None}, r"Depots \(DEPOTS\): this is needed"),
        ({"SOLVER": "guess"}, "Choose from auto, ants"),
        ({"SECONDS": "soon"}, "is not a number"),
        ({"FIELDS": "demand"}, "cannot be read"),
        ({"FIELDS": "products.price=eur"}, 'no table "products"'),
        ({"PARAMETERS": "ants=many"}, "cannot be read"),
    ],
)
def test_bad_input_gets_a_message_and_no_traceback(change, message):
    with pytest.raises(QgsProcessingException, match=message) as caught:
        plan(**change)
    assert "Traceback" not in str(caught.value)


def test_a_shapefile_that_lacks_a_part_is_named(tmp_path):
    streets = saved(grid_job()["STREETS"], tmp_path / "streets.shp")
    (tmp_path / "streets.shx").unlink()
    with pytest.raises(QgsProcessingException, match=r"\.shx"):
        plan(STREETS=streets)


def test_a_solver_is_chosen_by_word_or_by_position():
    by_word, by_position = (plan(SOLVER=given) for given in ("nearest", SOLVERS.index("nearest")))
    assert rows(by_word["STOPS"]) == rows(by_position["STOPS"])


def test_cancel_changes_no_output_and_keeps_the_best_plan(tmp_path):
    out = tmp_path / "plan.gpkg"
    plan(PLAN=out)
    before = out.read_bytes()
    log = Log(cancel_when="Searching")
    with pytest.raises(QgsProcessingException, match="Cancelled") as caught:
        run_tool("planroutes", log, **grid_job(60) | {"ITERATIONS": 1_000_000, "PLAN": out})
    assert out.read_bytes() == before
    spare = str(caught.value).split('"')[1]
    assert len(rows(f"{spare}|layername=stops")) == 60


def test_background_runs_give_the_same_plan_and_do_not_crash(project):
    job = grid_job()
    expected = plan()["KM"]
    tool = QgsApplication.processingRegistry().algorithmById("milkrun:planroutes")
    for name in ("STREETS", "CUSTOMERS", "DEPOTS"):
        job[name] = project.addMapLayer(job[name]).id()
    outcomes, loop = [], QEventLoop()
    for _ in range(3):  # the pool's thread is used again, as in a batch
        context, log = QgsProcessingContext(), Log()
        context.setProject(project)
        task = QgsProcessingAlgRunnerTask(tool, job, context, log)
        task.executed.connect(lambda ok, results: outcomes.append((ok, results.get("KM"))))
        task.executed.connect(loop.quit)
        QgsApplication.taskManager().addTask(task)
        loop.exec()
    assert outcomes == [(True, expected)] * 3


def test_a_saved_network_brings_its_bans_and_takes_more():
    def ban(*places):
        line = ", ".join("{} {}".format(*corner(*place)) for place in places)
        return memory_layer("LineString?crs=EPSG:4326", [(f"LineString({line})",)])

    shop = {"CUSTOMERS": memory_layer("Point?crs=EPSG:4326", [(point(1, 0.5),)])}
    left, straight = ban((0.8, 0), (1, 0), (1, 0.2)), ban((0.2, 0), (0, 0), (0, 0.2))
    network = run_tool("networkfromstreets", STREETS=grid_job()["STREETS"], TURNS=left)["NETWORK"]
    free, banned = plan(**shop)["DRIVE_MIN"], plan(**shop, TURNS=left)["DRIVE_MIN"]
    assert plan(**shop, STREETS=network)["DRIVE_MIN"] == banned > free
    assert plan(**shop, STREETS=network, TURNS=straight)["DRIVE_MIN"] > banned


def test_a_matrix_from_the_matrix_tool_replaces_the_streets():
    job = grid_job()
    places = {"POINTS": job["CUSTOMERS"], "DEPOTS": job["DEPOTS"]}
    matrix = run_tool("odmatrix", STREETS=job["STREETS"], **places)["MATRIX"]
    given = plan(STREETS=None, MATRIX=matrix)
    assert given["DRIVE_MIN"] == pytest.approx(plan()["DRIVE_MIN"], abs=0.05)


def test_the_fleet_sample_plans_as_it_does_from_python(tmp_path):
    from milkrun import planning

    town = run_tool("sampledata", SAMPLE="fleet", FOLDER=tmp_path)
    tables = {name: town[name] for name in town if name not in ("FOLDER", "CLOSURES")}
    search = {"ITERATIONS": 1500, "THREADS": 1, "OBJECTIVE": "profit"}
    results = run_tool("planroutes", **tables, **search)
    tables["ROADS"] = Source(SAMPLE / "streets.gpkg")
    del tables["STREETS"]
    direct = planning.plan(**{name.lower(): value for name, value in (tables | search).items()})
    assert results["PROFIT"] == direct.totals["profit"] > 0
    assert results["PROBLEM_COUNT"] == 0
    assert 0 < results["FRESHNESS"] < 1
    assert set(direct.unserved.reason) <= {"not worth it"}

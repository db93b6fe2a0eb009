"""The road tools, in real QGIS."""

import pandas as pd
import pytest
from overpass import overpass
from qgis.core import QgsApplication, QgsProcessingException
from qgis_tools import Log, as_layer, memory_layer, rows, run_tool
from towns import PLANE, osm_text, places, shapes, street_layer

from milkrun.network.osm import overpass as client

BLOCK = """
    d---e
    |   |
a---b---c

        x-y
"""
TEMPORARY = "TEMPORARY_OUTPUT"


def layer(kind, frame, name="layer"):
    columns = [column for column in frame if column != "geometry"]
    uri = f"{kind}?crs=EPSG:32632" + "".join(f"&field={column}:string" for column in columns)
    frame = frame.to_crs(32632)
    return memory_layer(
        uri, zip(frame.geometry.to_wkt(), *map(frame.get, columns), strict=True), name
    )


def points(marks):
    spots = {**places(BLOCK), "far": (9000, 0)}
    return layer(
        "Point", shapes(*("POINT ({} {})".format(*spots[m]) for m in marks), id=list(marks))
    )


def km(**roads):
    matrix = run_tool("odmatrix", POINTS=points("ad"), MATRIX=TEMPORARY, **roads)["MATRIX"]
    return [round(row["km"], 2) for row in rows(matrix)]


@pytest.fixture
def osm_file(tmp_path):
    (path := tmp_path / "town.osm").write_text(osm_text(BLOCK, banned=["abd"]))
    return path


@pytest.fixture
def streets():
    return layer(
        "LineString", street_layer(BLOCK, oneway=["B"] * 6, fclass=["primary"] * 6), "streets"
    )


def test_a_network_from_osm_keeps_its_ban_for_the_next_tool(osm_file, tmp_path):
    made = run_tool("networkfromosm", OSM_FILE=osm_file, NETWORK=tmp_path / "network.gpkg")
    assert (made["EDGE_COUNT"], made["TURN_COUNT"], made["KM"]) == (6, 1, 0.55)
    assert km(STREETS=made["NETWORK"]) == km(OSM_FILE=osm_file) == [0, 0.4, 0.2, 0]


def test_a_drawn_ban_adds_to_a_saved_networks_own(osm_file, tmp_path):
    made = run_tool("networkfromosm", OSM_FILE=osm_file, NETWORK=tmp_path / "network.gpkg")
    drawn = layer("LineString", shapes("LINESTRING (100 -50, 100 -100, 50 -100)"))
    assert km(STREETS=made["NETWORK"], TURNS=drawn, U_TURNS="anywhere") == [0, 0.4, 0.4, 0]


def test_streets_and_a_drawn_ban_become_two_layers_that_the_next_tool_takes(streets):
    drawn, log = layer("LineString", shapes("LINESTRING (50 -100, 100 -100, 100 -50)")), Log()
    outputs = {"EDGES": TEMPORARY, "TURN_TABLE": TEMPORARY}
    made = run_tool("networkfromstreets", log, STREETS=streets, TURNS=drawn, **outputs)
    assert "read as geofabrik" in log.text
    assert km(STREETS=made["EDGES"], TURNS=made["TURN_TABLE"]) == [0, 0.4, 0.2, 0]


def test_an_unsaved_edit_to_a_network_is_planned_on(streets, project):
    made = run_tool("networkfromstreets", load=True, STREETS=streets, NETWORK=TEMPORARY)
    (edges,) = project.mapLayers().values()
    assert edges.renderer().type() == "categorizedSymbol"
    assert km(STREETS=made["NETWORK"]) == [0, 0.2, 0.2, 0]
    edges.startEditing()
    closing = next(edges.getFeatures("\"street\" = 'db'"))
    edges.changeAttributeValue(closing.id(), edges.fields().indexOf("direction"), "closed")
    assert km(STREETS=edges) == [0, 0.4, 0.4, 0]
    edges.rollBack()


def test_download_by_extent_or_around_points(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "cache_folder", lambda: tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with overpass((200, osm_text(BLOCK, banned=["abd"]))) as server:
        for area in ({"EXTENT": "10.9,11.1,47.9,48.1 [EPSG:4326]"}, {"AROUND": points("ad")}):
            made = run_tool("downloadnetwork", ENDPOINT=server.url, NETWORK=TEMPORARY, **area)
            assert km(STREETS=made["NETWORK"]) == [0, 0.4, 0.2, 0]
        with pytest.raises(QgsProcessingException, match="give one of a place name"):
            run_tool("downloadnetwork", ENDPOINT=server.url)
    assert "(47.90000,10.90000,48.10000,11.10000)" in server.queries[0]


def test_check_counts_and_draws_the_faults(streets, project):
    inputs = {"STREETS": streets, "CUSTOMERS": points(["a", "far"])}
    found = run_tool("checknetwork", load=True, FINDINGS=TEMPORARY, CUT_OFF=TEMPORARY, **inputs)
    assert (found["ISLANDS"], found["TRAPS"], found["FAR_CUSTOMERS"]) == (1, 0, 1)
    assert [row["street"] for row in rows(found["CUT_OFF"])] == ["xy"]
    legend = as_layer(found["FINDINGS"]).renderer().categories()
    assert [category.value() for category in legend] == ["island", "far from a road"]


@pytest.mark.parametrize(("lines", "length_m"), [("straight", 141), ("paths", 400)])
def test_matrix_lines_between_separate_origins_and_destinations(osm_file, lines, length_m):
    ends = {"POINTS": points("a"), "DESTINATIONS": points(["d", "far"])}
    result = run_tool("odmatrix", OSM_FILE=osm_file, LINES=lines, MATRIX=TEMPORARY, **ends)
    reached, lost = as_layer(result["MATRIX"]).getFeatures()
    line = shapes(reached.geometry().asWkt()).set_crs(4326, allow_override=True).to_crs(PLANE)
    assert line.length[0] == pytest.approx(length_m, abs=1)
    assert (lost["to_id"], bool(lost["minutes"]), result["UNREACHABLE"]) == ("far", False, 1)


def test_matrix_as_csv_over_two_tables(osm_file, tmp_path):
    out = tmp_path / "matrix.csv"
    result = run_tool(
        "odmatrix", OSM_FILE=osm_file, POINTS=points("a"), DEPOTS=points("d"), MATRIX=out
    )
    assert (result["MATRIX"], result["PAIRS"]) == (str(out), 4)
    assert pd.read_csv(out)["km"].tolist() == pytest.approx([0, 0.4, 0.2, 0], abs=0.001)


def test_no_roads_is_a_clear_error_and_cancel_writes_nothing(osm_file, tmp_path):
    with pytest.raises(QgsProcessingException, match="Choose a street layer"):
        run_tool("checknetwork")
    out = tmp_path / "network.gpkg"
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run_tool("networkfromosm", Log(cancel_at=10), OSM_FILE=osm_file, NETWORK=out)
    assert not out.exists()


def test_the_dialog_shows_the_fields_that_a_run_would_take(streets, project):
    project.addMapLayer(streets)
    tool = QgsApplication.processingRegistry().createAlgorithmById("milkrun:networkfromstreets")
    wrappers = (dialog := tool.createCustomParametersWidget(None)).mainWidget().wrappers
    shown = [wrappers[f"{role}_FIELD"].parameterValue() for role in ("DIRECTION", "CLASS", "SPEED")]
    assert [field or None for field in shown] == ["oneway", "fclass", None]
    dialog.close()


def test_a_curved_street_with_measures_is_read_along_its_curve():
    arc = "CompoundCurveM (CircularStringM (500000 5e6 0, 500100 5000100 1, 500200 5e6 2))"
    curved = memory_layer("CompoundCurveM?crs=EPSG:32632", [(arc,)])
    made = run_tool("networkfromstreets", STREETS=curved, NETWORK=TEMPORARY)
    assert rows(made["NETWORK"])[0]["length_m"] == pytest.approx(314.2, abs=0.5)

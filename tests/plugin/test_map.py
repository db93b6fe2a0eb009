"""A plan on the map, judged by the pixels that QGIS draws."""

import numpy as np
import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis_tools import corner, grid_job, memory_layer, point, run_tool

from milkrun.planning.colours import RED, route_colour
from milkrun.plugin.planmap.groups import PlanMap

SHOPS = "Point?crs=EPSG:4326&field=id:string&field=name:string&field=demand:int&field=days:string"


def show(project, out, shops, **changes):
    job = grid_job() | {"CUSTOMERS": memory_layer(SHOPS, shops), "PLAN": out} | changes
    run_tool("planroutes", load=True, **job)
    return PlanMap.all(project)[0]


@pytest.fixture
def plan_map(project, tmp_path):
    """Two trucks on even days and one on odd days, when one shop is too heavy."""
    shops = [
        (point(3.5, 1), "a", "<b>Bold</b> & Co", 30, "daily"),
        (point(0.5, 4), "b", "Far", 30, "even"),
        (point(2.5, 3), "c", "Heavy", 99, "odd"),
    ]
    return show(project, tmp_path / "plan.gpkg", shops)


def pixels(layers, colour):
    """How many pixels of a colour these layers put on a map of the town."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setExtent(QgsRectangle(*corner(-1, -1), *corner(5, 5)))
    settings.setOutputSize(QSize(500, 500))
    settings.setOutputDpi(120)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    drawn = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32)
    return int((drawn & 0xFFFFFF == int(colour[1:], 16)).sum())


def test_each_day_is_a_group_and_one_shows_at_a_time(plan_map, project):
    even, odd = plan_map.group.findGroups()
    assert (even.name(), odd.name()) == ("Even days", "Odd days")
    assert [node.name() for node in even.children()] == [
        *("Unserved", "Depots", "Stops", "Routes", "Legs", "Street names", "Street map")
    ]
    assert [plan_map.layer(day, "routes").featureCount() for day in plan_map.days] == [2, 1]
    assert project.count() == 14
    odd.setItemVisibilityChecked(True)
    assert not even.isVisible()


def test_stops_take_their_routes_colour_and_only_trouble_is_red(plan_map):
    for name in ("routes", "stops"):
        assert all(pixels([plan_map.layer("even", name)], route_colour(n)) > 50 for n in (1, 2))
    assert pixels(plan_map.layers("even"), RED) == 0
    assert pixels(plan_map.layers("odd"), RED) > 50


def test_eight_routes_along_one_street_can_all_be_seen(project, tmp_path):
    shops = [(point(3.9, 0), f"c{number}", "", 30, "even") for number in range(8)]
    routes = show(project, tmp_path / "plan.gpkg", shops).layer("even", "routes")
    assert min(pixels([routes], route_colour(number)) for number in range(1, 9)) > 40


def test_streets_are_drawn_beneath(plan_map):
    assert pixels([plan_map.layer("even", "street_map")], "#d3d6db") > 1000


def test_one_route_can_be_shown_alone(plan_map):
    plan_map.show_route("even", 2)
    assert pixels(plan_map.layers("even"), route_colour(1)) == 0
    assert pixels(plan_map.layers("even"), route_colour(2)) > 50
    plan_map.show_route("even", None)
    assert pixels(plan_map.layers("even"), route_colour(1)) > 50


def test_a_name_stays_text_in_a_map_tip(plan_map):
    stops, context = plan_map.layer("odd", "stops"), QgsExpressionContext()
    context.setFeature(next(stops.getFeatures()))
    tip = QgsExpression.replaceExpressionText(stops.mapTipTemplate(), context)
    assert tip.startswith("<b>&lt;b>Bold&lt;/b> &amp; Co</b><br>Route 1, stop 1")


def test_a_saved_project_reopens_with_the_same_map(plan_map, project, tmp_path):
    before = pixels(plan_map.layers("even"), route_colour(2))
    assert project.write(str(tmp_path / "map.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "map.qgz"))
    (reopened,) = PlanMap.all(project)
    assert pixels(reopened.layers("even"), route_colour(2)) == before


def test_planning_into_a_file_that_is_on_the_map_replaces_its_group(plan_map, project, tmp_path):
    notes = project.addMapLayer(memory_layer("Point", [], "notes"), False)
    plan_map.group.findGroups()[0].addLayer(notes)
    again = show(project, tmp_path / "plan.gpkg", [(point(1.5, 1), "z", "", 1, "mon")])
    assert len(PlanMap.all(project)) == 1
    assert project.layerTreeRoot().findLayer(notes.id()) is not None
    assert [row["customer"] for row in again.layer("mon", "stops").getFeatures()] == ["z"]
    other = show(project, tmp_path / "other.gpkg", [(point(1.5, 1), "y", "", 1, "mon")])
    assert [one.group.isVisible() for one in PlanMap.all(project)] == [True, False]
    assert other.path == tmp_path / "other.gpkg"


def test_loading_only_the_routes_output_still_draws_the_days(project):
    run_tool("planroutes", load=True, **grid_job(), ROUTES="TEMPORARY_OUTPUT")
    (plan_map,) = PlanMap.all(project)
    assert plan_map.layer(plan_map.days[0], "routes").featureCount() == 2


def test_many_routes_have_distinct_colours():
    assert len({RED, *map(route_colour, range(1, 101))}) == 101


def test_a_plan_that_serves_nobody_is_drawn(project, tmp_path):
    plan_map = show(project, tmp_path / "plan.gpkg", [(point(1.5, 1), "a", "", 99, "even")])
    assert plan_map.layer("even", "routes").featureCount() == 0
    assert pixels(plan_map.layers("even"), RED) > 50


def test_a_plan_on_plain_coordinates_is_drawn_without_streets(project, tmp_path):
    (tmp_path / "shops.csv").write_text("id,x_km,y_km,demand\na,3,4,1")
    (tmp_path / "depots.csv").write_text("id,x_km,y_km\nd,0,0")
    tables = {"CUSTOMERS": tmp_path / "shops.csv", "DEPOTS": tmp_path / "depots.csv"}
    settings = {"STREETS": None, "DISTANCE": "grid", "KMH": 30, "PLAN": "TEMPORARY_OUTPUT"}
    results = run_tool("planroutes", load=True, **grid_job() | tables | settings)
    assert results["KM"] == 14  # 3 + 4, there and back
    (plan_map,) = PlanMap.all(project)
    assert plan_map.extent().height() / plan_map.extent().width() == pytest.approx(4 / 3)
    assert plan_map.layer(plan_map.days[0], "street_map") is None

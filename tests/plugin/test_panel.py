"""The real review panel, worked with mouse events beside a real map."""

import shutil
import sys

import pytest
from corner_shops import NAMES, tool_inputs
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QTextDocument
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QToolButton
from qgis_tools import rows, run_tool
from review_panel import LEFT, Window, click, drag, wait_until

from milkrun.plugin.panel import store
from milkrun.plugin.plan_files import read_plan

A, B, C, D, E, F = NAMES


@pytest.fixture
def window(monkeypatch):
    errors = []  # Qt catches what its slots raise
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))
    made = Window()
    yield made
    made.shut()
    if errors:
        raise errors[0]


@pytest.fixture
def job(tmp_path):
    (tmp_path / "work").mkdir()
    return tool_inputs(tmp_path / "work")


@pytest.fixture
def board(window, job):
    run_tool("evaluateplan", load=True, PLAN="TEMPORARY_OUTPUT", **job)
    return window.accept_offer()


def press(board, action):
    (button,) = (own for own in board.findChildren(QToolButton) if own.defaultAction() is action)
    assert button.isEnabled()
    QTest.mouseClick(button, LEFT)
    QTest.qWait(1)  # for what it shows to be laid out


def layer(board, name):
    return board.review.map.layer(board.day, name)


def routes(board):
    """Each route's customers, on which the panel, the map and the file must agree."""
    shown = {own.number: "".join(stop.customer for stop in own.stops) for own in board.view.routes}
    saved = read_plan(board.review.path).stops.to_dict("records")
    for stops in (rows(layer(board, "stops")), saved):
        found = {}
        for stop in sorted(stops, key=lambda own: own["seq"]):
            if stop["day"] == board.day:
                found[stop["route"]] = found.get(stop["route"], "") + stop["customer"]
        assert found == shown
    km = {route["route"]: route["km"] for route in rows(layer(board, "routes"))}
    assert km == {own.number: own.row["km"] for own in board.view.routes}
    return shown


def plain(html):
    document = QTextDocument()
    document.setHtml(html)
    return document.toPlainText()


def reopen(window, project, path):
    project.clear()
    wait_until(lambda: window.board is None)
    assert project.read(str(path))
    return window.ready()


def test_a_morning_of_moving_undoing_locking_optimising_saving_and_reopening(
    board, window, project, job, tmp_path
):
    do, temporary = board.commands, board.review.path
    assert "2 routes · 6 stops · 81 load" in plain(board.totals.text()).replace("\xa0", " ")
    line = next(layer(board, "routes").getFeatures("route = 1")).geometry().length()

    drag(board.tree, D, onto=A, down=0.2)
    assert routes(board) == {1: "dabc", 2: "fe"}
    assert next(layer(board, "routes").getFeatures("route = 1")).geometry().length() > line
    assert "late" in board.view.routes[0].stops[1].problems
    assert "1 with problems" in board.totals.text()
    assert "moves from route 2 to route 1. Driving +" in board.status.text()
    assert [stop.customer for stop in board.tree.stops()] == ["d"]

    press(board, do.undo)
    assert routes(board) == {1: "abc", 2: "fed"}
    assert "problems" not in board.totals.text()
    press(board, do.redo)
    drag(board.tree, D, onto=C, down=0.8)
    assert routes(board) == {1: "abcd", 2: "fe"}

    drag(board.tree, B, onto=F, down=0.8)
    press(board, do.lock)
    assert do.lock.text() == "Unlock"
    before = board.view.total("drive_min")
    do.seconds.setValue(1)
    press(board, do.optimise)
    window.ready()
    optimised = routes(board)
    assert "b" in optimised[2]
    assert board.view.total("drive_min") < before

    assert project.write(str(tmp_path / "work" / "morning.qgz"))
    assert board.review.path == tmp_path / "work" / "morning-plan.gpkg"
    project.clear()
    temporary.unlink()
    shutil.move(tmp_path / "work", tmp_path / "moved")
    board = reopen(window, project, tmp_path / "moved" / "morning.qgz")
    assert not board.notice.isVisible()
    assert routes(board) == optimised
    assert [stop.customer for stop in board.view.stops if stop.locked] == ["b"]
    drag(board.tree, E, onto=board.tree.rows[-1].text(0))
    assert routes(board)[3] == "e"

    files = {name: tmp_path / "moved" / file.name for name, file in job.items()}
    saved = read_plan(board.review.path)
    run_tool("evaluateplan", **files | {"ASSIGNMENT": board.review.path}, PLAN=tmp_path / "j.gpkg")
    judged = read_plan(tmp_path / "j.gpkg")
    assert saved.totals == judged.totals
    for name, frame in judged.layers.items():
        assert sorted(map(str, saved.layers[name].values)) == sorted(map(str, frame.values)), name


def test_selection_is_shared_both_ways_and_stops_are_sent_from_the_map(board):
    stops = layer(board, "stops")
    click(board.tree, B)
    click(board.tree, F, Qt.KeyboardModifier.ControlModifier)
    assert {own["customer"] for own in stops.selectedFeatures()} == {"b", "f"}
    click(board.tree, "Route 2")
    assert [own["route"] for own in layer(board, "routes").selectedFeatures()] == [2]
    assert stops.selectedFeatureCount() == 0

    stops.selectByExpression("customer IN ('d', 'e')")
    assert [stop.customer for stop in board.tree.stops()] == ["e", "d"]
    assert layer(board, "routes").selectedFeatureCount() == 0
    board.commands.destinations.aboutToShow.emit()
    board.commands.destinations.actions()[0].trigger()
    assert routes(board) == {1: "abcde", 2: "f"}
    assert {own["customer"] for own in stops.selectedFeatures()} == {"d", "e"}


def test_the_day_follows_the_layer_tree_and_the_layer_tree_the_day(board):
    click(board.tree, C)
    board.iface.activateWindow()
    board.tree.setFocus()
    wait_until(board.tree.hasFocus)
    QTest.keyClick(board.tree, Qt.Key.Key_Delete)
    QTest.mouseClick(board.days, LEFT, pos=board.days.tabRect(1).center())
    assert routes(board) == {1: "abc", 2: "fed"}
    assert [own.isVisible() for own in board.review.map.group.findGroups()] == [False, True]
    board.review.map.show_day("even")
    wait_until(lambda: board.day == "even")
    assert routes(board) == {1: "ab", 2: "fed"}


def test_a_route_is_shown_alone(board):
    def drawn():
        categories = layer(board, "routes").renderer().categories()
        return [own.value() for own in categories if own.renderState()]

    click(board.tree, E)
    press(board, board.commands.alone)
    assert drawn() == [2]
    click(board.tree, "Route 1")
    assert drawn() == [1]
    board.iface.button.action.trigger()  # closes the panel
    assert drawn() == [1, 2]


def test_an_unserved_customer_has_a_reason_and_best_places(board):
    click(board.tree, B)
    board.commands.take_off.trigger()
    assert [own["customer"] for own in rows(layer(board, "unserved"))] == ["b"]
    assert board.view.unserved[0].problems.startswith("Missed")
    press(board, board.commands.best)
    best = board.details.list.topLevelItem(0)
    assert best.text(0).startswith("Route 1, after")
    assert float(best.text(1)) == 0  # the truck passes its door
    QTest.mouseClick(board.details.take, LEFT)
    assert sorted(routes(board)[1]) == list("abc")
    assert rows(layer(board, "unserved")) == []


def test_a_lost_truck_is_still_lost_after_reopening(board, window, project, tmp_path):
    click(board.tree, "Route 1")
    board.commands.lose.trigger()
    assert board.view.routes[0].row["driver"] == 3
    project.write(str(tmp_path / "morning.qgz"))
    board = reopen(window, project, tmp_path / "morning.qgz")
    assert board.spares() == []
    board.commands.restore.trigger()
    assert len(board.spares()) == 1


@pytest.mark.parametrize("while_closed", [False, True])
def test_changed_inputs_are_noticed_and_taken_over(
    board, window, project, job, tmp_path, while_closed
):
    project.write(str(tmp_path / "morning.qgz"))
    if while_closed:
        project.clear()
    job["CUSTOMERS"].write_text(
        job["CUSTOMERS"].read_text("utf-8").replace("\nb,", "\nnew,"), "utf-8"
    )
    if while_closed:
        board = reopen(window, project, tmp_path / "morning.qgz")
        assert not board.commands.optimise.isEnabled()
    wait_until(board.notice.isVisible)
    assert "inputs have changed" in board.notice.label.text()
    assert routes(board) == {1: "abc", 2: "fed"}
    QTest.mouseClick(board.notice.button, LEFT)
    assert routes(board) == {1: "ac", 2: "fed"}
    assert [stop.customer for stop in board.view.unserved] == ["new"]
    assert "2 cancelled" in board.details.title.text()
    assert not board.notice.isVisible()


def test_a_plan_of_selected_customers_reopens_unchanged(window, project, job, tmp_path):
    shops = project.addMapLayer(QgsVectorLayer(str(job["CUSTOMERS"]), "shops", "ogr"))
    shops.selectByExpression("id IN ('a', 'b')")
    job["ASSIGNMENT"].write_text("day,route,customer\ndaily,1,a\ndaily,1,b")
    job["CUSTOMERS"] = QgsProcessingFeatureSourceDefinition(shops.id(), True)
    run_tool("evaluateplan", load=True, PLAN=tmp_path / "plan.gpkg", **job)
    window.accept_offer()
    project.write(str(tmp_path / "morning.qgz"))
    board = reopen(window, project, tmp_path / "morning.qgz")
    assert board.review.can_edit
    assert not board.notice.isVisible()


def test_without_its_inputs_a_plan_can_still_be_looked_at(board, window, project, job, tmp_path):
    project.write(str(tmp_path / "morning.qgz"))
    project.clear()
    job["DEPOTS"].unlink()
    board = reopen(window, project, tmp_path / "morning.qgz")
    assert "depots.csv" in board.notice.label.text()
    drag(board.tree, D, onto=A)
    assert routes(board) == {1: "abc", 2: "fed"}


def test_stops_edited_in_their_table_are_timed_again(board):
    stops = layer(board, "stops")
    stops.startEditing()
    drag(board.tree, D, onto=A)
    assert "being edited" in board.notice.label.text()
    (stop,) = stops.getFeatures("customer = 'c'")
    stops.changeAttributeValue(stop.id(), stops.fields().indexOf("seq"), 0)
    assert stops.commitChanges()
    wait_until(lambda: board.view.stops[0].customer == "c")
    assert routes(board) == {1: "cab", 2: "fed"}
    drag(board.tree, D, onto=B, down=0.8)
    assert routes(board) == {1: "cabd", 2: "fe"}


def test_an_edit_that_cannot_be_saved_is_not_made(board, monkeypatch):
    replace = store._replace

    def fill_the_disk(file, name, *rest):
        replace(file, name, *rest)
        if name == "timeline":
            raise OSError("disk full")

    monkeypatch.setattr(store, "_replace", fill_the_disk)
    drag(board.tree, D, onto=A)
    assert "disk full" in board.notice.label.text()
    assert routes(board) == {1: "abc", 2: "fed"}
    assert board.review.desk.rows.routes == board.review.rows.routes


def test_an_edit_is_not_mixed_into_another_plan_saved_to_the_same_file(board, job):
    job["ASSIGNMENT"].write_text("day,route,customer\ndaily,1,a\ndaily,5,b")
    run_tool("evaluateplan", PLAN=board.review.path, **job)
    drag(board.tree, D, onto=A)
    assert "Another plan" in board.notice.label.text()
    assert routes(board) == {1: "a", 5: "b"}


def test_a_plan_file_opens_to_be_looked_at(window, job, tmp_path):
    run_tool("evaluateplan", PLAN=tmp_path / "plan.gpkg", **job)
    window.button.action.trigger()
    window.button.panel.open_file(job["DEPOTS"])
    assert "not a whole plan" in window.button.panel.hint.text()
    window.button.panel.open_file(tmp_path / "plan.gpkg")
    assert routes(window.ready()) == {1: "abc", 2: "fed"}
    assert "Evaluate plan" in window.board.notice.button.text()


def test_stopping_a_search_keeps_a_whole_plan(board, window):
    board.commands.seconds.setValue(3600)
    board.commands.optimise.trigger()
    assert board.stop.isVisible()
    assert not board.tree.dragEnabled()
    board.stop.click()
    window.ready()
    assert sorted("".join(routes(board).values())) == list("abcdef")
    assert board.commands.optimise.isEnabled()


def test_names_stay_text_in_tips_and_every_row_can_be_drawn(board):
    board.tree.expandAll()
    tips = "".join(plain(row.toolTip(0)) for row in board.tree.rows)
    assert all(name in tips for name in (*NAMES, "<i>van"))
    board.tree.selectAll()
    assert not board.iface.grab().isNull()


def test_a_new_plan_is_shown_and_a_removed_one_forgotten(board, window, job):
    job["ASSIGNMENT"].write_text("day,route,customer\ndaily,1,a")
    run_tool("evaluateplan", load=True, PLAN="TEMPORARY_OUTPUT", **job)
    assert routes(window.ready()) == {1: "a"}
    window.board.review.map.remove()
    wait_until(lambda: window.board is board)
    assert routes(board) == {1: "abc", 2: "fed"}

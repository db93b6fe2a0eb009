"""The drivers' pages, the GPX files and the office's spreadsheet."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import small_jobs
from corner_shops import CREDIT, NAMES, PLACES, STREETS, write_job

from milkrun import planning
from milkrun.planning import Cancelled, InputError, Monitor
from milkrun.planning.cli import main
from milkrun.planning.drawing import spread
from milkrun.planning.sheets.directions import directions

GPX = {"": "http://www.topografix.com/GPX/1/1"}


class Page(HTMLParser):
    """A page's tags, its addresses, and its pieces of text under each heading."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts, self._section = [], [], {"": []}, ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.tags.append(tag)
        self.addresses += [named[name] for name in ("href", "src") if name in named]
        self._section = named.get("id", self._section)

    def handle_data(self, data):
        self.texts.setdefault(self._section, []).append(data.strip())

    def names(self, section):
        return [text for text in self.texts[section] if text in NAMES]


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    return write_job(tmp_path_factory.mktemp("job"))


@pytest.fixture(scope="module")
def plan(job):
    return planning.evaluate(**job, out=job["roads"].with_name("plan.gpkg"))


@pytest.fixture(scope="module")
def folder(job, plan):
    out = job["roads"].with_name("برگه ها")
    assert main(["sheets", str(out.with_name("plan.gpkg")), "--out", str(out)]) == 0
    return out


def test_a_sheet_has_the_stops_the_loading_order_and_the_streets(folder, plan):
    page, stops = Page(folder / "even-route-01.html"), plan.stops[:3]
    assert page.names("stops") == NAMES[:3]
    assert page.names("loading") == NAMES[2::-1]
    wanted = {*(time[:5] for time in stops["serve"]), "06:00-06:15", "11", "12", "13"}
    assert wanted <= set(page.texts["stops"])
    told = page.texts["directions"]
    assert told[told.index(STREETS[1]) - 1] == "Left onto"
    assert page.tags.count("svg") >= 1
    assert {"1", "2", "3"} <= set(page.texts[""])  # on the map


def test_pages_fetch_nothing_and_the_index_leads_to_every_file(folder):
    assert all(
        own.startswith(("#", "geo:")) for own in Page(folder / "odd-route-02.html").addresses
    )
    others = {file.name for file in folder.glob("[!.]*")} - {"index.html"}
    assert set(Page(folder / "index.html").addresses) == others
    assert len(others) == 4 * 2 + 1


@pytest.mark.parametrize("name", ["index.html", "odd-route-01.html"])
def test_a_page_with_a_map_credits_its_streets(folder, name):
    texts = Page(folder / name).texts.values()
    assert f"Streets: {CREDIT}" in [text for section in texts for text in section]


def test_names_stay_text_in_pages(folder):
    page = Page(folder / "even-route-02.html")
    assert page.names("stops") == NAMES[:2:-1]
    assert not {"i", "u", "script"} & {*page.tags, *Page(folder / "index.html").tags}


def test_gpx_holds_the_stops_and_the_streets_driven(folder, plan):
    root = ElementTree.parse(folder / "even-route-02.gpx").getroot()

    def points(path):
        return [(float(own.get("lon")), float(own.get("lat"))) for own in root.iterfind(path, GPX)]

    names = [own.text for own in root.iterfind("wpt/name", GPX)]
    assert names[1:] == [f"{seq}. {name}" for seq, name in enumerate(NAMES[:2:-1], 1)]
    assert points("rte/rtept") == [(11.001, 48), *PLACES[:2:-1], (11.001, 48)]
    driven = shapely.get_coordinates(plan.routes.geometry[1])
    assert np.array(points("trk/trkseg/trkpt")) == pytest.approx(driven, abs=1e-7)


def test_the_spreadsheet_holds_no_formula_and_evaluates_to_the_same_plan(folder, job, plan):
    book = openpyxl.load_workbook(folder / "routes.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    again = planning.evaluate(**job | {"assignment": f"{folder}/routes.xlsx|layername=Stops"})
    assert again.totals == plan.totals


def test_a_day_s_label_cannot_lead_out_of_the_folder(tmp_path):
    plan = small_jobs.evaluate("id,x,y \n a,1,0", "route,customer \n 1,a")
    plan.days = ("../x", "..\\x", "شنبه")
    for name in ("routes", "legs", "stops", "timeline"):
        setattr(plan, name, pd.concat([plan.layers[name].assign(day=day) for day in plan.days]))
    files = planning.route_sheets(plan, out=tmp_path / "out")
    assert sorted(files) == sorted(tmp_path.rglob("[!.]*.*"))
    assert len(set(files)) == 2 + 3  # plain x and y make no GPX
    assert all(re.fullmatch(r"[\w-]+\.\w+", file.name) for file in files)


def test_a_plan_on_a_matrix_alone_has_sheets_with_no_map_and_no_gpx(tmp_path):
    matrix = "from_id,to_id,minutes,km \n a,D,3,1 \n D,a,4,1"
    no_plane = dict.fromkeys(small_jobs.PLANE)
    plan = small_jobs.evaluate(
        "id \n a", "route,customer \n 1,a", "id \n D", matrix=matrix, **no_plane
    )
    *_, sheet = planning.route_sheets(plan, out=tmp_path)
    assert "svg" not in Page(sheet).tags
    assert "00:04" in Page(sheet).texts["stops"]


def test_trips_breaks_products_returns_and_problems_reach_the_driver(tmp_path):
    plan = small_jobs.evaluate(
        "id,x,y,demand_milk,pickup,close \n a,60,0,3,0, \n b,0,60,4,7,06:30",
        "route,trip,customer \n 1,1,a \n 1,2,b",
        products="id,weight \n milk,10",
        vehicles="id,capacity,trips,break_min,break_from,break_to \n van,50,2,30,07:00,08:00",
    )
    texts = Page(planning.route_sheets(plan, out=tmp_path)[2]).texts
    assert {"Break", "Reload at D", "3 milk", "4 milk", "7"} <= set(texts["stops"])
    assert any("min late" in text for text in texts["stops"])
    assert {"Trip 1: 3 milk in all", "Trip 2: 4 milk in all"} <= set(texts["loading"])


def test_an_earlier_plan_s_sheets_go_and_other_files_stay(tmp_path, job, plan):
    (tmp_path / "notes.txt").write_text("mine")
    planning.route_sheets(plan, out=tmp_path)
    smaller = planning.evaluate(**job | {"assignment": plan.stops[plan.stops["route"] == 1]})
    files = planning.route_sheets(smaller, out=tmp_path)
    assert set(tmp_path.glob("[!.]*")) == {*files, tmp_path / "notes.txt"}
    assert Page(files[0]).names("") == NAMES[3:] * 2  # the unserved of both days


def test_a_file_of_the_user_s_is_not_replaced(tmp_path, plan):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="would be lost"):
        planning.route_sheets(plan, out=tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_cancelling_leaves_the_earlier_sheets(tmp_path, plan):
    class Impatient(Monitor):
        def cancelled(self):
            return any(tmp_path.glob(".milkrun-*/*.html"))

    before = {file: file.stat().st_mtime_ns for file in planning.route_sheets(plan, out=tmp_path)}
    with pytest.raises(Cancelled):
        planning.route_sheets(plan, out=tmp_path, monitor=Impatient())
    assert {file: file.stat().st_mtime_ns for file in tmp_path.glob("[!.]*")} == before


def test_stops_edited_by_hand_are_not_printed_with_the_old_directions(tmp_path, job):
    edited = planning.evaluate(**job)
    edited.stops.loc[:1, "seq"] = np.int32([2, 1])
    with pytest.raises(InputError, match="evaluate it again"):
        planning.route_sheets(edited, out=tmp_path)


def test_going_straight_on_is_told_only_where_the_name_changes():
    steps = [("depart", "A"), ("straight", ""), ("straight", "A"), ("straight", "B"), ("left", "")]
    rows = [{"turn": turn, "street": name, "exit": 0, "km": 0.4} for turn, name in steps]
    assert [" ".join(told[1:]) for told in directions(rows)] == [
        "Set off along A 1.2 km",
        "Continue on B 400 m",
        "Left  400 m",
    ]


def test_markers_on_one_spot_are_moved_apart():
    discs = spread(np.zeros((12, 2)), 10)
    gaps = np.linalg.norm(discs[:, None] - discs, axis=2)[np.triu_indices(12, 1)]
    assert 9 < gaps.min() < gaps.max() < 50

"""An ordinary file gives the same job as a clean one; an ambiguous one names the cause."""

import datetime as dt
import json

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from small_jobs import table
from towns import Log

from milkrun.errors import InputError
from milkrun.planning import Source, limits
from milkrun.planning.job import read_tables
from milkrun.planning.options import Inputs

CLEAN = """id,name,lon,lat,days,demand,unload_min,open,close
007,Café Ñandú,14.5113,35.8983,odd,95.5,14,10:00,14:00
C2,Smith,14.4109,35.947,even,1228.25,8,08:00,11:00
C3,Shop 3,14.4103,35.946,daily,73,12,06:30,13:00
"""
DEPOT = table("id,lon,lat,open,close \n D1,14.4712,35.8851,06:00,14:00")


def read(customers, log=None, **options):
    given = {"depots": DEPOT, "capacity": 1400, "distance": "straight", "kmh": 30} | options
    inputs = Inputs(table(customers), **{name: table(value) for name, value in given.items()})
    case, reading = read_tables(inputs, log or Log())
    reading.finish()
    return case


def errors(customers, **options):
    with pytest.raises(InputError) as caught:
        read(customers, **options)
    return caught.value.problems


def assert_as_clean(source, **options):
    case, clean = read(source, **options), read(CLEAN)
    assert case.customers == clean.customers
    np.testing.assert_allclose(case.positions.xy, clean.positions.xy, atol=1e-7)


def layer():
    frame = table(CLEAN).astype({"demand": float, "unload_min": int})
    points = gpd.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    return gpd.GeoDataFrame(frame, geometry=points)


HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
TEXT_FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": EUROPEAN.encode(),
    "thousands": EUROPEAN.replace("1228,25", "1.228,25").encode(),
    "sep line": f"sep=;\n{EUROPEAN}".encode(),
    "title and gaps": f"Deliveries, week 12\n\n{HEADER}\n,,,,,,,,\n{BODY}\n\n".encode(),
    "total": f"{CLEAN}Total,,,,,1396.75,34,,\n".encode(),
    "total of every column": f"{CLEAN}Total,,43.3325,107.7913,,1396.75,34,,\n".encode(),
    "total with no label": f"{CLEAN},,,,,1396.75,34,,\n".encode(),
    "units row": f"{HEADER}\n,,deg,deg,,kg,min,,\n{BODY}".encode(),
    "repeated headings": CLEAN.replace("C3,", f"{HEADER}\nC3,").encode(),
    "spaces and case": (HEADER.upper() + "\n" + BODY.replace("odd", "ODD"))
    .replace(",", " , ")
    .encode(),
    "aliases": f"Code,Customer,lng,Latitude,Day,Weight (kg),service,From,To\n{BODY}".encode(),
    "persian": CLEAN.replace("odd", "فرد")
    .replace("95.5", "۹۵٫۵")
    .replace("10:00", "۱۰:۰۰")
    .encode(),
    "nulls": CLEAN.replace("daily", "<Null>").encode(),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_files(form, tmp_path):
    (tmp_path / "مشتری ها.csv").write_bytes(TEXT_FORMS[form])
    assert_as_clean(tmp_path / "مشتری ها.csv")


@pytest.mark.parametrize("name", ["c.gpkg", "c.geojson", "c.shp"])
def test_layers_in_any_crs(name, tmp_path):
    layer().to_crs(32633).to_file(tmp_path / name)
    assert_as_clean(tmp_path / name)


def test_points_with_no_fields_are_enough():
    case = read(layer()[["geometry"]], depots=layer()[["geometry"]][:1])
    assert case.ids == ["1", "2", "3", "D1"]


def test_x_and_y_with_a_stated_crs():
    utm = layer().to_crs(32633)
    frame = pd.DataFrame(utm.drop(columns="geometry")).assign(x=utm.geometry.x, y=utm.geometry.y)
    assert_as_clean(Source(frame, crs="EPSG:32633"))


def test_excel_with_a_title_native_times_and_a_formatted_id(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Week 12")
    sheet.append(["Deliveries"])
    sheet.append(HEADER.split(","))
    sheet.append([7, "Café Ñandú", 14.5113, 35.8983, "odd", 95.5, 14, dt.time(10), 14 / 24])
    sheet["A3"].number_format = "000"
    for line in BODY.splitlines()[1:]:
        sheet.append(line.split(","))
    book.save(tmp_path / "c.xlsx")
    assert_as_clean(tmp_path / "c.xlsx")

    sheet["F3"] = "=90+5.5"  # never computed, so it has no value to read
    book.save(tmp_path / "c.xlsx")
    assert '(row 3): demand "=90+5.5"' in errors(tmp_path / "c.xlsx")[0]


def test_open_document(tmp_path):
    table(CLEAN).astype({"lon": float, "demand": float}).to_excel(
        tmp_path / "c.ods", index=False, engine="odf"
    )
    assert_as_clean(tmp_path / "c.ods")


@pytest.mark.parametrize(("name", "engine"), [("c.xlsx", "openpyxl"), ("c.ods", "odf")])
def test_a_merged_cell_holds_for_all_its_rows(name, engine, tmp_path):
    grouped = table(CLEAN).assign(days=["odd", "odd", "even"]).set_index(["days", "id"])
    grouped.to_excel(tmp_path / name, engine=engine, merge_cells=True)
    assert [own.days for own in read(tmp_path / name).customers] == [((1,),), ((1,),), ((0,),)]


def test_two_likely_sheets_must_be_told_apart(tmp_path):
    with pd.ExcelWriter(tmp_path / "c.xlsx") as book:
        table(CLEAN)[:1].to_excel(book, sheet_name="May", index=False)
        table(CLEAN).to_excel(book, sheet_name="June", index=False)
    assert "May, June" in errors(tmp_path / "c.xlsx")[0]
    assert_as_clean(f"{tmp_path}/c.xlsx|layername=June")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1256"])
@pytest.mark.parametrize("name", ["c.csv", "c.shp"])
def test_persian_with_no_stated_encoding(name, encoding, tmp_path):
    persian = {"name": ["سوپر گلها", "فروشگاه پارس", "نان"], "days": ["فرد", "زوج", "روزانه"]}
    if name == "c.shp":
        layer().assign(**persian).to_file(tmp_path / name, encoding=encoding)
        (tmp_path / "c.cpg").unlink()
    else:
        table(CLEAN).assign(**persian).to_csv(tmp_path / name, index=False, encoding=encoding)
    customers = read(tmp_path / name).customers
    assert [own.name for own in customers] == persian["name"]
    assert [own.days for own in customers] == [((1,),), ((0,),), ((0, 1),)]


def test_another_code_page_must_be_stated(tmp_path):
    (tmp_path / "c.csv").write_bytes("name,lon,lat\nМагазин Берёзка,14.5,35.9\n".encode("cp1251"))
    assert "encoding" in errors(tmp_path / "c.csv")[0]
    assert read(tmp_path / "c.csv", encoding="cp1251").customers[0].name == "Магазин Берёзка"


ARCGIS = """
    Name,ServiceTime,TimeWindowStart1,TimeWindowEnd1,TimeWindowStart2,TimeWindowEnd2,\
DeliveryQuantities,PickupQuantities,Revenue,SpecialtyNames,CurbApproach
    Store 1,25,8:00 AM,10:00 AM,1:00 PM,2:00 PM,1706 2.5,30,12,Freezer Lift,3
"""


@pytest.mark.parametrize("name", ["orders.gpkg", "orders.shp"])
@pytest.mark.filterwarnings("ignore")  # that the shapefile cuts the names, which is the point
def test_arcgis_names_whole_or_cut_to_ten_letters(name, tmp_path):
    points = gpd.points_from_xy([14.5], [35.9], crs=4326)
    gpd.GeoDataFrame(table(ARCGIS), geometry=points).to_file(tmp_path / name)
    case = read(
        tmp_path / name,
        depots="id,Name,lon,lat \n 1,Dairy,14.47,35.88",
        vehicles="Name,StartDepotName,Capacities,FixedCost,MaxTotalTime \n T,Dairy,15000 9,60,360",
    )
    order, truck = case.customers[0], case.vehicles[0]
    assert (order.id, order.unload_min, order.revenue) == ("Store 1", 25, 12)
    assert (order.demand, order.volume, order.pickup) == (1706, 2.5, 30)
    assert order.windows == ((8 * 3600, 10 * 3600), (13 * 3600, 14 * 3600))
    assert (order.skills, order.curb) == ({"freezer", "lift"}, "no_turn")
    assert (truck.capacity, truck.volume, truck.fixed_cost, truck.max_min) == (15000, 9, 60, 360)


def test_the_log_says_what_was_taken_and_what_was_not():
    log = Log()
    read("lng,lat,qty,phone,pikup \n 14.5,35.9,3,555,1", log)
    assert 'lon from "lng", lat, demand from "qty". Not used: phone, pikup.' in log.lines[0]
    assert '"pikup" is not used. If it is pickup' in log.warnings[0]


def test_a_field_chosen_by_hand_settles_two_candidates():
    both = table("lon,lat,qty,weight \n 14.5,35.9,3,40")
    assert 'both "qty" and "weight" could be demand' in errors(both)[0]
    assert read(Source(both, {"demand": "weight"})).customers[0].demand == 40
    assert 'no column "kilos"' in errors(Source(both, {"demand": "kilos"}))[0]


def test_units_in_headings_are_converted_or_refused():
    assert read("lon,lat,Service (s) \n 14.5,35.9,90").customers[0].unload_min == 1.5
    mixed = errors("lon,lat,demand_kg \n 14.5,35.9,90", vehicles="id,capacity_t \n T,1.4")
    assert '"demand_kg" and vehicles "capacity_t" differ' in mixed[0]


def test_a_shop_called_total_is_a_customer():
    assert len(read(CLEAN + "Total,Fuel,14.42,35.91,odd,5,5,08:00,09:00").customers) == 4


def test_all_errors_come_at_once_with_table_row_id_value_and_remedy():
    found = errors(
        """
        id,lon,lat,days,demand,close,demand_chese
        A,14.5,35.9,even,-3,10:00,1
        A,14.5,35.9,evn,"1,400",25:70,1
        B,,35.9,odd,NaN,10:00,1
        """,
        vehicles="id,depot,capacity \n T,D9,1400",
        products="id \n cheese",
    )
    expected = [
        'Customers, "A" (row 2): id "A" is a duplicate of row 1. Give each its own id.',
        'Customers, "A" (row 1): demand "-3" is negative. Write 0 or more.',
        'Customers, "A" (row 2): close "25:70" is not a time. Write it like 14:30.',
        'Customers, "A" (row 2): demand "1,400" could be 1400 or 1.4.',
        'Customers, "A" (row 2): days "evn" is not a known day.',
        'Customers, "B" (row 3): demand "NaN" is not a number.',
        'Customers, "B" (row 3): lon is empty: the coordinates are missing.',
        'Customers: column "demand_chese" is for an unknown product',
        'Vehicles, "T" (row 1): depot "D9" is not a known depot. Use one of D1.',
    ]
    assert [start for start in expected if not any(e.startswith(start) for e in found)] == []
    assert len(found) == len(expected)


def test_a_thousands_mark_is_settled_by_its_column_or_by_the_user():
    rows = 'lon,lat,demand \n 14.5,35.9,"1,400" \n 14.5,35.9,{}'
    assert read(rows.format("95.5")).customers[0].demand == 1400
    assert read(rows.format('"95,5"')).customers[0].demand == 1.4
    assert "could be 1400 or 1.4" in errors(rows.format("95"))[0]
    assert read(rows.format("95"), decimal="point").customers[0].demand == 1400


@pytest.mark.parametrize(
    ("customers", "cause"),
    [
        ("lon,lat \n 35.9,14.5", "swapped"),
        ("lon,lat \n 45.5,-122.6", "swapped"),
        ("lon,lat \n 455000,3972000", "not a longitude and latitude"),
        ("lon,lat \n 0,0", "missing coordinates"),
        ("x,y \n 14.51,35.93", "have no CRS"),
        ("id,demand \n A,3", "no coordinates"),
        (layer().set_crs(32633, allow_override=True), "looks like degrees"),
        (layer().to_crs(32633).set_crs(4326, allow_override=True), "in degrees, but"),
        (layer().set_crs(None, allow_override=True), "no CRS"),
        (layer().set_geometry([None, *layer().geometry[1:]], crs=4326), "no geometry"),
        ("lon,lat,days \n 14.5,35.9,even \n 14.5,35.9,even \n 14.5,35.9,mon", "Keep to one kind"),
        ("lon,lat,demand \n 14.5,35.9,1e30", "too large"),
        ("lon,lat,unload_min \n 14.5,35.9,1e9", "over 168 hours"),
    ],
)
def test_bad_tables_name_the_cause(customers, cause):
    assert cause in errors(customers)[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("95.5", "95,5"), "10 cells under 9 headings"),
        (CLEAN.replace("Café", '"Café'), "quotation mark"),
        (BODY, "no row of headings"),
        (HEADER, "no rows"),
        ("", "empty"),
    ],
)
def test_broken_text_files(content, cause, tmp_path):
    (tmp_path / "c.csv").write_text(content, encoding="utf-8")
    assert cause in errors(tmp_path / "c.csv")[0]


@pytest.mark.parametrize("name", ["c.xlsx", "c.ods", "c.gpkg", "c.geojson"])
def test_a_damaged_file_is_named(name, tmp_path):
    (tmp_path / name).write_bytes(b"PK\x03\x04 cut short")
    assert name in errors(tmp_path / name)[0]


def test_a_shapefile_with_a_part_missing_or_cut(tmp_path):
    layer().to_file(tmp_path / "c.shp")
    (tmp_path / "c.dbf").write_bytes((tmp_path / "c.dbf").read_bytes()[:-90])
    assert ".dbf is cut short" in errors(tmp_path / "c.shp")[0]
    (tmp_path / "c.dbf").unlink()
    assert "lacks its .dbf" in errors(tmp_path / "c.shp")[0]


def test_a_malformed_geojson_feature_is_not_passed_over(tmp_path):
    content = json.loads(layer().to_json())
    content["features"][1]["type"] = "feature."
    (tmp_path / "c.geojson").write_text(json.dumps(content))
    assert "only 2 of its 3 features" in errors(tmp_path / "c.geojson")[0]


def test_past_the_limit_a_job_is_refused_at_once():
    many = pd.DataFrame({"lon": [14.5] * (limits.MAX_STOPS + 1), "lat": 35.9})
    assert errors(many) == (
        "Customers: there are 10,001 rows; the limit is 10,000. Split the job.",
    )


def test_one_fault_in_every_row_is_not_listed_for_every_row():
    found = errors(pd.DataFrame({"lon": [14.5] * 100, "lat": 35.9, "demand": -1}))
    assert len(found) == 26
    assert "75 more rows" in found[-1]


def test_working_days_may_be_the_users_own_labels():
    case = read("lon,lat,days \n 14.5,35.9,Red \n 14.5,35.9,daily", days="red,blue")
    assert case.days == ("red", "blue")
    assert [own.days for own in case.customers] == [((0,),), ((0, 1),)]

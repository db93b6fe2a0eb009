"""Outputs are whole or absent, and lose nothing."""

import geopandas as gpd
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from qgis_tools import grid_job, rows, run_tool, saved

from milkrun import planning
from milkrun.errors import Cancelled, MilkrunError
from milkrun.monitor import Monitor
from milkrun.plugin import plan_files
from milkrun.plugin.toolkit import writing
from milkrun.plugin.toolkit.reading import layer_names, open_layer, read_layer
from milkrun.plugin.toolkit.writing import Content, write_files


def plan(**changes):
    return run_tool("planroutes", **grid_job() | changes)


def table(*values):
    return Content(pd.DataFrame({"value": values}))


@pytest.mark.parametrize(("file", "output"), [("in.gpkg", "PLAN"), ("in.shp", "STOPS")])
def test_an_output_may_not_be_an_input(tmp_path, file, output):
    customers = saved(grid_job()["CUSTOMERS"], tmp_path / file)
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        plan(CUSTOMERS=customers, **{output: tmp_path / "." / file})
    assert len(rows(customers)) == 6


def test_two_outputs_may_share_a_geopackage_but_not_a_shapefile(tmp_path):
    both = f"ogr:dbname='{tmp_path / 'out.gpkg'}' table=\"visits\" (geom)"
    results = plan(ROUTES=tmp_path / "out.gpkg", STOPS=both)
    assert sorted(layer_names(tmp_path / "out.gpkg")) == ["routes", "visits"]
    assert len(rows(results["STOPS"])) == 6
    with pytest.raises(QgsProcessingException, match="also another output"):
        plan(ROUTES=tmp_path / "out.shp", LEGS=tmp_path / "out.shp")


@pytest.mark.parametrize("ending", ["shp", "geojson", "csv", "xlsx"])
def test_stops_can_be_saved_in_other_formats(tmp_path, ending):
    results = plan(STOPS=tmp_path / "my plans é" / f"توقف.{ending}")
    assert sorted(row["customer"] for row in rows(results["STOPS"])) == [f"c{n}" for n in range(6)]
    assert not list(tmp_path.rglob(".milkrun-*"))


def test_the_users_own_layers_survive(tmp_path):
    out = tmp_path / "work.gpkg"
    write_files({out: {"notes": table(1), "depots": table(2)}}, Monitor())
    plan(PLAN=out)
    plan(PLAN=out, CAPACITY=60)
    assert [list(read_layer(open_layer(out, name)).value) for name in ("notes", "depots")] == [
        [1],
        [2],
    ]
    assert len(plan_files.read_plan(out).routes) == 1
    write_files({out: {"routes": table(3)}}, Monitor())
    with pytest.raises(QgsProcessingException, match="would be lost"):
        plan(PLAN=out)


def test_a_plan_reads_the_same_with_and_without_qgis(tmp_path):
    plan(PLAN=tmp_path / "plan.gpkg")
    inside, outside = (
        read(tmp_path / "plan.gpkg") for read in (plan_files.read_plan, planning.read_plan)
    )
    assert inside.totals == outside.totals
    pd.testing.assert_frame_equal(inside.legs, outside.legs, check_dtype=False)


def test_a_fault_while_merging_leaves_every_layer_as_it_was(tmp_path, monkeypatch):
    out = tmp_path / "out.gpkg"
    write_files({out: {"a": table(1), "b": table(2)}}, Monitor())
    copy = writing._copy_layer

    def fill_the_disk(layer, target):
        copy(layer, target)
        if layer.GetName() == "b":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "_copy_layer", fill_the_disk)
    with pytest.raises(MilkrunError, match="No space left"):
        write_files({out: {"a": table(8), "b": table(9)}}, Monitor())
    assert [list(gpd.read_file(out, layer=name).value) for name in "ab"] == [[1], [2]]
    assert [file.name for file in tmp_path.iterdir()] == ["out.gpkg"]


@pytest.mark.parametrize("name", ["out.gpkg", "out.csv", "out.dbf"])
def test_a_full_disk_leaves_the_earlier_file(tmp_path, name):
    resource = pytest.importorskip("resource")
    out = tmp_path / name
    write_files({out: {"out": table(1)}}, Monitor())
    before, limits = out.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(MilkrunError, match="cannot be written"):
            write_files({out: {"out": table(*["x" * 200] * 2000)}}, Monitor())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert out.read_bytes() == before


def test_no_file_appears_if_another_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    files = {tmp_path / "a.gpkg": {"a": table(1)}, tmp_path / "file" / "b.gpkg": {"b": table(1)}}
    with pytest.raises(MilkrunError, match=r"b\.gpkg"):
        write_files(files, Monitor())
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


def test_a_cancelled_write_leaves_nothing(tmp_path):
    class Cancelling(Monitor):
        def cancelled(self):
            return True

    with pytest.raises(Cancelled):
        write_files({tmp_path / "a.gpkg": {"a": table(1)}}, Cancelling())
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_no_geopackage_is_left_alone(tmp_path):
    (tmp_path / "letter.gpkg").write_text("Dear driver")
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        plan(PLAN=tmp_path / "letter.gpkg")
    assert (tmp_path / "letter.gpkg").read_text() == "Dear driver"


def test_the_sample_does_not_overwrite_a_changed_copy(tmp_path):
    run_tool("sampledata", FOLDER=tmp_path)
    run_tool("sampledata", FOLDER=tmp_path)
    (tmp_path / "customers.csv").write_text("mine")
    with pytest.raises(QgsProcessingException, match="would be overwritten"):
        run_tool("sampledata", FOLDER=tmp_path)
    assert (tmp_path / "customers.csv").read_text() == "mine"

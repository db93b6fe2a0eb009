"""Nothing is lost when things go wrong, and old files still open."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
from small_jobs import QUICK, plan, table

from milkrun import planning
from milkrun.errors import InputError, MilkrunError
from milkrun.monitor import Monitor
from milkrun.planning import files
from milkrun.planning.layout import LAYERS

KEPT = Path(__file__).parent / "kept"
SHOPS = "id,x,y,demand \n a,10,0,60 \n b,20,0,60"


def names(path):
    return {name for name, _ in pyogrio.list_layers(path)}


def test_a_plan_reads_back_as_it_was_saved(tmp_path):
    made = plan(SHOPS, out=tmp_path / "new folder" / "plan.gpkg")
    saved = planning.read_plan(tmp_path / "new folder" / "plan.gpkg")
    assert (saved.totals, saved.days, saved.info["format"]) == (made.totals, made.days, "1")
    for name, layer in made.layers.items():
        pd.testing.assert_frame_equal(saved.layers[name], layer)


def test_other_layers_survive_even_if_named_like_our_side_tables(tmp_path):
    out, own = tmp_path / "project.gpkg", table("note \n mine")
    files.write_layers(out, {"notes": own, "depots": own})
    for _ in range(2):
        plan(SHOPS, out=out)
    assert [pyogrio.read_dataframe(out, layer=n)["note"][0] for n in ("notes", "depots")] == [
        "mine",
        "mine",
    ]
    assert list(planning.read_plan(out).depots["id"]) == ["D"]


def test_the_users_own_routes_layer_is_not_replaced(tmp_path):
    files.write_layers(tmp_path / "project.gpkg", {"Routes": table("note \n mine")})
    with pytest.raises(InputError, match="would be lost"):
        plan(SHOPS, out=tmp_path / "project.gpkg")


def test_an_earlier_plans_street_map_does_not_linger(folder):
    planning.plan("shops.csv", "depots.csv", capacity=9, roads="town.osm", out="p.gpkg", **QUICK)
    plan(SHOPS, out="p.gpkg")
    assert planning.read_plan("p.gpkg").street_map is None


def test_an_output_may_not_be_an_input_by_any_name(folder):
    files.write_layers("shops.gpkg", {"shops": table(SHOPS)})
    Path("link.gpkg").symlink_to("shops.gpkg")
    with pytest.raises(InputError, match="would overwrite an input"):
        plan("shops.gpkg|layername=shops", out="link.gpkg")
    with pytest.raises(InputError, match="would overwrite an input"):
        plan("shops.gpkg").save("./shops.gpkg")
    with pytest.raises(InputError, match="would overwrite an input"):
        planning.matrix("shops.csv", roads="town.osm", out=folder / "shops.csv")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize("failure", ["full disk", "crash"])
def test_a_failed_write_leaves_the_earlier_file(failure, tmp_path):
    out = tmp_path / "plan.gpkg"
    plan(SHOPS, out=out)
    earlier = out.read_bytes()
    # Python ignores the signal for a file that outgrows its limit. By default, it kills.
    script = f"""
import resource, signal, sys, pandas
from milkrun.planning.files import write_layers
signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if failure == "crash" else "SIG_IGN"})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, ({len(earlier) + 20_000},) * 2)
write_layers(sys.argv[1], {{"stops": pandas.DataFrame({{"text": ["x" * 100] * 5000}})}})
"""
    done = subprocess.run([sys.executable, "-c", script, out], capture_output=True)
    assert done.returncode
    assert out.read_bytes() == earlier
    if failure == "full disk":
        assert b"cannot be written" in done.stderr
        assert list(tmp_path.iterdir()) == [out]


def test_a_cancelled_search_returns_its_best_plan_and_saves_nothing(tmp_path):
    class CancelsInTheSearch(Monitor):
        stop = False

        def progress(self, fraction, stage=""):
            self.stop |= stage == "Searching"

        def cancelled(self):
            return self.stop

    result = plan(SHOPS, out=tmp_path / "plan.gpkg", monitor=CancelsInTheSearch())
    assert (result.cancelled, len(result.stops), list(tmp_path.iterdir())) == (True, 2, [])


def test_a_locked_output_is_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LOCK_WAIT_S", 0.01)
    made = plan(SHOPS, out=tmp_path / "plan.gpkg")
    with contextlib.closing(sqlite3.connect(tmp_path / "plan.gpkg")) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match="Close it in other programs"):
            plan(SHOPS, out=tmp_path / "plan.gpkg", iterations=10**12)
        with pytest.raises(MilkrunError, match="locked"):
            files.write_layers(tmp_path / "plan.gpkg", made.layers)


def test_a_file_that_another_program_has_open_is_changed_under_it_safely(tmp_path):
    out = tmp_path / "plan.gpkg"
    plan(SHOPS, out=out)
    script = """
import sqlite3, sys
file = sqlite3.connect(sys.argv[1], isolation_level=None)
file.execute("PRAGMA journal_mode=WAL")  # as QGIS does
file.execute("CREATE TABLE mine AS SELECT 7")
input("open\\n")
for query in ("SELECT count(*) FROM routes", "SELECT * FROM mine", "PRAGMA integrity_check"):
    print(*file.execute(query).fetchone())
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, out], **pipes) as other:
        other.stdout.readline()
        plan(SHOPS, out=out, capacity=200)
        assert other.communicate("\n")[0].split() == ["1", "7", "ok"]


def test_runs_that_write_to_one_file_at_once_all_keep_their_layers(tmp_path):
    def write(name):
        files.write_layers(tmp_path / "both.gpkg", {name: table("a \n 1")})

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, "xyz"))
    assert names(tmp_path / "both.gpkg") == set("xyz")


def test_the_kept_copies_of_format_1_open():
    saved = planning.read_plan(KEPT / "plan-1.gpkg")
    assert (saved.totals["km"], sorted(saved.stops["customer"])) == (1.2, ["02", "03"])
    assert all(set(fields) <= set(saved.layers[name]) for name, (_, fields) in LAYERS.items())
    again = planning.evaluate(
        saved.stops[["customer", "geometry"]],
        saved.depots,
        capacity=20,
        roads=KEPT / "network-1.gpkg",
        assignment=KEPT / "plan-1.gpkg",
    )
    assert again.totals["km"] == 1.2


@pytest.mark.parametrize(
    ("name", "layer", "field", "opener"),
    [
        ("plan-1.gpkg", "plan_info", "value", planning.read_plan),
        ("network-1.gpkg", "edges", "format", planning.network),
    ],
)
def test_a_newer_format_gets_a_clear_message(name, layer, field, opener, tmp_path):
    copy = shutil.copy(KEPT / name, tmp_path)
    frame = pyogrio.read_dataframe(copy, layer=layer)
    files.write_layers(
        copy, {layer: frame.assign(**{field: frame[field].replace({"1": "2", 1: 2})})}
    )
    with pytest.raises(InputError, match=r"version 2.*(?i:update)"):
        opener(copy)


def test_a_truncated_road_file_gets_a_clear_message(shared, tmp_path):
    whole = (shared / "data/osm/helsinki-centre.osm.pbf").read_bytes()
    (tmp_path / "cut.osm.pbf").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match=r"cut\.osm\.pbf"):
        planning.network(tmp_path / "cut.osm.pbf")

"""The commands and their Python functions, on a small town and on Malta."""

import signal
import subprocess
import sys

import networkx as nx
import pandas as pd
import pyogrio
import pytest
from overpass import overpass
from small_jobs import QUICK, table

from milkrun import planning
from milkrun.planning.cli import COMMANDS, main

JOB = "--customers shops.csv --depots depots.csv --capacity 10 --iterations 200 --threads 1"


def run(command):
    return main(command.split())


def plan(**options):
    return planning.plan(
        **{"customers": "shops.csv", "depots": "depots.csv", "roads": "town.osm"} | QUICK | options
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert (stop.value.code, f"milkrun {command}" in capsys.readouterr().out) == (0, True)


def test_plan_then_evaluate(folder, capsys):
    assert run(f"plan --roads town.osm {JOB} --out plan.gpkg") == 0
    summary = capsys.readouterr().out
    assert summary.split()[10:15] == ["daily", "2", "2", "0", "12"]
    assert run(f"evaluate --roads town.osm {JOB} --assignment plan.gpkg --out again.gpkg") == 0
    assert capsys.readouterr().out == summary
    saved = planning.read_plan("again.gpkg")
    assert {"ab", "bc", "fe"} <= set(saved.steps["street"]) & set(saved.street_map["name"])


def test_bad_input_is_exit_2_with_no_traceback_and_no_output(folder, capsys):
    (folder / "shops.csv").write_text("id,lon,lat,close\nC017,11,48,25:70\n")
    assert run(f"plan --roads none.osm {JOB} --out plan.gpkg --quiet") == 2
    assert capsys.readouterr().err.splitlines() == [
        'Customers, "C017" (row 2): close "25:70" is not a time. Write it like 14:30.',
        'Roads: "none.osm": there is no such file. Check the path.',
    ]
    assert not (folder / "plan.gpkg").exists()


def test_a_customer_300_km_away_is_unserved_and_the_rest_are_planned(folder, capsys):
    with (folder / "shops.csv").open("a") as file:
        file.write("far,11,50.7,1\n")
    assert run(f"plan --roads town.osm {JOB} --out plan.gpkg") == 0
    assert '"far" is unserved (daily): no road.' in capsys.readouterr().err
    saved = planning.read_plan("plan.gpkg")
    assert (len(saved.stops), "300" in saved.unserved["detail"][0]) == (2, True)


def test_a_given_route_through_a_place_with_no_road_is_still_drawn(folder):
    with (folder / "shops.csv").open("a") as file:
        file.write("far,11,48.1,1\n")
    (folder / "today.csv").write_text("route,customer\n1,2\n1,far\n")
    assert (
        run(f"evaluate --roads town.osm {JOB} --assignment today.csv --out p.gpkg --reorder") == 0
    )
    saved = planning.read_plan("p.gpkg")
    assert "far: no road" in saved.routes["problems"][0]
    assert (len(saved.legs), set(saved.stops["customer"])) == (3, {"02", "far"})


def test_one_swapped_row_is_told_so(folder):
    with (folder / "shops.csv").open("a") as file:
        file.write("turned,48,11,1\n")
    assert "swapped" in plan(capacity=20).unserved["remedy"][0]


def test_fields_and_road_options_from_the_command_line(folder):
    (folder / "shops.csv").write_text((folder / "shops.csv").read_text().replace("demand", "Kilo"))
    chosen = "--field customers.demand=kilo --height-m 4"
    assert run(f"plan --roads town.osm {JOB} {chosen} --out plan.gpkg") == 0
    saved = planning.read_plan("plan.gpkg")
    assert (saved.routes["load"].sum(), "bc" in set(saved.steps["street"])) == (12, False)


def test_a_trucks_size_selects_its_own_matrix(folder):
    def km(height):
        result = planning.evaluate(
            "shops.csv",
            "depots.csv",
            table("id,height_m \n low,2.5 \n high,4"),
            assignment=table(f"route,customer,vehicle \n 1,02,{height}"),
            roads="town.osm",
        )
        return result.totals["km"]

    assert (km("low"), km("high")) == (0.5, 1.9)


def test_a_saved_network_gives_the_same_plan_and_can_be_edited(folder):
    assert run("network --roads town.osm --out net.gpkg") == 0
    assert plan(roads="net.gpkg", capacity=20).totals["km"] == plan(capacity=20).totals["km"] == 1.2
    edges = pyogrio.read_dataframe("net.gpkg", layer="edges")
    pyogrio.write_dataframe(edges[edges["name"] != "fe"], "net.gpkg", layer="edges")
    assert "fe" not in set(plan(roads="net.gpkg", capacity=20).steps["street"])


def test_a_class_table_as_a_european_spreadsheet_saves_it(folder):
    (folder / "classes.csv").write_text("Speeds\nclass;kmh\nresidential;7,5\n", encoding="utf-16")
    result = plan(capacity=20, classes="classes.csv", turn_factor=0)
    assert result.totals["drive_min"] == pytest.approx(1.2 / 7.5 * 60, abs=0.02)


def test_matrix_with_separate_origins_and_destinations(folder):
    with (folder / "shops.csv").open("a") as file:
        file.write('"far, away",11,50.7,1\n')
    assert (
        run("matrix --roads town.osm --points depots.csv --destinations shops.csv --out m.csv") == 0
    )
    lines = (folder / "m.csv").read_text().splitlines()
    assert (lines[0], lines[3]) == ("from_id,to_id,minutes,km", 'D,"far, away",,')
    written = pd.read_csv("m.csv", dtype={"to_id": str})
    assert list(written["km"][:2]) == pytest.approx([0.25, 0.45], abs=0.001)
    paths = planning.matrix("depots.csv", "shops.csv", roads="town.osm", lines="paths")
    pd.testing.assert_frame_equal(pd.DataFrame(paths)[list(written)], written, atol=1e-4)
    assert paths.to_crs(32632).length[1] == pytest.approx(450, abs=1)
    assert paths.geometry[2] is None


def test_large_figures_are_written_in_full(tmp_path):
    points = table("id,x,y \n a,0,0 \n b,1000000.5,0 \n c,0.0004,0")
    planning.matrix(points, distance="grid", kmh=60, crs="km", out=tmp_path / "m.csv")
    assert (tmp_path / "m.csv").read_text().splitlines()[1:4] == [
        "a,a,0.0000,0.0000",
        "a,b,1000000.5000,1000000.5000",
        "a,c,0.0004,0.0004",
    ]


def test_a_written_matrix_serves_in_place_of_roads(folder):
    assert run("matrix --roads town.osm --points shops.csv depots.csv --out m.csv") == 0
    on_roads, drawn = plan(capacity=20), plan(capacity=20, matrix="m.csv")
    assert plan(capacity=20, roads=None, matrix="m.csv").totals["km"] == on_roads.totals["km"]
    assert drawn.legs.geometry.equals(on_roads.legs.geometry)


def test_check_saves_its_findings(folder, capsys):
    with (folder / "shops.csv").open("a") as file:
        file.write("far,11,48.1,1\n")
    assert run("network --roads town.osm --check found.gpkg --points shops.csv") == 0
    findings = pyogrio.read_dataframe("found.gpkg")
    assert "far" in " ".join(findings["source"] + findings["detail"])


def test_download_round_the_customers(folder, monkeypatch):
    monkeypatch.setattr("milkrun.network.osm.overpass.cache_folder", lambda: folder)
    with overpass((200, (folder / "town.osm").read_text(), {})) as server:
        assert run(f"network --around shops.csv --endpoint {server.url} --out net.gpkg") == 0
    assert len(server.queries) == 1
    assert plan(roads="net.gpkg", capacity=20).totals["km"] == 1.2


def test_an_osmnx_graph_in_and_a_networkx_graph_out(folder):
    import osmnx

    assert (
        plan(roads=osmnx.graph_from_xml("town.osm", simplify=False), capacity=20).totals["km"]
        == 1.2
    )
    graph = planning.to_networkx("town.osm")
    assert isinstance(graph, nx.MultiDiGraph)
    assert graph.number_of_edges() == 12  # six two-way streets


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_leaves_the_output_alone(folder):
    (folder / "plan.gpkg").write_text("earlier")
    script = "import sys; from milkrun.planning.cli import main; sys.exit(main())"
    words = f"plan --roads town.osm {JOB} --out plan.gpkg".replace("200", "10000000000").split()
    with subprocess.Popen([sys.executable, "-c", script, *words], stderr=subprocess.PIPE) as child:
        child.stderr.readline()
        child.send_signal(signal.SIGINT)
        assert b"Cancelled" in child.stderr.read()
    assert (child.returncode, (folder / "plan.gpkg").read_text()) == (130, "earlier")


@pytest.mark.parametrize("roads", ["osm/malta.osm.pbf", "streets/malta_geofabrik"])
def test_malta_takes_six_trucks_a_day_and_passes_the_audit(roads, shared, tmp_path):
    case, source = shared / "data/cases/malta", shared / "data" / roads
    result = planning.plan(
        *(case / f"{name}.csv" for name in ("customers", "depots", "vehicles")),
        roads=next(source.glob("*.shp")) if source.is_dir() else source,
        iterations=20_000,
        threads=1,
        out=tmp_path / "plan.gpkg",
    )
    assert result.routes.groupby("day").size().to_dict() == {"even": 6, "odd": 6}
    audit = [sys.executable, shared / "tools/audit_plan.py", tmp_path / "plan.gpkg", case]
    done = subprocess.run(audit + ["--osm", source] * source.is_file(), capture_output=True)
    assert done.stdout.strip() == b"0 faults"

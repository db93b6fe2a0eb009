"""OSM files in any form, whole or damaged."""

import gc
import gzip
import re
import subprocess
import sys

import osmium
import pytest
from towns import Town, osm_text, town

from milkrun.errors import InputError
from milkrun.network import from_osm, from_tables, tables

BLOCK = """
    d---e
    |   |
a---b---c
"""
TEXT = osm_text(BLOCK, banned=["abd"])


def read(path):
    return Town(BLOCK, from_osm, path, max_snap_m=1)


@pytest.fixture
def pbf(tmp_path):
    (source := tmp_path / "town.osm").write_text(TEXT)
    with osmium.SimpleWriter(str(path := tmp_path / "شهر v1.2.osm.pbf")) as writer:
        osmium.apply(str(source), writer)
    return path


def test_pbf_and_compressed_files_and_awkward_names(pbf, tmp_path):
    (packed := tmp_path / "TOWN.OSM.GZ").write_bytes(gzip.compress(TEXT.encode()))
    assert read(pbf).path("a", "d") == read(packed).path("a", "d") == "abced"


def test_the_order_of_a_file_does_not_matter(tmp_path):
    head, *objects, foot = TEXT.splitlines()
    (path := tmp_path / "town.osm").write_text("\n".join([head, *objects[::-1], foot]))
    assert read(path).path("a", "d") == "abced"


def test_an_editors_negative_ids():
    assert town(BLOCK, banned=["abd"], sign=-1).path("a", "d") == "abced"


def test_a_way_is_broken_where_a_clipped_file_lacks_its_node(tmp_path):
    text = osm_text(BLOCK, ways={"abced": "", "c": ""})
    (path := tmp_path / "town.osm").write_text(re.sub(f'<node id="{ord("c")}".*', "", text))
    roads = read(path)
    assert (roads.path("a", "b"), roads.path("e", "d"), roads.path("a", "d")) == ("ab", "ed", None)
    assert "the file is clipped" in roads.log.text


def test_two_nodes_at_one_position_do_not_join_their_ways(tmp_path):
    text = osm_text(BLOCK, ways={"ab": "", "ce": ""})
    place = re.search(f'<node id="{ord("b")}" (.*?)>', text)[1]
    text = re.sub(f'(<node id="{ord("c")}") .*?>', rf"\1 {place}>", text)
    (path := tmp_path / "town.osm").write_text(text)
    assert read(path).path("a", "e") is None


def test_a_way_of_no_length_still_links_its_neighbours_once_saved(tmp_path):
    text = osm_text(BLOCK, ways={"ab": "", "bc": "", "ce": ""}, only=["abc"])
    place = re.search(f'<node id="{ord("b")}" (.*?)>', text)[1]
    text = re.sub(f'(<node id="{ord("c")}") .*?>', rf"\1 {place}>", text)
    (path := tmp_path / "town.osm").write_text(text)
    network = from_osm(path)
    saved = Town(BLOCK, from_tables, network.edges, network.turns, max_snap_m=1)
    assert saved.path("a", "e") == read(path).path("a", "e") == "abe"


def test_what_an_editor_marks_as_deleted_is_gone(tmp_path):
    (path := tmp_path / "town.osm").write_text(
        TEXT.replace("<relation ", "<relation action='delete' ")
    )
    assert read(path).path("a", "d") == "abd"
    path.write_text(TEXT.replace('<way id="1"', '<way id="1" visible="false"'))
    assert len(from_osm(path).edges) == 4


def test_names_keep_their_letters():
    name = "Triq Ħal-Far, 100% خیابان @"
    assert town("a---b", tags={"ab": f"name={name}"}).network.edges["name"][0] == name


@pytest.mark.parametrize("share", [0, 0.1, 0.3, 0.6, 0.9, 0.99])
def test_a_truncated_pbf_is_refused(pbf, share):
    data = pbf.read_bytes()
    pbf.write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match="cut short"):
        from_osm(pbf)


@pytest.mark.parametrize("text", [TEXT[:-40], "<html/>", '<osm version="0.6"/>', None])
def test_other_unusable_files_are_refused(tmp_path, text):
    path = tmp_path / "town.osm"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=r"town\.osm"):
        from_osm(path)


def test_a_node_off_the_earth_is_refused_without_a_crash(tmp_path):
    (path := tmp_path / "town.osm").write_text(TEXT.replace('lat="48.', 'lat="98.', 1))
    with pytest.raises(InputError, match="invalid location"):
        from_osm(path)
    gc.collect()


def test_a_full_disk_is_a_clear_error(pbf):
    resource = pytest.importorskip("resource")
    script = f"""
import resource, sys
from milkrun.network import from_osm
resource.setrlimit({resource.RLIMIT_FSIZE}, (64, 64))
try:
    from_osm(sys.argv[1])
except ValueError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script, pbf], capture_output=True, cwd=pbf.parent)
    assert (done.returncode, b"disk is not full" in done.stdout) == (0, True)


def test_a_network_past_the_limit_is_refused(pbf, monkeypatch):
    monkeypatch.setattr(tables, "MAX_EDGES", 3)
    with pytest.raises(InputError, match="over the limit of 3"):
        from_osm(pbf)

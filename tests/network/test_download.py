"""Downloads, against a loopback server."""

import pytest
from overpass import overpass
from towns import Log, Town, osm_text, shapes

from milkrun.errors import Cancelled, InputError
from milkrun.network import download, from_osm
from milkrun.network.osm import overpass as client

BLOCK = """
    d---e
    |   |
a---b---c
"""
TOWN = osm_text(BLOCK, banned=["abd"])
GOOD, BOX = (200, TOWN), (10.99, 47.99, 11.01, 48.01)


def remark(words):
    return 200, TOWN.replace("</osm>", f"<remark> runtime error: {words} </remark>\n</osm>")


@pytest.fixture(autouse=True)
def _own_cache_and_no_pauses(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(client, "PAUSES_S", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def test_an_extent_comes_with_its_restrictions_and_is_cached():
    with overpass(GOOD) as server:
        path = download(BOX, endpoint=server.url)
        assert download(BOX, endpoint=f"{server.url}/interpreter") == path
        assert len(server.queries) == 1
        download(BOX, endpoint=server.url, refresh=True)
        path.write_text(TOWN[:200])
        download(BOX, endpoint=server.url)
    assert len(server.queries) == 3
    assert "(47.99000,10.99000,48.01000,11.01000)" in server.queries[0]
    assert '"type"~"^restriction"' in server.queries[0]
    assert Town(BLOCK, from_osm, path).path("a", "d") == "abced"


def test_customers_get_a_margin():
    with overpass(GOOD) as server:
        download(shapes("POINT (0 0)"), endpoint=server.url, margin_m=1112)
    assert "(47.99000,10.98510,48.01000,11.01490)" in server.queries[0]


def test_a_place_is_found_through_osmnx_and_its_settings_are_put_back():
    osmnx, log = pytest.importorskip("osmnx"), Log()
    before = osmnx.settings.nominatim_url, osmnx.settings.doh_url_template
    with overpass(GOOD) as server:
        servers = {"endpoint": server.url, "nominatim": server.url}
        download("Testheim", margin_m=0, monitor=log, **servers)
        with pytest.raises(InputError, match='the search for "Nowhere" failed'):
            download("Nowhere", **servers)
    assert "(47.99000,10.99000,48.01000,11.01000)" in server.queries[0]
    assert "taken as Testheim" in log.text
    assert (osmnx.settings.nominatim_url, osmnx.settings.doh_url_template) == before


@pytest.mark.parametrize(
    ("first", "pause"),
    [
        ((429, "", {"Retry-After": "0"}), 0),
        ((429, ""), 1),
        ((504, ""), 0),
        ((200, TOWN[:-30]), 0),
        ((200, TOWN, {"Content-Length": 99_999, "Connection": "close"}), None),
        (remark("open64: 0 Success Dispatcher_Client::request_read_and_idx::timeout."), 0),
    ],
)
def test_a_busy_server_or_a_broken_reply_is_asked_again(first, pause):
    log = Log()
    with overpass(first, GOOD) as server:
        assert download(BOX, endpoint=server.url, monitor=log).read_text() == TOWN
    assert pause is None or f"Trying again in {pause} s" in log.text


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (remark("Query timed out in &quot;query&quot; at line 1."), "timed out.*smaller area"),
        (remark("Query run out of memory using about 2048 MB of RAM."), "out of memory"),
        ((400, "<p><strong>Error</strong>: line 1: parse error: oops</p>"), "parse error"),
        ((504, ""), "stayed busy"),
        ((404, ""), "HTTP 404"),
        ((200, "<html>Log in to the hotel's network</html>"), "did not answer with OSM data"),
        ((200, '<osm version="0.6">\n</osm>'), "no roads in that area"),
        (None, "did not arrive whole"),
    ],
)
def test_a_failure_is_explained_and_never_cached(reply, message, tmp_path, monkeypatch):
    monkeypatch.setattr(client, "QUERY_TIMEOUT_S", 0.1 if reply is None else 30)
    with overpass(reply) as server, pytest.raises(InputError, match=message):
        download(BOX, endpoint=server.url)
    assert not list(tmp_path.rglob("*.osm"))


def test_cancel_does_not_wait_for_the_server():
    log = Log()
    with overpass(None) as server, pytest.raises(Cancelled):
        log.cancelled = lambda: bool(server.queries)
        download(BOX, endpoint=server.url, monitor=log)


@pytest.mark.parametrize("box", [(0, 0, 20, 20), (11, 48, 10, 49), (1, 2, 3), (0, 0, 5e5, 5e6)])
def test_a_huge_or_senseless_area_is_refused_before_any_request(box):
    with overpass(GOOD) as server, pytest.raises(InputError, match=r"over the limit|is no area"):
        download(box, endpoint=server.url)
    assert not server.queries

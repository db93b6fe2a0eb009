import geopandas as gpd
import pytest
from towns import PLANE, osm_text, places

# The short way from the depot (1) to shop 2 is under a low bridge.
TOWN = """
    e-------3-------f
    |               |
    |               |
    |               |
    a-1-b---c---2---d
"""
TAGS = {"bc": "maxheight=3.5", "fe": "", "ae": "", "df": ""}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a town, its shops and its depot. Its name is not ASCII."""
    home = tmp_path / "مسیر ها"
    home.mkdir()
    monkeypatch.chdir(home)
    (home / "town.osm").write_text(osm_text(TOWN, tags=TAGS))
    spots = places(TOWN)
    points = gpd.GeoSeries.from_xy(*zip(*(spots[n] for n in "123"), strict=True), crs=PLANE)
    depot, near, far = (f"{point.x},{point.y}" for point in points.to_crs(4326))
    (home / "depots.csv").write_text(f"id,lon,lat,open,close\nD,{depot},06:00,14:00\n")
    (home / "shops.csv").write_text(f"id,lon,lat,demand\n02,{near},5\n03,{far},7\n")
    return home

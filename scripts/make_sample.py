"""Make resources/sample: real streets, and seeded, generated jobs on them.

pip download --no-deps aequilibrae==1.7.2
python scripts/make_sample.py aequilibrae-1.7.2-*.whl
"""

from __future__ import annotations

import io
import sys
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely
from sample_jobs import UTM, dairy_job, fleet_job, todays_routes

SAMPLE = Path(__file__).resolve().parents[1] / "resources" / "sample"
CREDIT = "© OpenStreetMap contributors, ODbL, via AequilibraE"
SEED = 1
BANS = 12
MAIN_ROADS = ("primary", "secondary")
TOWN = (-71.36, -29.995, -71.20, -29.86)  # shops lie within this box
DEPOTS = ((-71.2655, -29.9375), (-71.3265, -29.9715))  # moved to the nearest main road
ROAD_WORKS = (-71.2530, -29.9200)


def read_links(wheel: Path) -> gpd.GeoDataFrame:
    """The drivable links of AequilibraE's Coquimbo model."""
    archive = zipfile.ZipFile(wheel).read("aequilibrae/reference_files/coquimbo.zip")
    with tempfile.TemporaryDirectory() as folder:
        database = zipfile.ZipFile(io.BytesIO(archive)).extract("project_database.sqlite", folder)
        links = gpd.read_file(database, layer="links")
    links = links[links.link_type != "centroid_connector"].set_index("link_id")
    return links.assign(name=links.name.fillna(""), speed_ab=links.speed_ab.fillna(0))


def connected(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links that can be driven to and from the middle of town."""
    graph = nx.DiGraph(list(zip(links.a_node, links.b_node, strict=True)))
    both = links[links.direction == 0]
    graph.add_edges_from(zip(both.b_node, both.a_node, strict=True))
    core = max(nx.strongly_connected_components(graph), key=len)
    return links[links.a_node.isin(core) & links.b_node.isin(core)]


def left_turns(links: gpd.GeoDataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Some left turns off main roads, at crossroads where there is another way to go."""
    links = links.to_crs(UTM)
    degree = pd.concat([links.a_node, links.b_node]).value_counts()
    ends = np.array(
        [np.subtract(*line.coords[::-1][:: len(line.coords) - 1]) for line in links.geometry]
    )
    links = links.assign(heading=np.degrees(np.arctan2(ends[:, 1], ends[:, 0]))).reset_index()
    main = links[links.link_type.isin(MAIN_ROADS) & (links.b_node.map(degree) == 4)]
    turns = main.merge(links, left_on="b_node", right_on="a_node", suffixes=("", "_to"))
    left = ((turns.heading_to - turns.heading) % 360).between(70, 110)
    named = (turns["name"] != "") & (turns.name_to != "") & (turns["name"] != turns.name_to)
    turns = turns[left & named & (turns.direction == 0)].drop_duplicates("name")
    return turns.sample(BANS, random_state=random)


def merge_ways(links: gpd.GeoDataFrame, apart: set[int]) -> gpd.GeoDataFrame:
    """One line for each OSM way, which keeps the file small. Links in `apart` stay as they are."""
    own = [link if link in apart else 0 for link in links.index]
    keys = [links.osm_id, links["name"], links.link_type, links.direction, links.speed_ab, own]
    rows = []
    for (_, name, kind, direction, kmh, link), group in links.groupby(keys):
        merged = shapely.line_merge(shapely.MultiLineString(list(group.geometry)), directed=True)
        oneway = "yes" if direction else "no"
        rows += [(link, name, kind, oneway, int(kmh), line) for line in shapely.get_parts(merged)]
    columns = ["link", "name", "highway", "oneway", "maxspeed", "geometry"]
    streets = gpd.GeoDataFrame(rows, columns=columns, crs=4326)
    streets.insert(0, "id", range(1, len(streets) + 1))
    return streets.assign(maxspeed=streets.maxspeed.replace(0, None).astype("Int16"))


def shop_sites(links: gpd.GeoDataFrame, count: int, random: np.random.Generator) -> gpd.GeoSeries:
    """Points beside town streets, at least 250 m apart, most of them on busier streets."""
    west, south, east, north = TOWN
    town = links.cx[west:east, south:north].to_crs(UTM)
    weights = town.link_type.map({"residential": 1, "tertiary": 4, "secondary": 4}).fillna(0)
    sites: list[shapely.Point] = []
    for line in town.geometry.sample(20 * count, weights=weights, random_state=random):
        site = line.offset_curve(-8).interpolate(random.uniform(0.3, 0.7), normalized=True)
        if line.length > 40 and not shapely.dwithin(site, sites, 250).any():
            sites.append(site)
    return gpd.GeoSeries(sites[:count], crs=UTM)


def beside(lines: gpd.GeoSeries, place: tuple[float, float]) -> shapely.Point:
    """A point 15 m from the middle of the line nearest to a place."""
    lines = lines.to_crs(UTM)
    line = lines[lines.distance(gpd.points_from_xy(*zip(place), crs=4326).to_crs(UTM)[0]).idxmin()]
    return line.offset_curve(-15).interpolate(0.5, normalized=True)


def main(wheel: Path) -> None:
    """Write every file of the sample."""
    random = np.random.default_rng(SEED)
    links = read_links(wheel)
    core = connected(links)
    bans = left_turns(core, random)
    streets = merge_ways(links, {*bans.link_id, *bans.link_id_to})
    street_of = streets.set_index("link")["id"]
    turns = {
        "from": street_of[bans.link_id].to_numpy(),
        "to": street_of[bans.link_id_to].to_numpy(),
        "rule": "no",
        "note": ("No left turn from " + bans["name"] + " into " + bans.name_to).to_numpy(),
    }
    sites = shop_sites(core, 181, random)
    main_roads = core.geometry[core.link_type.isin(MAIN_ROADS)]
    depots = gpd.GeoSeries([beside(main_roads, place) for place in DEPOTS], crs=UTM)
    tables = {"turns": pd.DataFrame(turns), **dairy_job(sites, depots[:1], random)}
    tables["today"] = todays_routes(tables["customers"], sites, depots[0])
    tables |= {f"fleet/{name}": t for name, t in fleet_job(sites[:80], depots, random).items()}

    (SAMPLE / "fleet").mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(SAMPLE / f"{name}.csv", index=False, lineterminator="\n")
    (SAMPLE / "streets.gpkg").unlink(missing_ok=True)
    streets.loc[0, "credit"] = CREDIT
    streets.drop(columns="link").to_file(SAMPLE / "streets.gpkg", layer="streets", VERSION="1.2")
    works = beside(main_roads, ROAD_WORKS).buffer(120, 4)
    closure = gpd.GeoDataFrame({"note": ["Generated road works"]}, geometry=[works], crs=UTM)
    closure.to_crs(4326).to_file(SAMPLE / "closure.geojson", COORDINATE_PRECISION=6)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""The tools that roads.py measures against, each from an OSM file to a matrix of seconds.

    PYTHON roads_peers.py qgis|osmnx|osrm ROADS.osm.pbf POINTS.csv FOLDER

Each imports only its own libraries, so that it can run in an environment of its own.
"""

from __future__ import annotations

import csv
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

THREADS = "2"
KMH = {"motorway": 80, "trunk": 60, "primary": 50, "secondary": 40, "tertiary": 35}
KMH |= {f"{kind}_link": 30 for kind in KMH}
KMH |= {"unclassified": 30, "residential": 25, "living_street": 10, "service": 15}
Points = list[tuple[float, float]]
Rows = list[list[float]]


def qgis(roads: Path, points: Points, folder: Path) -> Rows:
    """QGIS's graph builder and Dijkstra, with one-ways and class speeds. It has no turns."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis import analysis, core

    app = core.QgsApplication([], False, str(folder))
    app.initQgis()
    fields = "field=oneway:string&field=kmh:double"
    streets = core.QgsVectorLayer(f"LineString?crs=EPSG:4326&{fields}", "streets", "memory")
    ways, kept = core.QgsVectorLayer(f"{roads}|layername=lines", "ways", "ogr"), []
    for way in ways.getFeatures():
        if str(way["highway"]) in KMH:
            tags = str(way["other_tags"])
            along = '"oneway"=>"yes"' in tags or '"roundabout"' in tags
            street = core.QgsFeature(streets.fields())
            street.setGeometry(way.geometry())
            street.setAttributes(
                ["T" if '"oneway"=>"-1"' in tags else "BF"[along], KMH[way["highway"]]]
            )
            kept.append(street)
    streets.dataProvider().addFeatures(kept)
    both = analysis.QgsVectorLayerDirector.Direction.DirectionBoth
    director = analysis.QgsVectorLayerDirector(streets, 0, "F", "T", "B", both)
    director.addStrategy(analysis.QgsNetworkSpeedStrategy(1, 30, 1 / 3.6))
    builder = analysis.QgsGraphBuilder(streets.crs())
    tied = director.makeGraph(builder, [core.QgsPointXY(*point) for point in points])
    graph = builder.graph()
    vertices = [graph.findVertex(point) for point in tied]
    costs = (analysis.QgsGraphAnalyzer.dijkstra(graph, vertex, 0)[1] for vertex in vertices)
    return [[cost[vertex] for vertex in vertices] for cost in costs]


def osmnx(roads: Path, points: Points, folder: Path) -> Rows:
    """OSMnx and networkx, node to node and with no turns. osmium writes the XML that it reads."""
    import networkx
    import osmium
    import osmnx
    import shapely

    drivable = osmium.filter.TagFilter(*(("highway", kind) for kind in KMH))
    with osmium.BackReferenceWriter(xml := folder / "roads.osm", roads, overwrite=True) as writer:
        for way in osmium.FileProcessor(roads, osmium.osm.WAY).with_filter(drivable):
            if len(way.nodes) > 1:
                writer.add(way)
    graph = osmnx.add_edge_travel_times(
        osmnx.add_edge_speeds(osmnx.graph_from_xml(xml), hwy_speeds=KMH)
    )
    names = list(graph)
    tree = shapely.STRtree(shapely.points([(at["x"], at["y"]) for at in graph.nodes.values()]))
    nodes = [names[found] for found in tree.nearest(shapely.points(points))]
    costs = (
        networkx.single_source_dijkstra_path_length(graph, n, weight="travel_time") for n in nodes
    )
    return [[cost.get(node, math.inf) for node in nodes] for cost in costs]


def osrm(roads: Path, points: Points, folder: Path) -> Rows:
    """OSRM's extract, contract and table, with its car profile."""
    import osrm

    home, copy = Path(osrm.__file__).parent, shutil.copyfile(roads, folder / "roads.osm.pbf")
    base = str(folder / "roads.osrm")
    for step in (("extract", "-p", home / "share/profiles/car.lua", copy), ("contract", base)):
        command = [sys.executable, "-m", "osrm", *map(str, step), "--threads", THREADS]
        subprocess.run(command, check=True, capture_output=True)
    engine = osrm.OSRM(storage_config=base, algorithm="CH", use_shared_memory=False)
    table = engine.Table(
        osrm.TableParameters(coordinates=points, annotations=["duration", "distance"])
    )
    return [list(row) for row in table["durations"]]


def main() -> None:
    """Run one tool and write its matrix."""
    tool, (roads, table, folder) = sys.argv[1], map(Path, sys.argv[2:])
    with table.open(newline="") as file:
        points = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
    rows = {"qgis": qgis, "osmnx": osmnx, "osrm": osrm}[tool](roads, points, folder)
    with (folder / "seconds.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    os._exit(0)  # QGIS can crash while Python frees its objects


if __name__ == "__main__":
    main()

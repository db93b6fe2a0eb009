"""Road benchmarks, as Markdown tables: speed on Porto, and agreement with OSRM on Oslo.

    .venv/bin/python benchmarks/roads.py --osrm-python .venv-bench/bin/python

Times are of the whole command, from the .pbf to a matrix on disk: two threads, warm caches.
"""

from __future__ import annotations

import argparse
import dataclasses
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from milkrun.network import Network, RoadOptions

HERE = Path(__file__).resolve().parent
PEERS = {
    "qgis": ("QGIS graph builder and Dijkstra, no turns", 182),
    "osmnx": ("OSMnx and networkx, no turns", 182),
    "osrm": ("OSRM extract, contract and table", 1000),
}


def timed(*command: object) -> tuple[float, float]:
    """A command's wall seconds and peak megabytes."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen([*map(str, command)], stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def speed(args: argparse.Namespace, folder: Path) -> None:
    """Print ours at each size, and each peer at its own."""
    roads = args.data / "osm" / f"{args.city}.osm.pbf"
    lines = (args.data / "reference" / f"{args.city}_points.csv").read_text().splitlines()

    def points(count: int) -> Path:
        (path := folder / f"points-{count}.csv").write_text("\n".join(lines[: count + 1]) + "\n")
        return path

    def ours(count: int) -> tuple[float, float]:
        inputs = ("--roads", roads, "--points", points(count), "--threads", 2)
        return timed(
            Path(sys.executable).with_name("milkrun"),
            "matrix",
            *inputs,
            "--out",
            folder / "matrix.csv",
        )

    ours(2)  # warms the caches
    print("| Points | Tool | Seconds | Peak MB | Against Milkrun |\n|--:|---|--:|--:|--:|")
    for count in args.points:
        seconds, megabytes = sorted(ours(count) for _ in range(args.repeats))[args.repeats // 2]
        print(f"| {count:,} | Milkrun | {seconds:.1f} | {megabytes:,.0f} | |", flush=True)
        for peer in args.peers:
            name, usual = PEERS[peer]
            if count == usual or len(args.points) == 1:
                python = args.osrm_python if peer == "osrm" else sys.executable
                theirs, peak = timed(
                    python, HERE / "roads_peers.py", peer, roads, points(count), folder
                )
                figures = f"{theirs:.1f} | {peak:,.0f} | {theirs / seconds:.1f} x"
                print(f"| {count:,} | {name} | {figures} |", flush=True)


def agreement(data: Path) -> None:
    """Print the share of pairs near OSRM's distance, and what each difference in rules costs."""
    import geopandas as gpd
    import pandas as pd

    from milkrun.network import Graph, RoadOptions, from_osm

    table = pd.read_csv(data / "reference" / "oslo-east_points.csv", index_col="id")
    points = gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326)
    theirs = pd.read_csv(data / "reference" / "oslo-east_osrm_km.csv")
    theirs = theirs.pivot(index="from_id", columns="to_id", values="km")
    theirs = theirs.loc[table.index, table.index].to_numpy()

    def row(name: str, network: Network, options: RoadOptions) -> None:
        graph, long = Graph(network, options), theirs > 0.5
        ratio = graph.matrix(graph.snap(points)).metres[long] / 1000 / theirs[long]
        near, longer, shorter = abs(ratio - 1) <= 0.01, ratio > 1.01, ratio < 0.99
        print(f"| {name} | {near.mean():.1%} | {longer.sum()} | {shorter.sum()} |")

    file, car = data / "osm" / "oslo-east.osm.pbf", RoadOptions(profile="car", path="shortest")
    network, obeying = from_osm(file, car), dataclasses.replace(car, conditional="obey")
    opened = dataclasses.replace(
        network,
        edges=network.edges.assign(access="public", access_back=""),
        rules=[turn for turn in network.rules if turn.rule != "local"],
    )
    print("| Rules | Within 1% of OSRM | Longer | Shorter |\n|---|--:|--:|--:|")
    row("`--profile car --path shortest`", network, car)
    row("with private and delivery roads and gates as short cuts", opened, car)
    row(
        "with `--destination-roads avoid`",
        network,
        dataclasses.replace(car, destination_roads="avoid"),
    )
    row("with `--conditional obey`", from_osm(file, obeying), obeying)


def main() -> None:
    """Run what was asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared" / "data")
    parser.add_argument("--osrm-python", type=Path, help="a Python with osrm-bindings")
    parser.add_argument("--peers", nargs="*", choices=PEERS, help="default: all that can run")
    parser.add_argument("--points", nargs="*", type=int, default=[182, 1000, 5000])
    parser.add_argument("--city", default="porto")
    parser.add_argument("--repeats", type=int, default=3, help="ours is the median of these")
    args = parser.parse_args()
    if args.peers is None:
        args.peers = [peer for peer in PEERS if peer != "osrm" or args.osrm_python]
    if "osrm" in args.peers and not args.osrm_python:
        parser.error("osrm needs --osrm-python")
    # Speed comes first: a child's peak memory counts from that of this process.
    with tempfile.TemporaryDirectory() as folder:
        speed(args, Path(folder))
    print()
    agreement(args.data)


if __name__ == "__main__":
    main()

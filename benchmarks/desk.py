"""How soon the review panel follows an edit on the Malta case, as a Markdown table.

    .venv/bin/python benchmarks/desk.py

It drives the real panel beside a real map canvas, off screen, in a window of 1366 x 768. An edit
is timed until the plan's file, the panel and the layers are up to date, and then until the map
has been drawn again.
"""

from __future__ import annotations

import argparse
import os
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / "tests" / "support"), str(ROOT / "scripts")]


def open_panel(data: Path, folder: Path, seconds: float) -> Any:
    """Plan Malta through the toolbox, and take up the offer to review it."""
    from qgis_tools import run_tool
    from review_panel import Window

    window, case = Window(), data / "cases" / "malta"
    tables = {name.upper(): case / f"{name}.csv" for name in ("customers", "depots", "vehicles")}
    roads, plan = data / "osm" / "malta.osm.pbf", folder / "plan.gpkg"
    run_tool("planroutes", load=True, OSM_FILE=roads, SECONDS=seconds, PLAN=plan, **tables)
    plan_map = window.accept_offer().review.map
    window.canvas.setDestinationCrs(plan_map.layers()[0].crs())
    window.canvas.setExtent(plan_map.extent())
    return window


def measure(window: Any, rounds: int, clock: Callable[[], float]) -> dict[str, list[Any]]:
    """For each kind of edit, its seconds without and with the map's drawing."""
    from review_panel import wait_until

    from milkrun.plugin.panel.tree import Target

    board, chance, times, drawn = window.board, random.Random(0), defaultdict(list), []
    window.canvas.mapCanvasRefreshed.connect(lambda: drawn.append(True))

    def settle() -> None:
        window.canvas.refresh()
        wait_until(lambda: drawn and not window.canvas.isDrawing())

    def timed(name: str, edit: Callable[..., Any], *arguments: Any) -> None:
        drawn.clear()
        settle()
        drawn.clear()
        start = clock()
        edit(*arguments)
        board.repaint()
        shown = clock() - start
        settle()
        times[name].append((shown, clock() - start))

    for _ in range(rounds):
        own, other = chance.sample(board.view.routes, 2)
        stop = chance.choice(own.stops)
        within = Target(own.number, 6 if stop.seq < 3 else 1)
        board.tree.choose({(stop.route, stop.seq, stop.customer)})
        timed("Drag a stop within its route", board.tree.dropped.emit, within)
        timed("Drag a stop to another route", board.tree.dropped.emit, Target(other.number, 4))
        timed("List a stop's best places", board.commands.best.trigger)
        timed("Undo", board.commands.undo.trigger)
        board.commands.undo.trigger()
        board.tree.choose({(own.number, one.seq, one.customer) for one in own.stops[:5]})
        timed("Send five stops to a route", board.commands.send, Target(other.number))
        board.commands.undo.trigger()
        board.tree.choose({(other.number,)})
        board.commands.take_off.trigger()
        board.tree.choose({(stop.route, stop.seq, stop.customer)})
        timed("Drag a stop while a route's stops are unserved", board.commands.send, within)
        board.commands.undo.trigger()
        board.commands.undo.trigger()
    return times


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=5, help="of search, for the plan")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    args = parser.parse_args()
    from headless import start_qgis

    with tempfile.TemporaryDirectory() as folder:
        start_qgis(Path(folder) / "profile")
        window = open_panel(args.data, Path(folder), args.seconds)
        times = measure(window, args.rounds, time.process_time if args.cpu else time.perf_counter)
    print("| Edit | Median (ms) | Slowest (ms) | With the map redrawn: median | Slowest |")
    print("|---|---:|---:|---:|---:|")
    for name, pairs in times.items():
        figures = [f(own) for own in zip(*pairs, strict=True) for f in (statistics.median, max)]
        print(f"| {name} | {' | '.join(f'{1000 * own:.0f}' for own in figures)} |", flush=True)
    os._exit(0)  # QGIS crashes if Python frees its application before its layers


if __name__ == "__main__":
    main()

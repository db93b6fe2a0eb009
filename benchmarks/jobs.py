"""Whole jobs, from the command's start to a saved plan, as a Markdown table.

    .venv/bin/python benchmarks/jobs.py [--only malta,tehran] [--seconds 2]

Each job runs on two threads with warm caches. The large jobs' orders are generated: they repeat
the Malta case's demands, hours and days at the first points of porto_points.csv.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from roads import timed

from milkrun.planning import read_plan

SHARED = Path(__file__).resolve().parents[2] / "shared"
MILKRUN = Path(sys.executable).with_name("milkrun")
CAP_BYTES = 2 * 1024**3


class Case(NamedTuple):
    """A job to run. `audit` holds the auditor's arguments after the plan."""

    key: str
    title: str
    arguments: list[object]
    seconds: float = 10
    capped: bool = False
    audit: list[object] | None = None


def cases(shared: Path, folder: Path) -> Iterator[Case]:
    """Every job, with its tables written into `folder` where they are generated."""
    data = shared / "data"
    malta, pbf = data / "cases/malta", data / "osm/malta.osm.pbf"
    shapefile = next((data / "streets/malta_geofabrik").glob("*.shp"))
    yield Case("malta", "Malta, .pbf", [*tables(malta), pbf], audit=[malta, "--osm", pbf])
    yield Case("shapefile", "Malta, shapefile", [*tables(malta), shapefile], audit=[malta])

    (folder / "origin.csv").write_text("id,x_m,y_m\nD,0,0\n")
    places = ["--customers", data / "cases/tehran/customers.csv", "--depots", folder / "origin.csv"]
    straight = ["--capacity", 10, "--distance", "straight", "--kmh", 30]
    yield Case("tehran", "Tehran, straight lines", places + straight)

    for count, seconds, title in (
        (1810, 10, "1,810 customers, even and odd, under a 2 GB cap"),
        (2000, 2, "2,000 customers in one day"),
        (5000, 10, "5,000 customers in one day"),
    ):
        case = porto_case(data, folder / str(count), count, one_day=count != 1810)
        arguments = [*tables(case), data / "osm/porto.osm.pbf"]
        yield Case(str(count), f"Porto, {title}", arguments, seconds, capped=count == 1810)


def tables(case: Path) -> list[object]:
    """The arguments for a folder of tables, up to the roads."""
    names = ("customers", "depots", "vehicles")
    return [*(word for name in names for word in (f"--{name}", case / f"{name}.csv")), "--roads"]


def porto_case(data: Path, folder: Path, count: int, one_day: bool) -> Path:
    """Write a job of `count` customers, with its depot at the most central of them."""
    folder.mkdir()
    points = pd.read_csv(data / "reference/porto_points.csv")[:count]
    orders = pd.read_csv(data / "cases/malta/customers.csv")
    orders = orders.iloc[points.index % len(orders)].reset_index(drop=True)
    fields = ["demand", "unload_min", "open", "close"] + ["days"] * (not one_day)
    points.join(orders[fields]).to_csv(folder / "customers.csv", index=False)
    places = points[["lon", "lat"]]
    lon, lat = places.loc[(places - places.median()).abs().sum(axis=1).idxmin()]
    (folder / "depots.csv").write_text(f"id,lon,lat,open,close\nD1,{lon},{lat},06:00,14:00\n")
    (folder / "vehicles.csv").write_text(f"id,count,capacity\ntruck,{count // 10},1400\n")
    return folder


def run(case: Case, seconds: float, out: Path) -> tuple[float, float]:
    """The command's wall seconds and peak megabytes."""
    out.unlink(missing_ok=True)
    cap = ["prlimit", f"--as={CAP_BYTES}"] if case.capped else []
    search = ["--seconds", seconds, "--threads", 2]
    return timed(*cap, MILKRUN, "plan", *case.arguments, *search, "--out", out)


def audit(case: Case, out: Path, shared: Path) -> str:
    """The independent auditor's last line."""
    if case.audit is None:
        return ""
    words = [sys.executable, shared / "tools/audit_plan.py", out, *case.audit]
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, check=False)
    return (done.stdout or done.stderr).splitlines()[-1]


def main() -> None:
    """Run the jobs and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--only", help="some of malta,shapefile,tehran,1810,2000,5000")
    parser.add_argument("--seconds", type=float, help="one search budget for every job")
    args = parser.parse_args()
    print(
        "| Job | Trucks a day | Unserved | Drive min | km | Search s | Other s | Peak MB | Audit |"
    )
    print(f"|---|{'--:|' * 7}---|")
    with tempfile.TemporaryDirectory() as scratch:
        out, warmed = Path(scratch) / "plan.gpkg", False
        for case in cases(args.shared, Path(scratch)):
            if args.only and case.key not in args.only.split(","):
                continue
            if not warmed or case.key == "shapefile":
                run(case._replace(capped=False), 0.2, out)
                warmed = True
            wall_s, peak_mb = run(case, args.seconds or case.seconds, out)
            plan = read_plan(out)
            trucks = " and ".join(str((plan.routes["day"] == day).sum()) for day in plan.days)
            figures = "{unserved} | {drive_min:,.1f} | {km:,.1f} | {search_s:.1f}"
            print(
                f"| {case.title} | {trucks} | {figures.format(**plan.totals)} "
                f"| {wall_s - plan.totals['search_s']:.1f} | {peak_mb:,.0f} "
                f"| {audit(case, out, args.shared)} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

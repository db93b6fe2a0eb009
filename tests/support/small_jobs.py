"""Tiny jobs on a plane in km, driven at 60 km/h: a km is a minute, so figures can be checked."""

import io

import pandas as pd

from milkrun import planning

PLANE = {"distance": "straight", "kmh": 60, "crs": "km"}
QUICK = {"iterations": 400, "threads": 1}
DEPOT = "id,x,y,open,close \n D,0,0,06:00,18:00"


def table(text):
    """Indented CSV text as a frame of text cells. Anything else passes through."""
    if not isinstance(text, str) or "\n" not in text:
        return text
    lines = "\n".join(line.strip() for line in text.strip().splitlines())
    return pd.read_csv(io.StringIO(lines), dtype=str, keep_default_na=False)


def job_options(customers, depots=DEPOT, **options):
    """Keywords for the API. With no vehicles, there are trucks of 100 as needed."""
    fleet = {} if "vehicles" in options else {"capacity": 100}
    given = PLANE | fleet | {"customers": customers, "depots": depots} | options
    return {name: table(value) for name, value in given.items()}


def plan(customers, depots=DEPOT, **options):
    return planning.plan(**job_options(customers, depots, **QUICK | options))


def evaluate(customers, assignment, depots=DEPOT, **options):
    return planning.evaluate(**job_options(customers, depots, assignment=assignment, **options))


def orders(result):
    """Each route's customers in order, as one word."""
    routes = result.stops.groupby(["day", "route"], sort=False)
    return sorted("".join(stops["customer"]) for _, stops in routes)

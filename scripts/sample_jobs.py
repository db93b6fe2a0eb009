"""The sample's generated tables: the dairy job, its routes of "today", and a mixed fleet's job."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

UTM = 32719
DAYS = ["even"] * 60 + ["odd"] * 59 + ["daily"] * 62
DAY_KG = {"even": 7980, "odd": 7540}
DAILY_KG = 3900
TRUCKS = 8
CROW_METRES_A_MINUTE = 280  # slow enough that a route which fits at this pace fits on the streets


def places(prefix: str, names: list[str], points: gpd.GeoSeries) -> pd.DataFrame:
    """The id, name and position columns."""
    degrees, digits = points.to_crs(4326), len(str(len(points)))
    ids = [f"{prefix}{number:0{digits}}" for number in range(1, len(points) + 1)]
    return pd.DataFrame(
        {"id": ids, "name": names, "lon": degrees.x.round(6), "lat": degrees.y.round(6)}
    )


def shops(sites: gpd.GeoSeries) -> pd.DataFrame:
    """Numbered shops at the sites."""
    return places("C", [f"Shop {number}" for number in range(1, len(sites) + 1)], sites)


def dairy_job(
    sites: gpd.GeoSeries, depot: gpd.GeoSeries, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The size and shape of Sharifi and Ahmadi's job."""
    days = random.permutation(DAYS)
    demand = random.lognormal(0, 0.55, len(days))
    for day, total in {"daily": DAILY_KG, **{d: kg - DAILY_KG for d, kg in DAY_KG.items()}}.items():
        share = np.round(demand[days == day] * total / demand[days == day].sum())
        share[share.argmax()] += total - share.sum()
        demand[days == day] = share
    all_day = random.random(len(days)) < 0.55
    opens = np.where(all_day, 6, random.integers(6, 12, len(days)))
    closes = np.where(all_day, 14, np.minimum(opens + random.integers(3, 5, len(days)), 14))
    customers = shops(sites).assign(
        days=days,
        demand=demand.astype(int),
        unload_min=np.round(6 + demand / 16).astype(int),
        open=[f"{hour:02}:00" for hour in opens],
        close=[f"{hour:02}:00" for hour in closes],
    )
    vehicles = {"id": ["truck"], "depot": "D1", "count": TRUCKS, "capacity": 1400}
    return {
        "customers": customers,
        "depots": places("D", ["Dairy"], depot).assign(open="06:00", close="14:00"),
        "vehicles": pd.DataFrame(vehicles),
    }


def todays_routes(
    customers: pd.DataFrame, sites: gpd.GeoSeries, depot: shapely.Point
) -> pd.DataFrame:
    """Eight wedges round the depot with equally many stops, each ordered by cheapest insertion."""
    table = customers.assign(x=sites.x - depot.x, y=sites.y - depot.y)
    for end in ("open", "close"):
        table[end] = 60 * table[end].str[:2].astype(int)
    table = table.iloc[np.argsort(np.arctan2(table.x, table.y) % (2 * np.pi))]
    rows = []
    for day in DAY_KG:
        due = table[table.days.isin([day, "daily"])]
        for route, wedge in enumerate(np.array_split(np.arange(len(due)), TRUCKS), 1):
            order: list[tuple] = []
            for stop in due.iloc[wedge].sort_values("close", kind="stable").itertuples():
                options = ([*order[:at], stop, *order[at:]] for at in range(len(order) + 1))
                order = min(options, key=lateness_and_length)
            rows += [(day, route, seq, stop.id, "truck") for seq, stop in enumerate(order, 1)]
    return pd.DataFrame(rows, columns=["day", "route", "seq", "customer", "vehicle"])


def lateness_and_length(stops: list) -> tuple[float, float]:
    """A route's minutes late and its metres, as the crow flies."""
    corners = np.array([(0, 0), *((stop.x, stop.y) for stop in stops), (0, 0)])
    metres = np.hypot(*np.diff(corners, axis=0).T)
    clock, late = 6 * 60.0, 0.0
    for stop, leg in zip(stops, metres, strict=False):
        clock = max(clock + leg / CROW_METRES_A_MINUTE, stop.open)
        late += max(clock - stop.close, 0)
        clock += stop.unload_min
    return late + max(clock + metres[-1] / CROW_METRES_A_MINUTE - 14 * 60, 0), metres.sum()


def fleet_job(
    sites: gpd.GeoSeries, depots: gpd.GeoSeries, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Two depots, three products, three kinds of vehicle, and most of the further rules."""
    count = len(sites)

    def draw(*weighted: tuple[object, float]) -> np.ndarray:
        values, weights = zip(*weighted, strict=True)
        return random.choice(np.array(values, object), count, p=weights)

    ice_cream = random.integers(2, 9, count) * (random.random(count) < 0.2)
    milk = random.integers(2, 12, count)
    customers = shops(sites).assign(
        days=draw(("daily", 0.3), ("even", 0.15), ("odd", 0.15), ("either", 0.4)),
        demand_milk=milk,
        demand_yoghurt=random.integers(0, 7, count),
        demand_icecream=ice_cream,
        pickup=2 * milk,
        unload_min=5,
        windows=draw(("", 0.5), ("07:00-12:00; 14:00-16:00", 0.3), ("07:00-10:00", 0.2)),
        late_cost=draw(("", 0.8), (0.5, 0.2)),
        optional=draw(("no", 0.9), ("yes", 0.1)),
        skills=np.where(ice_cream > 0, "freezer", ""),
        curb=draw(("either", 0.85), ("kerb", 0.15)),
    )
    depot_table = places("D", ["Dairy", "Coquimbo store"], depots).assign(
        open="06:00", close="17:00", load_min=[20, 15], fixed_cost=[0, 25], stock_milk=["", 150]
    )
    vehicles = {
        "id": ["truck", "freezer", "van"],
        "depot": ["D1", "D1", "D2"],
        "count": [2, 1, 2],
        "capacity": [1800, 1400, 700],
        "volume": [8, 6, 3],
        "fixed_cost": [60, 75, 30],
        "km_cost": [0.45, 0.55, 0.25],
        "hour_cost": 9,
        "speed": [0.9, 0.9, 1],
        "start": "06:00",
        "end": "16:30",
        "max_min": 540,
        "trips": [1, 1, 2],
        "break_min": 30,
        "break_from": "10:00",
        "break_to": "12:30",
        "skills": ["", "freezer", ""],
    }
    products = {
        "id": ["milk", "yoghurt", "icecream"],
        "weight": [12, 6, 5],
        "volume": [0.03, 0.02, 0.025],
        "price": [3, 2.5, 6],
        "shelf_min": [540, 720, 360],
        "unload_min": [0.4, 0.3, 0.5],
    }
    traffic = {"from": ["07:30", "12:30"], "to": ["09:00", "14:00"], "factor": [0.7, 0.85]}
    tables = {"vehicles": vehicles, "products": products, "traffic": traffic}
    return {"customers": customers, "depots": depot_table} | {
        name: pd.DataFrame(table) for name, table in tables.items()
    }

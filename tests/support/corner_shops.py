"""A block of four streets with shops whose names are hard to print, as files."""

import geopandas as gpd
import pandas as pd
import shapely

PERSIAN, ARABIC = "سوپرمارکت پارس (۲)", "بقالة النور"
NAMES = [PERSIAN, ARABIC, "Café Ñandú", "<b>x</b> & <i>", "=1+1", "../x [% 6*7 %]"]
STREETS = ["South <u>Road", "خیابان ولیعصر", "Rue de l'Église", "West Road"]
CREDIT = "© Made-up <i>survey"
CORNERS = [(11, 48), (11.02, 48), (11.02, 48.01), (11, 48.01), (11, 48)]
PLACES = [
    (11.005, 48),
    (11.015, 48),
    (11.02, 48.005),
    (11.015, 48.01),
    (11.005, 48.01),
    (11, 48.005),
]


def write_job(folder, days="even,odd"):
    """Shops a to f in order round the block. Routes 1 and 2 are abc and fed on every day."""
    sides = [shapely.LineString(CORNERS[at : at + 2]) for at in range(4)]
    fields = {"name": STREETS, "credit": [None, CREDIT, None, None]}
    gpd.GeoDataFrame(fields, geometry=sides, crs=4326).to_file(folder / "streets.geojson")
    lon, lat = zip(*PLACES, strict=True)
    shops = {"id": list("abcdef"), "name": NAMES, "lon": lon, "lat": lat, "days": days}
    orders = {"demand": [11, 12, 13, 14, 15, 16], "unload_min": 10, "open": "06:00"}
    tables = {
        "customers": shops | orders | {"close": ["06:15", *["12:00"] * 5]},
        "depots": {
            "id": ["D"],
            "name": "Dairy [% 6*7 %]",
            "lon": 11.001,
            "lat": 48,
            "open": "06:00",
        },
        "vehicles": {"id": ["<i>van [% 6*7 %]"], "count": 3, "capacity": 50},
        "assignment": {"day": "daily", "route": [1, 1, 1, 2, 2, 2], "customer": list("abcfed")},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return {name: folder / f"{name}.csv" for name in tables} | {"roads": folder / "streets.geojson"}


def tool_inputs(folder):
    """The same job, as the parameters of Evaluate plan."""
    files = write_job(folder)
    return {"STREETS": files.pop("roads")} | {name.upper(): file for name, file in files.items()}

"""Fields that customers, depots and vehicles have in common: loads, products and skills."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from . import values
from .lookup import listed
from .records import Product
from .row import Row
from .schema import PER_PRODUCT, key
from .table import Table

# ArcGIS keeps several values in one of these cells, with spaces between.
_SPACED = ("deliveryqu", "pickupquan", "capacities", "specialtyn")


def products_named(table: Table) -> dict[str, str]:
    """The product of each column like `demand_milk`, and its field."""
    prefix = f"{PER_PRODUCT[table.name]}_"
    return {name.removeprefix(prefix): name for name in table.columns if name.startswith(prefix)}


def by_product(table: Table, products: Sequence[Product]) -> dict[str, str]:
    """The field of each known product. A column for an unknown one is an error."""
    known = [product.id for product in products]
    named = products_named(table)
    for product, name in named.items():
        if product not in known:
            table.reading.error(
                f'{table.title}: column "{table.columns[name].heading}" is for an unknown product, '
                f'"{product}". Add it to the products table, which has {listed(known) or "none"}.'
            )
    return {product: name for product, name in named.items() if product in known}


def load_and_volume(
    row: Row, name: str, load: float, volume: float, zero: bool = True
) -> tuple[float, float]:
    """A load and the row's volume, or the given defaults."""
    if name != "pickup":
        volume = row.amount("volume", volume, zero)
    if not (_is_spaced(row, name) and " " in row.text(name)):
        return row.amount(name, load, zero), volume

    def read(cell: Any) -> tuple[float, float]:
        first, second, *rest = (values.number(word) for word in values.text(cell).split())
        if any(rest) or min(first, second) < 0 or (name == "pickup" and second):
            raise InputError(
                "has a negative value, or more than a load and a delivered volume. "
                "Use a column for each product."
            )
        return first, second

    return row.parse(name, read, (load, volume))


def skills(row: Row) -> frozenset[str]:
    """The row's skills."""
    spaced = _is_spaced(row, "skills")
    return row.parse("skills", lambda cell: values.names(cell, spaced), frozenset())


def _is_spaced(row: Row, name: str) -> bool:
    column = row.table.columns.get(name)
    return bool(column and key(column.heading).startswith(_SPACED))

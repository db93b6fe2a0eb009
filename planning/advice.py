"""Warnings about what was given but will play no part, or is likely a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .options import Inputs
from .tables.case import Case
from .tables.lookup import listed
from .tables.times import clock_text

_MONEY = ("cost", "profit", "compromise")
_PROFIT = ("profit", "compromise")


def advice(case: Case, inputs: Inputs) -> list[str]:
    """Everything that the user should hear before the search."""
    return [*_on_objective(case, inputs), *_on_limits(case, inputs), *_on_travel(case, inputs)]


def _on_objective(case: Case, inputs: Inputs) -> Iterator[str]:
    objective, customers = inputs.objective, case.customers
    under = f'under the objective "{objective}"'
    costs = [
        name
        for name in ("fixed_cost", "km_cost", "hour_cost")
        if any(getattr(vehicle, name) for vehicle in case.vehicles)
    ] + ["the depots' fixed_cost"] * any(depot.fixed_cost for depot in case.depots)
    earns = any(customer.revenue for customer in customers)
    perishable = {product.id for product in case.products if product.shelf_min < math.inf}
    if costs and objective not in _MONEY:
        yield (
            f"Costs play no part {under}: {', '.join(costs)}. They are only reported. "
            "To plan by them, choose the objective cost or profit."
        )
    if not costs and objective in _MONEY:
        yield f"No vehicle or depot has a cost, so {under} driving is merely kept short."
    if earns and objective not in _PROFIT:
        yield f"Revenue and prices play no part {under}. To plan by them, choose profit."
    if any(customer.optional for customer in customers) and objective not in _PROFIT:
        yield (
            f"Optional customers are served whenever they fit {under}, whatever they earn. "
            "To choose them by what they earn, choose profit."
        )
    if objective in _PROFIT:
        if earns and not any(customer.optional for customer in customers):
            yield "No customer is optional, so revenue cannot decide who is served."
        if unpaid := [own.id for own in customers if own.optional and not own.revenue]:
            yield f"Customers {listed(unpaid)} are optional and earn nothing, so never pay."
    if objective == "compromise" and not any(perishable & {*own.quantities} for own in customers):
        yield "No product that is ordered has a shelf_min, so the compromise is profit alone."
    if objective != "compromise" and (inputs.gamma, inputs.theta) != (0.5, 0.5):
        yield f"Gamma and theta play no part {under}. They belong to the compromise."
    if inputs.same_driver and len(case.days) == 1:
        yield "The same-driver weight plays no part: there is only one day."
    if inputs.max_late is not None and not any(customer.late_cost for customer in customers):
        yield "The cap on late stops plays no part: no customer has a late_cost."


def _on_limits(case: Case, inputs: Inputs) -> Iterator[str]:
    customers, vehicles = case.customers, [vehicle for vehicle in case.vehicles if vehicle.count]
    for what, need, limit in (("load", "demand", "capacity"), ("volume", "volume", "volume")):
        needed = any(getattr(own, need) or (what == "load" and own.pickup) for own in customers)
        unlimited = [own.id for own in vehicles if getattr(own, limit) == math.inf]
        if needed and unlimited:
            yield f"Vehicles {listed(unlimited)} have no {limit}, so they can carry any {what}."
        elif not needed and len(unlimited) < len(vehicles):
            yield f"The vehicles' {limit} plays no part: no customer has any {need}."
    ordered = {product for customer in customers for product in customer.quantities}
    if unordered := [product.id for product in case.products if product.id not in ordered]:
        yield f"No customer orders {listed(unordered)}. Orders go in a column demand_<product>."
    used = {depot for vehicle in vehicles for depot in (vehicle.depot, vehicle.end_depot)}
    if idle := [depot.id for index, depot in enumerate(case.depots) if index not in used]:
        yield f"Depots {listed(idle)} play no part: no vehicle starts or ends there."
    for vehicle in vehicles:
        start, end = vehicle.hours(case.depots)
        if end <= start:
            yield (
                f'Vehicle "{vehicle.id}" cannot be used: it may start at {clock_text(start, True)} '
                f"but must be back by {clock_text(end, True)}. Check its shift and depot hours."
            )


def _on_travel(case: Case, inputs: Inputs) -> Iterator[str]:
    if inputs.kmh and not inputs.distance:
        yield "The speed in km/h plays no part: it is for straight or grid distances."
    if inputs.roads is not None and inputs.matrix is None:
        return
    unused = [
        name for name in ("weight_t", "height_m") if any(getattr(v, name) for v in case.vehicles)
    ]
    unused += ["curb"] * any(customer.curb != "either" for customer in case.customers)
    unused += [*inputs.road_options] if inputs.roads is None else []
    if unused:
        source = "your matrix" if inputs.matrix is not None else f"{inputs.distance} lines"
        yield f"These play no part in travel times, which come from {source}: {', '.join(unused)}."

"""Run one peer solver on one job, in the peers' own environment.

    python solvers_peers.py PEER JOB.npz SECONDS SEED

The job has one depot, the last place. Prints the routes as JSON lists of customers.
"""

from __future__ import annotations

import json
import sys
from datetime import timedelta
from typing import Any

import numpy as np

Job = dict[str, Any]
Routes = list[list[int]]


def run_pyvrp(job: Job, seconds: float, seed: int) -> Routes:
    """PyVRP with its default parameters."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    depot = len(job["demand"])
    opens, close = job["hours"]
    clients = [
        pyvrp.Client(place, [demand], service_duration=unload, tw_early=early, tw_late=late)
        for place, (demand, unload, (early, late)) in enumerate(
            zip(job["demand"], job["unload"], job["windows"], strict=True)
        )
    ]
    fleet = pyvrp.VehicleType(
        job["count"], [job["capacity"]], fixed_cost=job["fixed"], tw_early=opens, tw_late=close
    )
    time = np.array(job["time"])
    places = [pyvrp.Location(0, 0) for _ in time]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(depot)], [fleet], [time], [time])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [[stop.idx for stop in route if stop.is_client()] for route in best.routes()]


def run_vroom(job: Job, seconds: float, _seed: int) -> Routes:
    """VROOM at its deepest exploration, on one thread. It takes no seed."""
    import vroom

    depot = len(job["demand"])
    problem = vroom.Input()
    problem.set_durations_matrix("car", job["time"])
    hours = vroom.TimeWindow(*job["hours"])
    for number in range(job["count"]):
        vehicle = vroom.Vehicle(number, depot, depot, capacity=[job["capacity"]], time_window=hours)
        problem.add_vehicle(vehicle)
    for place in range(depot):
        problem.add_job(
            vroom.Job(
                place,
                location=place,
                default_service=job["unload"][place],
                delivery=[job["demand"][place]],
                time_windows=[vroom.TimeWindow(*job["windows"][place])],
            )
        )
    steps = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    visits = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return [[int(stop) for stop in stops] for _, stops in visits]


def run_ortools(job: Job, seconds: float, _seed: int) -> Routes:
    """OR-Tools' guided local search, from parallel cheapest insertion. It takes no seed."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    depot = len(job["demand"])
    places = pywrapcp.RoutingIndexManager(depot + 1, job["count"], depot)
    model = pywrapcp.RoutingModel(places)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(job["time"]))
    model.AddVectorDimension([*job["demand"], 0], job["capacity"], True, "load")
    busy = np.array(job["time"]) + np.array([*job["unload"], 0])[:, None]
    opens, close = job["hours"]
    model.AddDimension(model.RegisterTransitMatrix(busy.tolist()), close, close, False, "clock")
    clock = model.GetDimensionOrDie("clock")
    for place, window in enumerate(job["windows"]):
        clock.CumulVar(places.NodeToIndex(place)).SetRange(*window)
    for vehicle in range(job["count"]):
        clock.CumulVar(model.Start(vehicle)).SetMin(opens)
    search = pywrapcp.DefaultRoutingSearchParameters()
    first, then = (
        routing_enums_pb2.FirstSolutionStrategy,
        routing_enums_pb2.LocalSearchMetaheuristic,
    )
    search.first_solution_strategy = first.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = then.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    found = model.SolveWithParameters(search)
    routes: Routes = []
    for vehicle in range(job["count"] if found else 0):
        index = found.Value(model.NextVar(model.Start(vehicle)))
        routes.append([])
        while not model.IsEnd(index):
            routes[-1].append(places.IndexToNode(index))
            index = found.Value(model.NextVar(index))
    return routes


if __name__ == "__main__":
    peer, path, seconds, seed = sys.argv[1:]
    run = {"PyVRP": run_pyvrp, "VROOM": run_vroom, "OR-Tools": run_ortools}[peer]
    job = {name: array.tolist() for name, array in np.load(path).items()}
    print(json.dumps(run(job, float(seconds), int(seed))))

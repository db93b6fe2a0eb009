"""Many searches, shared between threads, with progress and cancel."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ...jit import warm_up
from ...monitor import POLL_S, Monitor
from .dijkstra import PARENT, Links, Work, measure, new_work
from .shrink import detours, pack, shrink
from .stops import StopGraph

_SEARCHES_TO_SHRINK = 64  # with fewer, shrinking takes longer than it saves
_NO_LINKS = pack(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 3), np.int64), 1)


def travel_matrix(
    graph: StopGraph,
    origins: np.ndarray,
    destinations: np.ndarray,
    threads: int | None,
    monitor: Monitor,
) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and metres between stops, NaN where there is no path."""
    links, sources, sinks = graph.links, graph.source[origins], graph.sink[destinations]
    if len(sources) >= _SEARCHES_TO_SHRINK:
        compile_search(monitor)
        links, number = shrink(links, np.concatenate([sources, sinks]), len(sources), monitor)
        sources, sinks = number[sources], number[sinks]
    seconds, metres = (np.full((len(sources), len(sinks)), np.nan) for _ in range(2))

    def fill(row: int, work: Work) -> None:
        measure(links, work, int(sources[row]), sinks, seconds[row], metres[row])

    _share(fill, len(sources) if len(sinks) else 0, links, threads, monitor)
    return seconds, metres


def travel_paths(
    graph: StopGraph, pairs: np.ndarray, threads: int | None, monitor: Monitor
) -> list[np.ndarray | None]:
    """The links of the path between each pair of stops, or None."""
    paths: list[np.ndarray | None] = [None] * len(pairs)
    sources, sinks = graph.source[pairs[:, 0]], graph.sink[pairs[:, 1]]
    order = np.argsort(sources, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(sources[order])) + 1) if len(order) else []

    def follow(group: int, work: Work) -> None:
        chosen = groups[group]
        source, seconds = int(sources[chosen[0]]), np.empty(len(chosen))
        measure(graph.links, work, source, sinks[chosen], seconds, np.empty(len(chosen)))
        for pair in chosen[~np.isnan(seconds)]:
            node, backwards = sinks[pair], []
            while node != source:
                backwards.append(work.trail[node, PARENT])
                node = graph.tail[backwards[-1]]
            paths[pair] = np.array(backwards[::-1])

    _share(follow, len(groups), graph.links, threads, monitor)
    return paths


def compile_search(monitor: Monitor) -> None:
    """Load or compile the kernels, if that has not been done."""

    def first_calls() -> None:
        detours(_NO_LINKS)
        measure(_NO_LINKS, new_work(_NO_LINKS), 0, np.zeros(1, np.int64), np.zeros(1), np.zeros(1))

    if not getattr(measure, "signatures", True):
        warm_up(first_calls, monitor, "the road search")


def _share(
    task: Callable[[int, Work], None],
    count: int,
    links: Links,
    threads: int | None,
    monitor: Monitor,
) -> None:
    """Run `task(0)` to `task(count - 1)`. Only the calling thread speaks to the monitor."""
    compile_search(monitor)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(min(threads or cores or 1, count), 1)
    stop, done = threading.Event(), [0] * workers

    def run(worker: int) -> None:
        work = new_work(links)
        for number in range(worker, count, workers):
            if stop.is_set():
                return
            task(number, work)
            done[worker] += 1

    with ThreadPoolExecutor(workers) as pool:
        running = [pool.submit(run, worker) for worker in range(workers)]
        try:
            while wait(running, POLL_S).not_done:
                monitor.check()
                monitor.progress(sum(done) / max(count, 1))
        finally:
            stop.set()
    for future in running:
        future.result()
    monitor.progress(1.0)

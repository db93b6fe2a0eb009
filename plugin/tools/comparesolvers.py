"""Compare solvers."""

from __future__ import annotations

import dataclasses
import functools
import math
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from ...errors import Cancelled
from ...planning import options
from ...planning.layout import COMPARE_PREFIX, COMPARED_ROUTES, LAYERS
from .. import plan_inputs
from .. import shared_inputs as shared
from ..assets import tr
from ..keywords import job_keywords, search_keywords
from ..planmap.comparison import show_comparison
from ..toolkit.inputs import Choice, Number
from ..toolkit.outputs import FileOut, Output, Package, Sink, file_place
from ..toolkit.reading import layer_names, open_layer, read_layer
from ..toolkit.run import Run
from ..toolkit.tool import Tool
from ..toolkit.writing import Content

RACE = (
    Choice(
        "SOLVERS",
        tr("Solvers"),
        tr("One that cannot plan this job is listed with its reason, and the rest still run."),
        list(options.RIVALS),
        choices=shared.SOLVERS,
        many=True,
    ),
    dataclasses.replace(
        plan_inputs.ASSIGNMENT,
        label=tr("Routes driven today"),
        help=tr("A table of day, route, seq and customer. Savings are measured against it."),
        required=False,
    ),
    Number(
        "SEEDS",
        tr("Runs of each solver"),
        tr("Each has another seed."),
        options.SEEDS,
        low=1,
        high=options.MAX_SEEDS,
        whole=True,
    ),
)
SEARCH = (
    dataclasses.replace(
        shared.SECONDS, label=tr("Search time of each run (s)"), help=tr("For all days together.")
    ),
    dataclasses.replace(shared.SEED, label=tr("First seed"), help=tr("The runs count up from it.")),
    shared.ITERATIONS,
    dataclasses.replace(shared.THREADS, help=tr("Empty: one, since only auto can use more.")),
    dataclasses.replace(
        shared.PARAMETERS, help=tr("Such as ants.beta=2 for one solver, or patience=0 for all.")
    ),
)
_TYPES = {  # for columns that may be empty
    **dict.fromkeys(("trucks", "unserved", "seed", "route", "seq", "driver", "trip"), "int"),
    **dict.fromkeys(("total", "longest"), "float"),
}


class CompareSolvers(Tool):
    """Races solvers, and measures them against today's routes."""

    key = "comparesolvers"
    title = tr("Compare solvers")
    about = tr(
        "Runs several solvers on one job, and shows what each saves against today's routes.\n\n"
        "Give the inputs of Plan routes. Every solver gets the same travel times, the same search "
        "time and the same seeds, so the whole takes up to solvers x runs x search time.\n\n"
        "Out come a table for each day, each solver's routes on the map, and a report with every "
        "route, convergence curves and small maps. A plan that serves fewer customers is given no "
        "saving. With no routes for today, savings are against nearest, or else the first solver."
        "\n\nTo load any of the plans in full, those on swarm-pareto's front too, give the table "
        "Choices to Evaluate plan, and pick the plan by name under Advanced."
    )
    keywords = "benchmark, race, savings, today, ant colony, tabu, genetic, swarm, exact, pareto"
    inputs = (*shared.JOB, *RACE, *SEARCH, *shared.JOB_ADVANCED)
    outputs = (
        FileOut(
            "REPORT",
            tr("Report"),
            tr("One page, with all its pictures."),
            filter="HTML files (*.html)",
        ),
        Package(
            "LAYERS", tr("Comparison"), tr("A GeoPackage of the tables and each solver's routes.")
        ),
        Sink(
            "TABLE",
            tr("Table"),
            tr("A row for each day and solver. Set this for a copy of its own."),
            usual=False,
            layer="comparison",
        ),
        Output("SAVING_PCT", tr("Driving time that the best solver saves (%)")),
        Output("REFUSED_COUNT", tr("Solvers that refused the job")),
    )

    def work(self, run: Run) -> dict[str, Any]:
        from ... import planning
        from ...planning.compare.words import summary
        from ...planning.files import atomic_path, check_output

        if report := run.path("REPORT"):
            check_output(report, (), (".html", ".htm"))
        keywords = search_keywords(run) | job_keywords(run) | run.keywords(RACE)
        comparison = planning.compare_solvers(monitor=run.monitor.part(0, 0.97), **keywords)
        for line in summary(comparison, narrow=True).splitlines():
            run.feedback.pushConsoleInfo(line.replace("  ", "\N{NO-BREAK SPACE}" * 2))
        if comparison.cancelled:
            spare = Path(QgsProcessingUtils.generateTempFilename("cancelled.html"))
            spare.write_text(comparison.html(), encoding="utf-8")
            message = tr('Cancelled. No output was changed. What had finished is in "{}".')
            raise Cancelled(message.format(spare))
        frames = {"LAYERS": _package(run, comparison), "TABLE": comparison.table}
        results: dict[str, Any]
        if report:
            with atomic_path(report) as draft:
                draft.write_text(comparison.html(), encoding="utf-8")
                results = run.write(frames) | {"REPORT": str(report)}
        else:
            results = run.write(frames)
        results.setdefault("TABLE", f"{results['LAYERS']}|layername={COMPARE_PREFIX}table")
        race = comparison.race
        winner = min(race.heats, key=lambda solver: race.best(solver).score)
        shown = (Path(results["LAYERS"]), list(comparison.job.days), list(comparison.plans), winner)
        run.on_load(results["LAYERS"], functools.partial(show_comparison, *shown))
        saving = comparison.table[comparison.table["solver"] == winner]["saving_pct"].iloc[-1]
        run.monitor.progress(1)
        return results | {
            "SAVING_PCT": None if math.isnan(saving) else float(saving),
            "REFUSED_COUNT": len(comparison.refused),
        }


def _package(run: Run, comparison: Any) -> dict[str, Content]:
    from ...planning.compare.comparison import geometry_type, stale_layers

    layers, place = comparison.layers, file_place(run, "LAYERS")
    if place and place[0].exists():
        for name in stale_layers(layer_names(place[0]), layers):
            empty = read_layer(open_layer(place[0], name, where="0 = 1"))
            layers[name] = empty.drop(columns="fid", errors="ignore")
    routes = COMPARE_PREFIX + COMPARED_ROUTES
    return {
        name: Content(own, geometry_type(name), LAYERS["routes"][1] if routes in name else _TYPES)
        for name, own in layers.items()
    }

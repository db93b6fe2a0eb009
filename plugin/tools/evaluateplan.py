"""Evaluate plan."""

from __future__ import annotations

import dataclasses
from typing import Any

from ...planning.layout import CHOICES, COMPARE_PREFIX
from ..assets import tr
from ..keywords import job_keywords, search_keywords
from ..plan_inputs import ASSIGNMENT
from ..plan_outputs import PLAN_OUTPUTS, check_plan_file, deliver
from ..shared_inputs import ITERATIONS, JOB, JOB_ADVANCED, SECONDS, SEED, THREADS
from ..toolkit import reading
from ..toolkit.inputs import Flag, Text
from ..toolkit.run import Run
from ..toolkit.tool import Tool

REORDER = Flag(
    "REORDER",
    tr("Put each route's stops in their best order"),
    tr("No stop moves to another route, and no route gets worse."),
)
PICK = Text(
    "PICK",
    tr("Plan to pick from a comparison or a front"),
    tr("Such as tabu or front-3, if the routes are a comparison or a plan by swarm-pareto."),
    advanced=True,
)
_SECONDS = dataclasses.replace(
    SECONDS, label=tr("Time for reordering (s)"), help=tr("For all routes together."), advanced=True
)


class EvaluatePlan(Tool):
    """Judges routes that the user already has."""

    key = "evaluateplan"
    title = tr("Evaluate plan")
    about = tr(
        "Draws routes that you already have on the streets, times them, and checks every rule.\n\n"
        "Give the inputs of Plan routes, and a table of day, route, seq and customer: today's "
        "routes, or the Stops of a plan that you have edited.\n\n"
        "Overloads, late stops and doubled customers are written in the problems field and shown "
        "in red. Customers who are on no route are listed as unserved. None of these stops the "
        "run, and the result can be changed in the review panel."
    )
    keywords = "check, audit, assignment, existing routes, today, reorder, sequence"
    inputs = (*JOB, ASSIGNMENT, REORDER, PICK, _SECONDS, SEED, ITERATIONS, THREADS, *JOB_ADVANCED)
    outputs = PLAN_OUTPUTS

    def work(self, run: Run) -> dict[str, Any]:
        from ... import planning

        check_plan_file(run)
        keywords = search_keywords(run) | job_keywords(run) | run.keywords((REORDER, PICK))
        keywords["assignment"] = _routes(run)
        return deliver(run, planning.evaluate(monitor=run.monitor.part(0, 0.97), **keywords))


def _routes(run: Run) -> Any:
    """The routes to evaluate. With a pick, any layer of a comparison stands for its choices."""
    routes, choices = run[ASSIGNMENT.name], COMPARE_PREFIX + CHOICES
    chosen = reading.Chosen(run, ASSIGNMENT.name, ASSIGNMENT.label)
    is_other = chosen.layer_name and not chosen.layer_name.startswith(COMPARE_PREFIX)
    if (
        run[PICK.name]
        and chosen.file
        and not is_other
        and choices in reading.layer_names(chosen.file)
    ):
        return reading.read_layer(reading.open_layer(chosen.file, choices), run.monitor)
    return routes

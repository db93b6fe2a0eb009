"""Write resources/models. They are built here so that they follow the tools' own parameters."""

from __future__ import annotations

import dataclasses
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from headless import start_qgis
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Feed
from qgis.PyQt.QtCore import QPointF

from milkrun.plugin import compat
from milkrun.plugin import shared_inputs as shared
from milkrun.plugin.toolkit.inputs import Input, Layer, Table
from milkrun.plugin.toolkit.model import MODELS

STREETS = dataclasses.replace(shared.STREETS, required=True)
OSM_FILE = dataclasses.replace(shared.OSM_FILE, label="OpenStreetMap file", required=True)
JOB = (shared.CUSTOMERS, shared.DEPOTS, *shared.FLEET)
FIGURES = {
    "vehicles": "VEHICLE_COUNT",
    "unserved": "UNSERVED_COUNT",
    "problems": "PROBLEM_COUNT",
    "drive_min": "DRIVE_MIN",
    "km": "KM",
    "cost": "COST",
}
DOUBLE_FIELD = 6  # Qt's number for the type


class From(NamedTuple):
    """An output of an earlier step."""

    step: str
    output: str


class Sketch:
    """A model under construction. A step's numbers reach later steps as @<step>_<OUTPUT>."""

    def __init__(self, title: str, about: str, *inputs: Input) -> None:
        self.model = QgsProcessingModelAlgorithm(title, "Milkrun")
        self.model.setHelpContent({"ALG_DESC": about, **{item.name: item.help for item in inputs}})
        for column, item in enumerate(inputs):
            box = QgsProcessingModelParameter(item.name)
            box.setPosition(QPointF(130 + 220 * column, 50))
            self.model.addModelParameter(item.definition(), box)
        self.model.setParameterOrder([item.name for item in inputs])

    def step(
        self,
        name: str,
        tool: str,
        *inputs: Input,
        keep: dict[str, str] | None = None,
        after: tuple[str, ...] = (),
        **values: Any,
    ) -> None:
        """Add a step. `inputs` come from the model's own; `keep` names the outputs it gives."""
        step = QgsProcessingModelChildAlgorithm(tool if ":" in tool else f"milkrun:{tool}")
        step.setChildId(name)
        step.setDescription(name)
        count = len(self.model.childAlgorithms())
        step.setPosition(QPointF(350 + 240 * (count % 3), 190 + 130 * count))
        # The designer wants a value for whatever is not optional, even if it has a default.
        usual = {
            one.name(): one.defaultValue()
            for one in step.algorithm().parameterDefinitions()
            if not one.isDestination() and not one.flags() & compat.OPTIONAL
        }
        for parameter, value in (usual | {item.name: item for item in inputs} | values).items():
            step.addParameterSources(parameter, [_feed(value)])
        kept = {}
        for output, label in (keep or {}).items():
            kept[label] = QgsProcessingModelOutput(label, label)
            kept[label].setChildId(name)
            kept[label].setChildOutputName(output)
            kept[label].setPosition(step.position() + QPointF(260, 50))
        step.setModelOutputs(kept)
        step.setDependencies([QgsProcessingModelChildDependency(earlier) for earlier in after])
        self.model.addChildAlgorithm(step)

    def network(self, keep: dict[str, str] | None = None) -> From:
        """Build the network once, for all the steps that follow."""
        self.step("Network", "networkfromstreets", STREETS, shared.TURNS, keep=keep)
        return From("Network", "NETWORK")

    def warn(self, condition: str, message: str, step: str) -> None:
        """Test a step's totals."""
        self.step(
            "Warning", "native:raisewarning", after=(step,), CONDITION=condition, MESSAGE=message
        )

    def compare(self, first: str, second: str, label: str) -> None:
        """A table of one row: each figure of two plans, and the change from first to second."""
        columns = {}
        for figure, total in FIGURES.items():
            before, after = f"@{first}_{total}", f"@{second}_{total}"
            columns[f"{figure}_{first.lower()}"] = before
            columns[f"{figure}_{second.lower()}"] = after
            columns[f"{figure}_change"] = f"round({after} - {before}, 2)"
        fields = [
            {"aggregate": "maximum", "input": formula, "name": name, "type": DOUBLE_FIELD}
            for name, formula in columns.items()
        ]
        self.step("Rows", "native:dropgeometries", INPUT=From(first, "ROUTES"))
        self.step(
            "Comparison",
            "native:aggregate",
            keep={"OUTPUT": label},
            after=(second,),
            INPUT=From("Rows", "OUTPUT"),
            GROUP_BY="NULL",
            AGGREGATES=fields,
        )


def _feed(value: Any) -> Feed:
    if isinstance(value, Input):
        return Feed.fromModelParameter(value.name)
    return Feed.fromChildOutput(*value) if isinstance(value, From) else Feed.fromStaticValue(value)


def osm_to_sheets() -> Sketch:
    """From an OSM file to the drivers' sheets."""
    about = "Plans on an OpenStreetMap file, and writes a sheet for each driver."
    sketch = Sketch("OSM file to route sheets", about, OSM_FILE, *JOB, shared.SECONDS)
    sketch.step("Plan", "planroutes", OSM_FILE, *JOB, shared.SECONDS, keep={"PLAN": "Plan"})
    sketch.step("Sheets", "routesheets", keep={"FOLDER": "Sheets"}, PLAN=From("Plan", "PLAN"))
    sketch.warn("@Plan_UNSERVED_COUNT > 0", "Some customers are on no driver's sheet.", "Plan")
    return sketch


def streets_to_plan() -> Sketch:
    """From a street layer, through its check, to a plan."""
    about = "Turns a street layer into a network, shows what is wrong with it, and plans on it."
    title = "Streets to checked network to plan"
    sketch = Sketch(title, about, STREETS, shared.TURNS, *JOB, shared.SECONDS)
    roads = sketch.network(keep={"NETWORK": "Network"})
    findings = {"FINDINGS": "Findings"}
    sketch.step("Check", "checknetwork", shared.CUSTOMERS, keep=findings, STREETS=roads)
    sketch.warn("@Check_FAR_CUSTOMERS > 0", "Some customers are far from a usable road.", "Check")
    sketch.step("Plan", "planroutes", *JOB, shared.SECONDS, keep={"PLAN": "Plan"}, STREETS=roads)
    return sketch


def plan_against_today() -> Sketch:
    """A new plan beside the routes that are driven now."""
    about = "Times the routes driven today, plans afresh, and gives a table of what changes."
    today = Table("TODAY", "Today's routes", "Day, route, seq and customer.", required=True)
    title = "Plan against today's routes"
    sketch = Sketch(title, about, STREETS, shared.TURNS, *JOB, today, shared.SECONDS)
    roads = sketch.network()
    sketch.step(
        "Today", "evaluateplan", *JOB, keep={"PLAN": "Today"}, STREETS=roads, ASSIGNMENT=today
    )
    keep = {"PLAN": "Plan"}
    sketch.step(
        "Plan", "planroutes", *JOB, shared.SECONDS, keep=keep, after=("Today",), STREETS=roads
    )
    sketch.compare("Today", "Plan", "Savings")
    return sketch


def closure_cost() -> Sketch:
    """A plan with the streets open, and one from it with some closed."""
    about = (
        "Plans with every street open, re-plans from there with some closed, and gives a table of "
        "what changes. Search long enough that the first plan is no longer improving."
    )
    works = Layer("WORKS", "Closures", shared.ROAD_TABLES[0].help, required=True, kind="any")
    title = "What a street closure costs"
    sketch = Sketch(title, about, STREETS, shared.TURNS, works, *JOB, shared.SECONDS)
    search, roads = ("planroutes", *JOB, shared.SECONDS), sketch.network()
    sketch.step("Open", *search, keep={"PLAN": "Open"}, STREETS=roads)
    start = From("Open", "PLAN")
    sketch.step(
        "Closed", *search, keep={"PLAN": "Closed"}, STREETS=roads, CLOSURES=works, START=start
    )
    sketch.compare("Open", "Closed", "Cost")
    return sketch


SKETCHES = {
    "osmtosheets": osm_to_sheets,
    "streetstoplan": streets_to_plan,
    "planagainsttoday": plan_against_today,
    "closurecost": closure_cost,
}


def build(name: str) -> QgsProcessingModelAlgorithm:
    """One model, with its outputs declared."""
    model = SKETCHES[name]().model
    model.updateDestinationParameters()
    return model


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        MODELS.mkdir(exist_ok=True)
        for key in SKETCHES:
            if not build(key).toFile(str(MODELS / f"{key}.model3")):
                raise SystemExit(f"{key} cannot be written.")

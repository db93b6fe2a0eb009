"""The base of every tool: its help, its guards, and how errors reach the user."""

from __future__ import annotations

import ctypes
import html
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...errors import MilkrunError
from ..assets import icon, tr
from ..setup import libraries
from .inputs import Input
from .outputs import Output
from .run import Run

GROUPS = {"plan": tr("Planning"), "roads": tr("Roads"), "start": tr("Getting started")}
_thread = threading.local()


class Tool(QgsProcessingAlgorithm):
    """A Processing algorithm, declared by its class attributes and done by `work`."""

    key: ClassVar[str]  # milkrun:<key>
    title: ClassVar[str]
    section: ClassVar[str] = "plan"
    about: ClassVar[str]  # plain text; a blank line starts a paragraph
    keywords: ClassVar[str] = ""
    inputs: ClassVar[Sequence[Input]] = ()
    outputs: ClassVar[Sequence[Output]] = ()
    needs_libraries: ClassVar[bool] = True

    def work(self, run: Run) -> dict[str, Any]:
        """Do the job and return the outputs. This must touch neither project nor widgets."""
        raise NotImplementedError

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return GROUPS[self.section]

    def groupId(self) -> str:
        return self.section

    def tags(self) -> list[str]:
        return [word.strip() for word in self.keywords.split(",") if word]

    def icon(self) -> QIcon:
        return icon()

    def shortDescription(self) -> str:
        return self.about.split("\n\n")[0]

    def shortHelpString(self) -> str:
        return "".join(f"<p>{html.escape(part, False)}</p>" for part in self.about.split("\n\n"))

    def createInstance(self) -> Tool:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import filled_dialog

        return filled_dialog(self, parent)

    def initAlgorithm(self, configuration: Any = None) -> None:
        for item in self.inputs:
            self.addParameter(item.definition())
        for output in self.outputs:
            output.add_to(self)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        for item in self.inputs:
            if problem := item.problem(self, parameters, context):
                return False, problem
        return True, ""

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        _keep_thread_state()
        run = Run(self, parameters, context, feedback or QgsProcessingFeedback())
        try:
            if self.needs_libraries:
                run.monitor.wait_for(libraries.require)
            run.check_outputs()
            return self.work(run)
        except MilkrunError as error:
            raise QgsProcessingException(str(error)) from None
        except ImportError as error:
            if Path(error.path or "").is_relative_to(Path(__file__).parents[2]):
                raise
            raise QgsProcessingException(str(libraries.broken(error.name or "", error))) from None


def _keep_thread_state() -> None:
    """Make Python remember this thread of QGIS's pool from one run to the next.

    It would forget the thread's locals after each run. That frees pyproj's context, to which
    pyproj keeps a pointer, and the next run on the same thread would crash QGIS.
    """
    if not hasattr(_thread, "kept"):
        _thread.kept = ctypes.pythonapi.PyGILState_Ensure()

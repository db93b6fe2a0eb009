"""One run of a tool: its values, its progress, and its results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ...monitor import Monitor
from . import outputs
from .inputs import Input

if TYPE_CHECKING:
    from .tool import Tool


class FeedbackMonitor(Monitor):
    """Passes progress and messages to Processing, and its Cancel button back."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._stage = ""

    def progress(self, fraction: float, stage: str = "") -> None:
        if stage and stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        self._feedback.setProgress(100 * fraction)

    def say(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())


class Run:
    """What `Tool.work` is given. Use it on the thread that called `work`."""

    def __init__(
        self,
        tool: Tool,
        parameters: Mapping[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.tool, self.parameters, self.context = tool, dict(parameters), context
        self.feedback = feedback
        self.monitor: Monitor = FeedbackMonitor(feedback)
        self._values: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        """An input's value, read once; None if it was left empty."""
        if name not in self._values:
            item = next(item for item in self.tool.inputs if item.name == name)
            self._values[name] = item.value(self)
        return self._values[name]

    def keywords(self, items: Iterable[Input]) -> dict[str, Any]:
        """The inputs that were given, as keywords for `milkrun.planning`."""
        values = {item.name.lower(): self[item.name] for item in items}
        return {name: value for name, value in values.items() if value is not None}

    def input_files(self) -> list[tuple[Path, str | None]]:
        """Each file that the tool reads, with the layer in it."""
        return [file for item in self.tool.inputs for file in item.files(self)]

    def saved_inputs(self) -> dict[str, Any]:
        """The inputs that were given, as values that JSON can hold and that a new run accepts."""
        given = (item for item in self.tool.inputs if item.given(self.parameters))
        return {item.name: item.saved(self) for item in given}

    def check_outputs(self) -> None:
        """Refuse, before any long work, an output that cannot or must not be written."""
        outputs.check(self)

    def wants(self, name: str) -> bool:
        """Whether the user asked for an optional output."""
        return bool(outputs.destination(self, name))

    def path(self, name: str) -> Path | None:
        """Where a file or folder output goes; None if it is skipped."""
        return outputs.path(self, name)

    def write(self, frames: Mapping[str, Any]) -> dict[str, str]:
        """Fill layer outputs, each file whole or not at all, and return them as results."""
        return outputs.write(self, frames)

    def on_load(self, result: str, then: outputs.AfterLoad) -> bool:
        """Have `then(layer)` called on the main thread, if that result is to be loaded."""
        return outputs.on_load(self.context, result, then)

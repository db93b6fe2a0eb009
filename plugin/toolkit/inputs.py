"""The kinds of input. Each declares its parameter and reads its value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProperty,
)

from ...errors import InputError
from .. import compat
from ..assets import tr
from . import reading

if TYPE_CHECKING:
    from .run import Run


@dataclass(frozen=True)
class Input:
    """A parameter. With no default it may be left empty, unless it is required."""

    name: str
    label: str
    help: str = ""
    default: Any = None
    required: bool = False
    advanced: bool = False

    def declare(self) -> QgsProcessingParameterDefinition:
        raise NotImplementedError

    def read(self, run: Run) -> Any:
        raise NotImplementedError

    def files(self, run: Run) -> list[tuple[Path, str | None]]:
        """The files behind the value, each with its layer."""
        return []

    def saved(self, run: Run) -> Any:
        """The value in a form that JSON can hold."""
        value = run[self.name]
        return str(value) if isinstance(value, Path) else value

    def definition(self) -> QgsProcessingParameterDefinition:
        definition = self.declare()
        definition.setHelp(self.help)
        definition.setDefaultValue(self.default)
        if self.advanced:
            definition.setFlags(definition.flags() | compat.ADVANCED)
        if self.default is None and not self.required:
            definition.setFlags(definition.flags() | compat.OPTIONAL)
        return definition

    def given(self, parameters: dict[str, Any]) -> bool:
        value = parameters.get(self.name)
        return not compat.is_null(value) and not (isinstance(value, str) and not value)

    def problem(self, tool: Any, parameters: dict[str, Any], context: Any) -> str:
        """Why the value cannot be used, if it cannot."""
        if not self.given(parameters):
            return f"{self._where()}: {tr('this is needed.')}" if self.required else ""
        value = parameters[self.name]
        if self.accepts(tool.parameterDefinition(self.name), value, context):
            return ""
        return f'{self._where()}: "{value}" {self.expectation()}'

    def accepts(self, definition: Any, value: Any, context: Any) -> bool:
        return bool(definition.checkValueIsAcceptable(value, context))

    def expectation(self) -> str:
        return tr("cannot be used.")

    def value(self, run: Run) -> Any:
        # Models do not check their steps' values, and QGIS reads a bad one as the default.
        if problem := self.problem(run.tool, run.parameters, run.context):
            raise InputError(problem)
        return self.read(run) if self.given(run.parameters) else self.default

    def _where(self) -> str:
        return f"{self.label} ({self.name})"

    def _get(self, run: Run, kind: str, *more: Any) -> Any:
        getter = getattr(run.tool, f"parameterAs{kind}")
        return getter(run.parameters, self.name, run.context, *more)


@dataclass(frozen=True)
class Number(Input):
    """A float, or an int if `whole`."""

    low: float = 0
    high: float = 1e9
    whole: bool = False

    def declare(self) -> QgsProcessingParameterDefinition:
        kind = compat.INTEGER if self.whole else compat.DOUBLE
        number = QgsProcessingParameterNumber(self.name, self.label, kind)
        number.setMinimum(self.low)
        number.setMaximum(self.high)
        if not self.whole:
            number.setMetadata({"widget_wrapper": {"decimals": 2}})
        return number

    def expectation(self) -> str:
        return tr("is not a number from {:g} to {:,.0f}.").format(self.low, self.high)

    def read(self, run: Run) -> float:
        return self._get(run, "Int" if self.whole else "Double")


@dataclass(frozen=True)
class Flag(Input):
    """A tick box."""

    default: Any = False

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.label)

    def read(self, run: Run) -> bool:
        return bool(self._get(run, "Boolean"))


@dataclass(frozen=True)
class Text(Input):
    """A line of text."""

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label)

    def read(self, run: Run) -> str | None:
        return self._get(run, "String").strip() or None


@dataclass(frozen=True)
class Column(Text):
    """The name of a field of the layer input `parent`."""

    parent: str = ""

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, self.label, None, self.parent)

    def accepts(self, definition: Any, value: Any, context: Any) -> bool:
        return True  # whoever reads the table checks it against the true headings


@dataclass(frozen=True)
class Choice(Input):
    """One of some words, or a list of them if `many`. Scripts give the word or its position."""

    choices: Sequence[str] = ()
    many: bool = False

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(
            self.name, self.label, list(self.choices), self.many, usesStaticStrings=True
        )

    def accepts(self, definition: Any, value: Any, context: Any) -> bool:
        words = [] if isinstance(value, QgsProperty) else self._words(value)
        return set(words) <= set(self.choices) and (self.many or len(words) < 2)

    def expectation(self) -> str:
        return tr("is not known. Choose from {}.").format(", ".join(self.choices))

    def read(self, run: Run) -> Any:
        value = run.parameters[self.name]
        words = self._words(self._get(run, "String") if isinstance(value, QgsProperty) else value)
        return words if self.many else next(iter(words), self.default)

    def _words(self, value: Any) -> list[str]:
        parts = value if isinstance(value, (list, tuple)) else str(value).split(",")
        by_position = {str(position): word for position, word in enumerate(self.choices)}
        return [by_position.get(str(part).strip(), str(part).strip()) for part in parts]


@dataclass(frozen=True)
class File(Input):
    """The path of a file, or of a folder."""

    filter: str = ""
    folder: bool = False

    def declare(self) -> QgsProcessingParameterDefinition:
        behaviour = compat.FOLDER if self.folder else compat.FILE
        return QgsProcessingParameterFile(self.name, self.label, behaviour, fileFilter=self.filter)

    def accepts(self, definition: Any, value: Any, context: Any) -> bool:
        return True  # whoever opens it says what is wrong

    def read(self, run: Run) -> Path:
        value = run.parameters[self.name]
        text = str(value) if isinstance(value, Path) else self._get(run, "String")
        return Path(text.partition("|")[0])

    def files(self, run: Run) -> list[tuple[Path, str | None]]:
        return [(run[self.name], None)] if self.given(run.parameters) else []


@dataclass(frozen=True)
class Raster(Input):
    """The path of a raster layer."""

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.label)

    def read(self, run: Run) -> str:
        return str(self._get(run, "RasterLayer").source())

    def files(self, run: Run) -> list[tuple[Path, str | None]]:
        return [(Path(run[self.name]), None)] if self.given(run.parameters) else []


@dataclass(frozen=True)
class Crs(Input):
    """A CRS, as text that pyproj reads."""

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.label)

    def given(self, parameters: dict[str, Any]) -> bool:
        value = parameters.get(self.name)
        unset = isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid()
        return super().given(parameters) and not unset

    def read(self, run: Run) -> str:
        if text := reading.crs_text(self._get(run, "Crs")):
            return text
        raise InputError(f"{self._where()}: {tr('this is not a CRS. Write it like EPSG:32633.')}")


@dataclass(frozen=True)
class Extent(Input):
    """West, south, east and north, in degrees."""

    def declare(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterExtent(self.name, self.label)

    def read(self, run: Run) -> tuple[float, float, float, float]:
        box = self._get(run, "Extent", QgsCoordinateReferenceSystem("EPSG:4326"))
        return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


@dataclass(frozen=True)
class Layer(Input):
    """A layer's features as a frame, indexed by feature id. `kind` is a key of SOURCE_TYPES."""

    kind: str = "table"

    def declare(self) -> QgsProcessingParameterDefinition:
        kinds = [compat.SOURCE_TYPES[self.kind]]
        return QgsProcessingParameterFeatureSource(self.name, self.label, kinds)

    def accepts(self, definition: Any, value: Any, context: Any) -> bool:
        return True  # reading it says what is wrong

    def read(self, run: Run) -> Any:
        return reading.Chosen(run, self.name, self.label).frame()

    def saved(self, run: Run) -> str:
        """The layer's id in the project, or else its source. A selection is not kept."""
        return reading.Chosen(run, self.name, self.label).reference()

    def files(self, run: Run) -> list[tuple[Path, str | None]]:
        if not self.given(run.parameters):
            return []
        chosen = reading.Chosen(run, self.name, self.label)
        return [(chosen.file, chosen.layer_name)] if chosen.file else []


@dataclass(frozen=True)
class Table(Layer):
    """One of a job's tables, as a `planning.Source`."""

    def read(self, run: Run) -> Any:
        return reading.Chosen(run, self.name, self.label).source()

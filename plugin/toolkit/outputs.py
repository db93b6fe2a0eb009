"""The kinds of output, where each goes, and what happens when it is loaded."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
    QgsProperty,
)

from ...errors import InputError
from .. import compat
from ..assets import tr
from .writing import Content, driver_for, is_geopackage, write_files

if TYPE_CHECKING:
    from .run import Run

AfterLoad = Callable[[Any], None]
TEMPORARY = "TEMPORARY_OUTPUT"
_IN_GEOPACKAGE = re.compile(r"""ogr:dbname='(.+?)'\s+table="(.+?)".*""")
_NOT_A_FILE = re.compile(rf"{TEMPORARY}$|\w\w+:")  # memory:, postgres: and the like; not C:
_waiting: list[_PostProcessor] = []


@dataclass(frozen=True)
class Output:
    """A number among the results."""

    name: str
    label: str
    help: str = ""

    def add_to(self, tool: Any) -> None:
        tool.addOutput(QgsProcessingOutputNumber(self.name, self.label))


@dataclass(frozen=True)
class Destination(Output):
    """Something that the user says where to put. If not `usual`, it is skipped unless asked for."""

    usual: bool = True

    def declare(self) -> Any:
        raise NotImplementedError

    def add_to(self, tool: Any) -> None:
        definition = self.declare()
        definition.setHelp(self.help)
        definition.setFlags(definition.flags() | compat.OPTIONAL)
        definition.setCreateByDefault(self.usual)
        tool.addParameter(definition)


@dataclass(frozen=True)
class Sink(Destination):
    """A layer. In a GeoPackage it is called `layer`, or by its own name in lower case."""

    kind: str = "table"
    layer: str = ""

    def declare(self) -> Any:
        kind = compat.SOURCE_TYPES[self.kind]
        return QgsProcessingParameterFeatureSink(self.name, self.label, kind)


@dataclass(frozen=True)
class Package(Destination):
    """A GeoPackage of several layers, written even if skipped. It loads as its first layer."""

    def declare(self) -> Any:
        return QgsProcessingParameterVectorDestination(self.name, self.label)


@dataclass(frozen=True)
class FileOut(Destination):
    """A file that the tool writes itself, through `planning.files.atomic_path`."""

    filter: str = ""

    def declare(self) -> Any:
        return QgsProcessingParameterFileDestination(self.name, self.label, self.filter)


@dataclass(frozen=True)
class FolderOut(Destination):
    """A folder that the tool fills itself."""

    def declare(self) -> Any:
        return QgsProcessingParameterFolderDestination(self.name, self.label)


def destination(run: Run, name: str) -> str:
    """Where an output goes, as Processing writes it; empty if it is skipped."""
    output = _declared(run)[name]
    value = run.parameters.get(name, TEMPORARY if output.usual else None)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(run.context.expressionContext())[0]
    return "" if compat.is_null(value) else str(value)


def path(run: Run, name: str) -> Path | None:
    """Where a file or folder goes. A temporary one keeps its place for the whole run."""
    if (place := destination(run, name)) == TEMPORARY:
        place = run.tool.parameterDefinition(name).generateTemporaryDestination()
        run.parameters[name] = place
    return Path(place) if place else None


def check(run: Run) -> None:
    """Refuse outputs that would overwrite an input or each other, or that have no format."""
    places = {name: place for name in _declared(run) if (place := file_place(run, name))}
    inputs = run.input_files() if places else []
    taken: dict[tuple[Path, str | None], str] = {}
    for name, (file, layer) in places.items():
        output = _declared(run)[name]
        where = f'{output.label}: "{file}" '
        if isinstance(output, Package) and not is_geopackage(file):
            raise InputError(where + tr("must be a GeoPackage. End its name in .gpkg."))
        if isinstance(output, Sink) and not driver_for(file):
            raise InputError(where + tr("is of no known format. End its name in .gpkg."))
        if file.is_dir():
            raise InputError(where + tr("is a folder. Give the name of a file."))
        if any(_same_file(file, source) for source, _ in inputs):
            raise InputError(where + tr("would overwrite an input. Choose another file."))
        if taken.setdefault((file.resolve(), layer), name) != name:
            raise InputError(where + tr("is also another output. Give each its own."))


def write(run: Run, frames: Mapping[str, Any]) -> dict[str, str]:
    """Write a frame for each Sink and a mapping of frames for each Package."""
    files: dict[Path, dict[str, Content]] = {}
    results, others = {}, {}
    for name, given in frames.items():
        output, place = _declared(run)[name], file_place(run, name)
        if isinstance(output, Package):
            temporary = QgsProcessingUtils.generateTempFilename(f"{name.lower()}.gpkg")
            file = (place[0] if place else Path(temporary)).resolve()
            layers = {layer: _content(frame, "point") for layer, frame in given.items()}
            files.setdefault(file, {}).update(layers)
            results[name] = str(file)
        elif place:
            file, layer = place[0].resolve(), place[1]
            files.setdefault(file, {})[layer or file.stem] = _content(given, output.kind)
            results[name] = f"{file}|layername={layer}" if layer else str(file)
        elif destination(run, name):
            others[name] = _content(given, output.kind)
    elsewhere = {name: _fill_sink(run, name, content) for name, content in others.items()}
    write_files(files, run.monitor)
    for name, result in results.items():
        _load_later(run, name, result)
    return results | elsewhere


def on_load(context: QgsProcessingContext, result: str, then: AfterLoad) -> bool:
    """Attach work for the main thread to a result, if Processing is going to load it."""
    if not context.willLoadLayerOnCompletion(result):
        return False
    _waiting[:] = [processor for processor in _waiting if processor.then]
    _waiting.append(processor := _PostProcessor(then))
    context.layerToLoadOnCompletionDetails(result).setPostProcessor(processor)
    return True


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    """Python must hold on to one of these until it has run, or QGIS calls the base class."""

    def __init__(self, then: AfterLoad) -> None:
        super().__init__()
        self.then: AfterLoad | None = then

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self.then:
            self.then(layer)
        self.then = None


def _declared(run: Run) -> dict[str, Any]:
    return {item.name: item for item in run.tool.outputs if isinstance(item, Destination)}


def _content(given: Any, kind: str) -> Content:
    if isinstance(given, Content):
        return given
    return Content(given, "LineString" if kind == "line" else "Point")


def file_place(run: Run, name: str) -> tuple[Path, str | None] | None:
    """The file that an output goes to, and the layer in it."""
    output, place = _declared(run)[name], destination(run, name)
    if found := _IN_GEOPACKAGE.match(place):
        place = "{}|layername={}".format(*found.groups())
    if not place or _NOT_A_FILE.match(place) or isinstance(output, FolderOut):
        return None
    text, _, layer = place.partition("|layername=")
    file = Path(text)
    if not file.suffix and not file.is_dir() and not isinstance(output, FileOut):
        file = file.with_suffix(".gpkg")
    if isinstance(output, Sink) and is_geopackage(file):
        return file, layer or output.layer or name.lower()
    return file, None


def _same_file(out: Path, source: Path) -> bool:
    parts = {".shp", ".dbf"}
    if {out.suffix.lower(), source.suffix.lower()} <= parts:
        out = out.with_suffix(source.suffix)
    return out.exists() and source.exists() and out.samefile(source)


def _fill_sink(run: Run, name: str, content: Content) -> str:
    parameters = {name: TEMPORARY, **run.parameters}
    sink, result = run.tool.parameterAsSink(
        parameters, name, run.context, content.fields(), content.wkb_type(), content.crs()
    )
    try:
        content.pour(sink, run.monitor)
    except OSError as error:
        raise InputError(tr("{} cannot be written: {}").format(name, error)) from None
    return str(result)


def _load_later(run: Run, name: str, result: str) -> None:
    value = run.parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
        label = value.destinationName or _declared(run)[name].label
        details = QgsProcessingContext.LayerDetails(label, value.destinationProject, name)
        run.context.addLayerToLoadOnCompletion(result, details)

"""The ways, nodes and relations of an OSM file that matter to a driver.

libosmium filters the file and writes what is left as OPL text, which is then split in bulk.
That is several times faster than visiting each tag and node from Python.
"""

from __future__ import annotations

import contextlib
import ctypes
import mmap
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from ...errors import InputError
from ...monitor import Monitor
from .rules import MODES

MAX_FILE_BYTES = 2_000_000_000
_BATCH_BYTES = 2_000_000
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_DELETED = re.compile(
    rb"<(way|relation)(?=[^>]*\s(?:action=.delete|visible=.false))[^>]*\sid=.(-?\d+)"
)
_TO_SPACES = str.maketrans("Nnxy,", "     ")

Tags = dict[str, str]


class Relation(NamedTuple):
    """A relation, with its members as (type, id, role)."""

    id: int
    tags: Tags
    members: list[tuple[str, int, str]]


class Extract(NamedTuple):
    """What was read. Way `i` has `counts[i]` rows of `nodes` and `lonlat`, which is NaN if lost."""

    way_ids: list[str]
    way_tags: list[str]  # as OPL text: see `parse_tags`
    counts: np.ndarray
    nodes: np.ndarray
    lonlat: np.ndarray
    node_tags: dict[int, Tags]
    relations: list[Relation]


def unescape(text: str) -> str:
    """OPL text as it was written."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "%" in text else text


def parse_tags(text: str) -> Tags:
    """Tags from their OPL text."""
    pairs = (pair.partition("=") for pair in text.split(",") if pair)
    return {unescape(key): unescape(value) for key, _, value in pairs}


def read_extract(path: Path, monitor: Monitor) -> Extract:
    """Read a file in any order of objects, clipped or whole."""
    if not path.is_file():
        raise InputError(f"Roads: there is no file {path}. Check the path.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"Roads: {path.name} is over the limit of {MAX_FILE_BYTES / 1e9:g} GB. "
            "Take an extract of the delivery area."
        )
    try:
        with tempfile.TemporaryDirectory(prefix="milkrun-", ignore_cleanup_errors=True) as folder:
            text = Path(folder) / "roads.opl"
            _filter(path, text, monitor.part(0, 0.6))
            extract = _parse(text, monitor.part(0.6, 1))
        _place_new_nodes(path, extract, monitor)
        _drop_deleted(path, extract)
    except (RuntimeError, ValueError, IndexError, OSError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"Roads: {path.name} cannot be read ({error}). If it is cut short or damaged, download "
            "it again. Otherwise check that it is not locked and that the disk is not full."
        ) from error
    return extract


def _objects(path: Path, kinds: Any, monitor: Monitor, *filters: Any) -> Iterator[Any]:
    # An absolute path, because libosmium would fetch a name that starts like a web address.
    name = str(path.absolute())
    form = ".".join(re.findall(r"\.(pbf|osm|gz|bz2|o5m)(?=\.|$)", path.name.lower())[-2:])
    processor = osmium.FileProcessor(osmium.io.File(name, form or "osm"), kinds)
    for step in filters:
        processor.with_filter(step)
    for count, item in enumerate(processor):
        if count % 256 == 0:
            monitor.check()
        yield item


@contextlib.contextmanager
def _writing(file: osmium.io.File) -> Iterator[osmium.SimpleWriter]:
    writer = osmium.SimpleWriter(file)
    try:
        yield writer
    finally:
        try:
            writer.close()
        except BaseException:
            # A writer that has failed throws again when it is freed, which aborts the process.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
            raise


def _filter(path: Path, text: Path, monitor: Monitor) -> None:
    """Take all the nodes before any way, so that the file's order does not matter."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    form = osmium.io.File(str(text), "opl,add_metadata=false,locations_on_ways=true")
    nodes = osmium.filter.KeyFilter("barrier", "highway")
    ways = osmium.filter.KeyFilter("highway", "route")
    ways.enable_for(osmium.osm.WAY)
    kinds = ["restriction", *(f"restriction:{to}" for to in (*MODES["truck"], "conditional"))]
    relations = osmium.filter.TagFilter(*(("type", kind) for kind in kinds))
    relations.enable_for(osmium.osm.RELATION)
    with _writing(form) as writer:
        for _ in _objects(path, osmium.osm.NODE, monitor, locations, nodes, writer):
            pass
        monitor.progress(0.4)
        rest = osmium.osm.WAY | osmium.osm.RELATION
        for _ in _objects(path, rest, monitor, ways, relations, locations, writer):
            pass


def _parse(text: Path, monitor: Monitor) -> Extract:
    ids, tags, counts, numbers = [], [], [], [np.empty(0)]
    node_tags, relations = {}, []
    size = max(text.stat().st_size, 1)
    with text.open(encoding="utf-8", errors="replace", newline="\n") as lines:
        for number, batch in enumerate(iter(lambda: lines.readlines(_BATCH_BYTES), [])):
            monitor.check()
            monitor.progress(number * _BATCH_BYTES / size)
            listed = []
            for line in batch:
                name, tagged, rest = line.split(" ", 2)
                if name[0] == "w":
                    ids.append(name[1:])
                    tags.append(tagged[1:])
                    counts.append(rest.count("n"))
                    listed.append(rest)
                elif name[0] == "n":
                    node_tags[int(name[1:])] = parse_tags(tagged[1:])
                else:
                    found = re.findall(r"([nwr])(-?\d+)@([^,\n]*)", rest)
                    members = [(kind, int(ref), role) for kind, ref, role in found]
                    relations.append(Relation(int(name[1:]), parse_tags(tagged[1:]), members))
            spaced = "".join(listed).replace("xy", "x999y999").translate(_TO_SPACES)
            numbers.append(np.array(spaced.split(), float))
    table = np.concatenate(numbers).reshape(-1, 3)
    lonlat = np.where(np.abs(table[:, 1:]) > (180, 90), np.nan, table[:, 1:])
    nodes = table[:, 0].astype(np.int64)
    return Extract(ids, tags, np.array(counts, int), nodes, lonlat, node_tags, relations)


def _drop_deleted(path: Path, extract: Extract) -> None:
    """An editor's file keeps what the user deleted, with a mark that libosmium does not read."""
    if path.suffix.lower() not in (".osm", ".xml"):
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        marked = any(text.find(word) >= 0 for word in (b"action=", b"visible='f", b'visible="f'))
        gone = {(kind, int(ref)) for kind, ref in _DELETED.findall(text)} if marked else set()
    for way, ref in enumerate(extract.way_ids if gone else ()):
        if (b"way", int(ref)) in gone:
            extract.way_tags[way] = ""
    extract.relations[:] = [r for r in extract.relations if (b"relation", r.id) not in gone]


def _place_new_nodes(path: Path, extract: Extract, monitor: Monitor) -> None:
    """Editors give new nodes negative ids, which libosmium's index leaves out."""
    if len(new := np.flatnonzero(extract.nodes < 0)):
        nodes = _objects(path, osmium.osm.NODE, monitor)
        places = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
        extract.lonlat[new] = [places.get(n, (np.nan, np.nan)) for n in extract.nodes[new].tolist()]

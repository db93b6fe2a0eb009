"""Write a plan's sheets into a folder: all of them, or none."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from ...errors import InputError, MilkrunError
from ...monitor import Monitor
from ..files import PathLike
from ..plan_rows import PlanRows, records
from ..result import Plan, read_plan
from .gpx import gpx
from .maps import Maps
from .pages import WORKBOOK, index_page, route_page
from .sheet import Sheet, sheets_of
from .workbook import write_workbook

INDEX = "index.html"
MANIFEST = ".milkrun-sheets"  # names the files that are ours to replace
Printer = Callable[[Sheet, Path], None]


def route_sheets(
    plan: Plan | PathLike, *, out: PathLike, monitor: Monitor | None = None
) -> list[Path]:
    """Write a web page and a GPX file for each route, a spreadsheet, and an index to them.

    The sheets of an earlier plan in that folder are replaced; no other file is. It returns the
    files, the index first.
    """
    return write_sheets(plan if isinstance(plan, Plan) else read_plan(plan), Path(out), monitor)


def write_sheets(
    plan: Plan, folder: Path, monitor: Monitor | None = None, print_pdf: Printer | None = None
) -> list[Path]:
    """The work of `route_sheets`, with a PDF of each sheet if there is a way to make one."""
    monitor = monitor or Monitor()
    rows = PlanRows.of(plan)
    on_earth = plan.depots.crs is not None and bool(plan.depots.geometry.notna().any())
    sheets, maps = sheets_of(rows), Maps(plan.street_map, on_earth)
    kinds = ["pdf"] * bool(print_pdf) + ["gpx"] * on_earth
    if not on_earth:
        monitor.warn("No GPX files are written: the plan has no longitudes and latitudes.")
    names = [INDEX, WORKBOOK, *(f"{s.stem}.{kind}" for s in sheets for kind in ("html", *kinds))]
    try:
        earlier = _earlier_files(folder, names)
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".milkrun-", dir=folder) as scratch:
            draft = Path(scratch)
            for done, sheet in enumerate(sheets):
                monitor.check()
                monitor.progress(done / (len(sheets) + 1), "Writing sheets")
                _write(draft / f"{sheet.stem}.html", route_page(sheet, maps))
                if on_earth:
                    _write(draft / f"{sheet.stem}.gpx", gpx(sheet))
                if print_pdf:
                    print_pdf(sheet, draft / f"{sheet.stem}.pdf")
            _write(draft / INDEX, index_page(rows, sheets, maps, kinds))
            changes = plan.extra_layers.get("changes")
            write_workbook(draft / WORKBOOK, rows, [] if changes is None else records(changes))
            monitor.check()
            _publish(draft, folder, names, earlier)
    except OSError as error:
        raise MilkrunError(
            f'"{error.filename or folder}" cannot be written ({error.strerror or error}). Close it '
            "in other programs, make room on the disk, or choose another folder."
        ) from None
    monitor.progress(1)
    monitor.say(f"Wrote the sheets of {len(sheets)} routes to {folder}")
    return [folder / name for name in names]


def _write(path: Path, content: str) -> None:
    path.write_text(content, encoding="utf-8")


def _earlier_files(folder: Path, names: Sequence[str]) -> set[str]:
    """The files that an earlier run left. A file of the user's in the way is refused."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f'The output "{folder}" is a file. Give a folder.')
    present = {file.name for file in folder.iterdir()} if folder.exists() else set()
    ours = set()
    if MANIFEST in present:
        ours = present.intersection((folder / MANIFEST).read_text("utf-8", "replace").splitlines())
    if foreign := [name for name in names if name not in ours and (folder / name).exists()]:
        raise InputError(
            f'"{folder / foreign[0]}" is not from an earlier set of sheets, and would be lost. '
            "Choose another folder."
        )
    return ours


def _publish(draft: Path, folder: Path, names: Sequence[str], earlier: set[str]) -> None:
    for name in earlier:
        (folder / name).open("ab").close()  # find a locked file before changing any
    _write(draft / MANIFEST, "\n".join(sorted({*names, *earlier})))
    for name in (MANIFEST, *names):
        (draft / name).replace(folder / name)
    for name in earlier.difference(names):
        (folder / name).unlink(missing_ok=True)  # a driver must not pick up a route that is gone
    _write(draft / MANIFEST, "\n".join(names))
    (draft / MANIFEST).replace(folder / MANIFEST)

"""Install libraries."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ..assets import tr
from ..setup import installer, libraries
from ..toolkit.inputs import File, Flag
from ..toolkit.outputs import Output
from ..toolkit.run import Run
from ..toolkit.tool import Tool


class InstallLibraries(Tool):
    """Gets what the other tools need, then compiles their kernels."""

    key, section = "installlibraries", "start"
    title = tr("Install libraries")
    about = tr(
        "Installs the Python libraries that Milkrun needs into your QGIS profile.\n\n"
        "Only what is missing, too old or broken is installed. QGIS's own files, and its numpy, "
        "stay as they are, and an install that fails or is cancelled leaves nothing behind. "
        "The libraries come from the Python Package Index, or from a folder of wheels."
    )
    keywords = "setup, pip, dependencies, numba, offline"
    needs_libraries = False
    inputs = (
        Flag(
            "CONSENT",
            tr("Yes, install the libraries into my QGIS profile"),
            tr("Nothing is installed without this."),
        ),
        File(
            "WHEELS",
            tr("Folder of wheels, for a machine with no network"),
            tr("Nothing is downloaded when this is given."),
            folder=True,
        ),
        Flag(
            "COMPILE",
            tr("Compile now"),
            tr("Saves the first plan a minute."),
            True,
            advanced=True,
        ),
    )
    outputs = (Output("INSTALLED", tr("Libraries installed")),)

    def work(self, run: Run) -> dict[str, Any]:
        if not run["CONSENT"]:
            raise InputError(
                tr(
                    "Nothing was installed. Tick the box (CONSENT) to agree. Needed now: {}."
                ).format(", ".join(libraries.lacking()) or tr("nothing"))
            )
        added = installer.install(run["WHEELS"], run.monitor.part(0, 0.7))
        if added:
            where = libraries.installs()[-1]
            run.monitor.say(tr("Installed into {}: {}.").format(where, ", ".join(added)))
        else:
            run.monitor.say(tr("Every library is there already, and loads."))
        if stale := libraries.outdated_in_memory():
            run.monitor.warn(libraries.restart_advice(stale))
        if run["COMPILE"]:
            run.monitor.progress(0.7, tr("Compiling. This happens once and takes a minute."))
            installer.compile_kernels(run.monitor)
        run.monitor.progress(1)
        return {"INSTALLED": len(added)}

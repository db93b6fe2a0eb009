"""The command line. Each command is a module with `add_arguments` and `run`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ... import __version__
from ...errors import Cancelled, InputError, MilkrunError
from .console import Console

COMMANDS = {
    "plan": "plan each day's routes",
    "evaluate": "draw, time and check routes that you already have",
    "compare": "race solvers against each other and against today's routes",
    "network": "build, download or check a road network",
    "matrix": "driving minutes and km between points",
    "sheets": "printable sheets and GPX files for the drivers, and a spreadsheet",
    "solve": "solve a Solomon, VRPLIB or Cordeau benchmark file",
}
FAILED, BAD_INPUT, CANCELLED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and give its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    parser = _Parser(prog="milkrun", description="Plan delivery routes on your own streets.")
    parser.add_argument("--version", action="version", version=f"milkrun {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f".{name}", __name__)
            module.add_arguments(command)
            command.add_argument("--quiet", action="store_true", help="show warnings only")
    args = parser.parse_args(words)
    try:
        with Console(args.quiet) as console:
            module.run(args, console)
    except (Cancelled, KeyboardInterrupt) as error:
        print(str(error) or "Cancelled.", file=sys.stderr)
        return CANCELLED
    except MilkrunError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except MemoryError:
        print("Out of memory. Use a smaller road file, or split the job.", file=sys.stderr)
        return FAILED
    return 0

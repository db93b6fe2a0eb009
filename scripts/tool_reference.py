"""Write docs/tools.md from the tools themselves."""

from __future__ import annotations

import html
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from headless import start_qgis
from qgis.core import QgsApplication

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
HEAD = """# Processing tools

<!-- Written by scripts/tool_reference.py: change the tool, then run `make generated`. -->

These are under **Milkrun** in the Processing toolbox. Each also runs in a model, in a batch, from
`processing.run("milkrun:<id>", {...})` and from `qgis_process run milkrun:<id> -- NAME=value`.
[Input and output tables](reference.md) have a page of their own.

- A layer input takes any QGIS layer, with its selection, filter and unsaved edits, or a path.
- A choice is given by its word, such as `SOLVER=ants`.
- Each output file is written whole or not at all, and never over an input. Several outputs may
  name one GeoPackage, whose other layers are kept.
- A layer output that is skipped still connects to the next tool if a `PLAN` or `NETWORK` holds it.
- The models' files are in the plugin's `resources/models`. Open one in the model designer, and save
  it as your own to change it. A later step reads a total as `@<step>_<NAME>`.
"""
KINDS = {"source": "layer", "sink": "layer", "string": "text", "boolean": "true or false"}
KINDS |= {"vectorDestination": "GeoPackage", "fileDestination": "file", "crs": "CRS"}
KINDS |= {"folderDestination": "folder", "outputVector": "layer"}
COLUMNS = "| Name | Label | Value | Notes |\n|---|---|---|---|"


def row(definition: Any) -> str:
    """One parameter."""
    from milkrun.plugin.compat import OPTIONAL

    kind = KINDS.get(definition.type(), definition.type())
    if kind == "enum":
        kind = ", ".join(f"`{word}`" for word in definition.options())
    default = definition.defaultValue()
    if isinstance(default, list):
        default = ",".join(default)
    if isinstance(default, bool | str) and default != "":
        kind += f" (default `{str(default).lower() if isinstance(default, bool) else default}`)"
    elif isinstance(default, int | float):
        kind += f" (default {default:g})"
    elif not definition.flags() & OPTIONAL and not definition.isDestination():
        kind += ", needed"
    cells = (f"`{definition.name()}`", definition.description(), kind, definition.help())
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def table(title: str, rows: Sequence[str]) -> Iterator[str]:
    """A titled table, if it has rows."""
    if rows:
        yield f"{title}\n\n{COLUMNS}\n" + "\n".join(rows)


def section(tool: Any, seen: dict[str, str]) -> Iterator[str]:
    """One tool. Advanced rows that an earlier tool has are named, not repeated."""
    from milkrun.plugin.compat import ADVANCED

    yield f"## {tool.displayName()}\n\n`milkrun:{tool.name()}`"
    about = tool.helpContent()["ALG_DESC"] if hasattr(tool, "helpContent") else tool.about
    yield html.unescape(about)
    inputs = [one for one in tool.parameterDefinitions() if not one.isDestination()]
    yield from table("**Inputs**", [row(one) for one in inputs if not one.flags() & ADVANCED])
    advanced = {one.name(): row(one) for one in inputs if one.flags() & ADVANCED}
    repeated = {name: seen[text] for name, text in advanced.items() if text in seen}
    yield from table("**Advanced**", [text for text in advanced.values() if text not in seen])
    for first in dict.fromkeys(repeated.values()):
        names = ", ".join(f"`{name}`" for name, where in repeated.items() if where == first)
        yield f"Advanced, as in {link(first)}: {names}."
    seen |= {text: tool.displayName() for text in advanced.values() if text not in seen}
    yield from table("**Outputs**", [row(one) for one in tool.destinationParameterDefinitions()])
    others = [one for one in tool.outputDefinitions() if not tool.parameterDefinition(one.name())]
    if others:
        listed = "; ".join(f"`{one.name()}` {one.description()}" for one in others)
        yield f"Also returned: {listed}."


def link(title: str) -> str:
    """A link to a tool's section."""
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def page() -> str:
    """The whole reference."""
    from milkrun.plugin.provider import TOOLS

    order = [entry.partition(".")[0] for entry in TOOLS]
    listed = QgsApplication.processingRegistry().providerById("milkrun").algorithms()
    tools = sorted(listed, key=lambda tool: [*order, tool.name()].index(tool.name()))
    groups = dict.fromkeys(tool.group() for tool in tools)
    index = [
        f"| {group} | {', '.join(link(t.displayName()) for t in tools if t.group() == group)} |"
        for group in groups
    ]
    seen: dict[str, str] = {}
    parts = [part for tool in tools for part in section(tool, seen)]
    return (
        "\n\n".join([HEAD + "\n| Group | Tools |\n|---|---|\n" + "\n".join(index), *parts]) + "\n"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        PAGE.write_text(page(), encoding="utf-8")

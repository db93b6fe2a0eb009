"""Write or update a Qt Linguist file with every string of the plugin: translations.py LANGUAGE.

Translate resources/i18n/milkrun_<language>.ts, then compile it beside itself with `lrelease`.
"""

from __future__ import annotations

import ast
import dataclasses
import sys
from pathlib import Path
from xml.etree import ElementTree

from milkrun.network.options import RoadOptions
from milkrun.planning.tables.schema import FIELDS

ROOT = Path(__file__).resolve().parents[1]


def strings() -> list[str]:
    """The literals given to `tr`, and the words that the plugin takes from below it."""
    found = []
    for file in sorted((ROOT / "plugin").rglob("*.py")):
        calls = (n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.Call))
        given = (call.args[0] for call in calls if getattr(call.func, "id", "") == "tr")
        found += [literal.value for literal in given if isinstance(literal, ast.Constant)]
    for option in dataclasses.fields(RoadOptions):
        found += [option.metadata["label"], option.metadata["help"]]
    found += [field.help for field in FIELDS["customers"].values()]
    for model in sorted((ROOT / "resources" / "models").glob("*.model3")):
        found.append(ElementTree.parse(model).find("Option[@name='model_name']").get("value"))
    return list(dict.fromkeys(found))


def update(file: Path, language: str) -> None:
    """Write the file, keeping the translations that it has."""
    messages = ElementTree.parse(file).iter("message") if file.exists() else ()
    done = {message.findtext("source"): message.findtext("translation") for message in messages}
    root = ElementTree.Element("TS", version="2.1", language=language)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Milkrun"
    for text in strings():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        state = {} if done.get(text) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = done.get(text)
    ElementTree.indent(root)
    file.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(file, "utf-8", xml_declaration=True)


if __name__ == "__main__":
    update(ROOT / "resources" / "i18n" / f"milkrun_{sys.argv[1]}.ts", sys.argv[1])

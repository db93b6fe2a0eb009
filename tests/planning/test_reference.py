"""The reference names every field, layer and function that users are promised."""

import re
from pathlib import Path

from milkrun import planning
from milkrun.planning.layout import LAYERS, OPTIONAL_LAYERS
from milkrun.planning.tables.schema import FIELDS

TEXT = (Path(__file__).parents[2] / "docs/reference.md").read_text(encoding="utf-8")


def test_every_input_field_and_public_name_is_in_the_reference():
    promised = {*planning.__all__, *OPTIONAL_LAYERS}.union(*FIELDS.values())
    assert promised - set(re.findall(r"`(\w+)[`(]", TEXT)) == set()


def test_each_layers_row_lists_its_fields_in_order():
    for name, (_, fields) in LAYERS.items():
        assert f"| {', '.join(f'`{field}`' for field in fields)} |" in TEXT, name

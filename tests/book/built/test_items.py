"""The paper's numbered items, against a snapshot of the released book."""

import json
import runpy

import pytest

pytestmark = pytest.mark.notebooks


def test_all_24_items_are_there_and_every_table_is_as_released(book, root):
    released = root / "tests" / "released"
    items = runpy.run_path(released / "items.py")["numbered_items"](book / "_sources" / "notebooks")
    assert len({number.partition(" (")[0] for number in items}) == 24
    assert items == json.loads((released / "979b2a1" / "items.json").read_text(encoding="utf-8"))

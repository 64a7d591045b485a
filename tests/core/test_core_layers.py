"""Includes between the core's folders run one way."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

CPP = Path(__file__).parents[2] / "cpp"


def test_no_folder_includes_one_that_includes_it():
    included = {folder.name: set() for folder in CPP.iterdir()}
    for file in CPP.glob("*/*"):
        folders = set(re.findall(r'#include "(\w+)/', file.read_text(encoding="utf-8")))
        included[file.parent.name] |= folders - {file.parent.name}
    order = list(TopologicalSorter(included).static_order())  # raises at a circle
    assert (order[0], order[-1]) == ("support", "bindings")

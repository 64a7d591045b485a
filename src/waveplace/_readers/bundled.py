"""The reconstructions of the paper's two networks."""

import csv
from importlib.resources import files

from waveplace._network.builder import NetworkBuilder

NAMES = ("ibaraki", "kanto")


def read(name: str) -> NetworkBuilder:
    builder = NetworkBuilder(name=name, geographic=True)
    for site in _rows("kanto-sites.csv"):
        if name == "kanto" or site["prefecture"] == "Ibaraki":
            builder.add_node(site["name"], xy=(float(site["longitude"]), float(site["latitude"])))
    for link in _rows(f"{name}-links.csv"):
        builder.add_link(link["source"], link["target"])
    return builder


def _rows(file: str) -> list[dict[str, str]]:
    text = (files("waveplace") / "_data" / file).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))

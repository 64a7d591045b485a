"""Networks of the TopoHub package, by key."""

import json
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from waveplace._base.errors import import_extra
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import node_link

_GROUPS = ("backbone", "caida", "gabriel", "sndlib", "topozoo")


def keys(wanted: str = "") -> dict[str, Path]:
    """Return each key's file. TopoHub is required only if `wanted` looks like one of its keys."""
    group, slash, _ = wanted.partition("/")
    looks_like_key = slash and group in _GROUPS and not Path(group).is_dir()
    if not looks_like_key and find_spec("topohub") is None:
        return {}
    return _files_under(Path(str(files(import_extra("topohub", "topologies")))) / "data")


@cache
def _files_under(root: Path) -> dict[str, Path]:
    return {
        path.relative_to(root).as_posix().removesuffix(".json"): path
        for path in root.rglob("*.json")
    }


def read(key: str, path: Path) -> NetworkBuilder:
    builder = node_link.read(json.loads(path.read_bytes()))
    builder.name = key
    group = key.partition("/")[0]
    # SNDlib's drawings are in whole pixels, which TopoHub measured as if they were degrees.
    drawn = group == "sndlib" and not any(x % 1 or y % 1 for x, y in builder.coordinates.values())
    builder.geographic = group != "gabriel" and not drawn
    if drawn:
        builder.notices.append(
            "This network's coordinates are a drawing's, so TopoHub's lengths are not real ones."
        )
    return builder

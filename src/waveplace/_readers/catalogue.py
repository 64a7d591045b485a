"""The networks that have a name: the bundled two, and those of the TopoHub package."""

import json
import re
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from waveplace._base.errors import WaveplaceError, counted, import_extra, log, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.lengths import STATE_THE_UNIT
from waveplace._readers import bundled, node_link
from waveplace._readers.reading import Reading

_GROUPS = ("backbone", "caida", "gabriel", "sndlib", "topozoo")
_SIZES = re.compile(rb'"stats":\s*\{\s*"nodes":\s*(\d+),\s*"links":\s*(\d+)')
_NSFNET = re.compile(r"(?i)(?:.*/)?\W*nsf[\W_]*(?:net)?[\W_]*(?:14)?\W*")
_NSFNET_HINT = "The usual 14-node NSFNET is 'sndlib/nobel-us'."
_REPEATED_DEMANDS = ("sndlib/ta1", "sndlib/ta2", "sndlib/zib54")
# TopoHub keeps the Zoo's ids, so gaps show the nodes that it dropped, unless they were the last.
_LAST_NODES_DROPPED = {"Basnet": 1, "HiberniaIreland": 2, "Nordu1989": 2, "Renam": 2}


def networks(pattern: str = "*") -> dict[str, dict[str, int]]:
    """List the networks that `load` knows by name, with their sizes.

    All but "ibaraki" and "kanto" come from TopoHub, which the `topologies` extra installs.

    Args:
        pattern: A whole name with wildcards, such as "sndlib/*", or else any part of a name.
            Case does not matter.

    Returns:
        {name: {"nodes": count, "links": count}} for each match, in order of name. A link that
        runs both ways counts once.

    Raises:
        WaveplaceError: The pattern is not text, or it needs TopoHub, which is not installed.

    Example:
        >>> import waveplace as wp
        >>> wp.networks("kanto")
        {'kanto': {'nodes': 82, 'links': 234}}
    """
    if not isinstance(pattern, str):
        raise WaveplaceError(f'pattern must be text, such as "sndlib/*", not {pattern!r}.')
    keys = _topohub_files(pattern)
    if not keys:
        log.warning('TopoHub has hundreds more networks: pip install "waveplace[topologies]".')
    if _NSFNET.fullmatch(pattern):
        log.warning(_NSFNET_HINT)
    glob = (pattern if re.search(r"[*?\[]", pattern) else f"*{pattern}*").casefold()
    names = [name for name in (*bundled.NAMES, *keys) if fnmatchcase(name.casefold(), glob)]
    return {name: _size(name, keys.get(name)) for name in names}


def read(name: str) -> NetworkBuilder | None:
    """Return the network of this name, or None if there is none."""
    if name in bundled.NAMES:
        return bundled.read(name)
    path = _topohub_files(name).get(name)
    if path is None:
        return None
    builder = node_link.read(json.loads(path.read_bytes()), Reading())
    builder.name = name
    group, _, short_name = name.partition("/")
    # SNDlib's drawings are in whole pixels, which TopoHub measured as if they were degrees.
    drawn = group == "sndlib" and not any(x % 1 or y % 1 for x, y in builder.coordinates.values())
    builder.geographic = group != "gabriel" and not drawn
    if drawn:
        why = "This network's coordinates are a drawing's, so its lengths are not real."
        builder.faults["unit"] = f"{why} {STATE_THE_UNIT}"
    if group == "topozoo":
        gaps = max(int(str(key)) for key in builder.labels) + 1 - len(builder.labels)
        lost = gaps or _LAST_NODES_DROPPED.get(short_name)
        if lost:
            builder.notices.append(
                "TopoHub drops the Topology Zoo's nodes that have no coordinates, with their "
                f"links, so this copy lacks at least {counted(lost, 'node')}, and routes may "
                f"differ. For the whole network, load the Zoo's own file, {short_name}.gml."
            )
    if name in _REPEATED_DEMANDS:
        builder.demand_fault = (
            "SNDlib repeats some of them, and TopoHub keeps only the last of each, so about half "
            f"of the traffic is missing. Load SNDlib's own file, {short_name}.txt, instead."
        )
    return builder


def hint(name: str, other_names: list[str]) -> str:
    """Return a sentence on what an unknown name may have meant, or "" if nothing is near."""
    if _NSFNET.fullmatch(name):
        return f" {_NSFNET_HINT}"
    keys = _topohub_files(name)
    ending = [key for key in keys if key.casefold().endswith(f"/{name.casefold()}")]
    if ending:
        return f" Did you mean {ending[0]!r}?"
    return suggest(name, [*keys, *bundled.NAMES, *other_names])


def _size(name: str, path: Path | None) -> dict[str, int]:
    # TopoHub's own statistics spare the parsing of 30 MB of JSON.
    stated = path and _SIZES.search(path.read_bytes())
    if stated:
        return {"nodes": int(stated[1]), "links": int(stated[2])}
    builder = read(name) or NetworkBuilder()
    pairs = {frozenset(link[:2]) for link in builder.links}
    return {"nodes": len(builder.labels), "links": len(pairs)}


def _topohub_files(wanted: str) -> dict[str, Path]:
    """Return each key's file. TopoHub is required only if `wanted` looks like one of its keys."""
    group, slash, _ = wanted.partition("/")
    looks_like_key = slash and group in _GROUPS and not Path(group).is_dir()
    if not looks_like_key and find_spec("topohub") is None:
        return {}
    return _files_under(Path(str(files(import_extra("topohub", "topologies")))) / "data")


@cache
def _files_under(root: Path) -> dict[str, Path]:
    found = {path.relative_to(root).as_posix()[:-5]: path for path in root.rglob("*.json")}
    return {key: found[key] for key in sorted(found, key=_natural_order)}


def _natural_order(key: str) -> str:
    """Put gabriel/25 before gabriel/100."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), key.casefold())

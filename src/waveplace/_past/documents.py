"""The documents in JSON files and pickles, of any format version.

Versions 2 and 3 only added members, whose absence stands for their defaults. Version 4 packed the
routes, gave `line_rate` one meaning, and gave every file a digest that covers its settings.
Version 5 changed defaults: links count as built, and the genetic algorithm's encoding is bits.
"""

import json
import reprlib
from itertools import pairwise
from typing import Any

import numpy as np

from waveplace._base.errors import WaveplaceError
from waveplace._base.plain import Document, digest, document_digest, restored_label
from waveplace._past import genetic, links
from waveplace._past.options import current_options

FORMAT_VERSION = 5  # of JSON files, pickles, studies and journals


def checked_version(version: object, what: str) -> int:
    if not isinstance(version, int) or not 1 <= version <= FORMAT_VERSION:
        is_newer = isinstance(version, int) and version > FORMAT_VERSION
        cure = "Upgrade to a newer waveplace" if is_newer else "Use a copy that was not edited"
        raise WaveplaceError(
            f"The {what} has format version {reprlib.repr(version)}, and this waveplace reads "
            f"whole versions up to {FORMAT_VERSION}. {cure}."
        )
    return version


def upgraded(document: Document) -> Document:
    """Return the document as today's release would have written it."""
    version = checked_version(document.get("format_version"), "file")
    if version == FORMAT_VERSION:
        return document
    if not _is_unchanged(document, version):
        raise WaveplaceError("Its problem, settings or figures were changed after it was saved.")
    is_sealed = version < 4 or "digest" in document
    if version < 4:
        document = _as_version_4(document)
    document = _as_version_5(document)
    return document | {"digest": document_digest(document)} if is_sealed else document


def _as_version_4(document: Document) -> Document:
    problem = document["problem"]
    new = document | {"problem": _problem(problem)}
    if "upgraded" in document:
        new["upgraded"] = _problem(document["upgraded"] | {"network": problem["network"]})
    return new


def _as_version_5(document: Document) -> Document:
    if document["format"] == "waveplace-study":
        migrations = *document["migrations"], links.MIGRATION, genetic.ENCODING
        return document | {"migrations": migrations}
    if document["format"] == "waveplace-curve":  # a null forecast stood for NaN, and now for None
        points = document["points"]
        points = [x | {"forecast": "nan"} if x["forecast"] is None else x for x in points]
        return document | {"points": points}
    return document


def _is_unchanged(document: Document, version: int) -> bool:
    if version >= 4:  # a pickle has no digest, and a file that lost its own is refused later
        return "digest" not in document or document["digest"] == document_digest(document)
    # Curves and all but the first plans had a digest, which left out a plan's settings.
    is_plan = document["format"] == "waveplace-plan"
    is_unchanged = True
    if "digest" in document or document["format"] == "waveplace-curve" or (is_plan and version > 2):
        aside = ("format", "format_version", "waveplace_version", "runtime", "settings", "digest")
        text = json.dumps({name: x for name, x in document.items() if name not in aside})
        is_unchanged = document.get("digest") == digest(json.loads(text, parse_int=float))
    if is_plan:
        installed = document["settings"]["installed"]
        added = [site for site in document["converters"] if site not in installed]
        is_unchanged &= added == document["added"]
    return is_unchanged


def _problem(problem: Document) -> Document:
    network, traffic = problem["network"], problem["traffic"]
    loads = network if traffic is None else traffic
    unit = loads.get("demand_unit") if isinstance(loads, dict) else None
    held = problem.get("held_alternates")
    return current_options(links.problem_members(problem), unit, network["notices"]) | {
        "routes": _packed(network, problem["routes"]) if "routes" in problem else None,
        "held_alternates": None if held is None else _packed(network, held["routes"]),
    }


def _packed(network: Document, routes: list[Any]) -> Document:
    index_of = {link: index for index, link in enumerate(restored_label(network["links"]))}
    hops = [index_of[link] for route in routes for link in pairwise(restored_label(route))]
    sizes = [len(route) - 1 for route in routes]
    return {"links": np.array(hops, np.int32), "sizes": np.array(sizes, np.int32)}

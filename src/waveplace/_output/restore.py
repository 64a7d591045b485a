"""Saved JSON back into results. Files get edited and cut short, so every value is checked."""

import math
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import NoneType

from waveplace._base.errors import WaveplaceError
from waveplace._base.fields import Fields, restored_label
from waveplace._base.options import FORMAT_VERSION, OPTIONS
from waveplace._base.paths import FilePath, as_path
from waveplace._network import Network
from waveplace._network.saved import restored_network
from waveplace._problem import Problem
from waveplace._problem.kinds import restored_first_routes, restored_option, restored_routes
from waveplace._problem.parts import Parts
from waveplace._problem.problem import made_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import json_tree
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.text import decode
from waveplace._search.settings import GAParams, Settings, checked_settings

_LOADERS = {
    f"waveplace-{name.lower()}": f"{name}.load"
    for name in ("Result", "Sweep", "Plan", "Curve", "Cuts")
}
_PLAN_AGAIN = (
    "plan again with `waveplace plan`. To try other settings, load the file as it was saved, and "
    "call wp.plan(plan.problem.replace(...), target)."
)


@contextmanager
def opened(path: FilePath, kind: str) -> Iterator[Fields]:
    """Open what `save_json` wrote. An error in the block is reported as damage to that file."""
    file = as_path(path)
    with at(file):
        text = decode(read_bytes(file), Reading())
        document = json_tree.parse(text) if text.lstrip().startswith("{") else None
        _require_format(document, kind)
        try:
            yield Fields(document)
        except WaveplaceError as error:
            raise WaveplaceError(
                f"The saved {kind} cannot be restored. {error} If the file was damaged, use a "
                f"copy, or {_PLAN_AGAIN if kind == 'plan' else 'run it and save again.'}"
            ) from error


def _require_format(document: object, kind: str) -> None:
    found = str(json_tree.member(document, "format"))
    if found not in _LOADERS:
        raise WaveplaceError(
            f"This is not a saved {kind}. Give a .json file that save() or --output wrote. "
            "To read a network, use load(path)."
        )
    if found != f"waveplace-{kind}":
        raise WaveplaceError(f"This is a {found} file. Read it with {_LOADERS[found]}(path).")
    version = json_tree.member(document, "format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise WaveplaceError(
            f"The file has format version {reprlib.repr(version)}, and this waveplace reads "
            f"versions up to {FORMAT_VERSION}. Upgrade to a newer waveplace."
        )


def restored_settings(
    saved: Fields, network: Network, method: str = "auto", ga: GAParams | None = None
) -> Settings:
    """Read what `settings_document` wrote. A plan has no method or GA settings to add."""
    time_limit = saved.get("time_limit", int, float, str, NoneType)
    return checked_settings(
        network,
        method=method,
        seed=saved.get("seed", int),
        threads=saved.get("threads", int, NoneType),
        time_limit=math.inf if time_limit == "inf" else time_limit,
        candidates=restored_label(saved.get("candidates", list, NoneType)),
        installed=saved.labels("installed"),
        ga=ga,
    )


def restored_problem(saved: Fields) -> Problem:
    network = restored_network(saved.part("network"))
    names = [name for name in OPTIONS if name in saved or OPTIONS[name].version == 1]
    given = {name: restored_option(saved, name) for name in names}
    holds_routes = "routes" in saved or given["routing"] == "optimised"
    routes = restored_first_routes(saved) if holds_routes else None
    held = restored_routes(saved.part("held_alternates")) if "held_alternates" in saved else None
    saved.refuse_unknown()
    return made_of(Parts(network, given, routes, held))

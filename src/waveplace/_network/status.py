"""Whether a link or a node is in service, from the words that sources use for it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from waveplace._network.vocabulary import is_missing, loosely, named

_IN_SERVICE = re.compile(
    "true|yes|y|1|up|on|ok|active|enabled|unlocked|live|lit|working|existing|current|built|ready"
    "|installed|deployed|commissioned|complete|completed|available|online|normal|production|leased"
    "|owned|connected|degraded|operational|operating|in ?(?:service|use|operation|production)"
    "|is|is nr"
)
_IDLE = "down|inactive|disabled|failed|proposed|planned|decommissioned|retired|out ?of ?service"
_OUT_OF_SERVICE = re.compile(
    f"{_IDLE}|false|no|n|0|off|locked|offline|unavailable|faulty|cut|broken|planning|future"
    "|potential|(?:under|in) ?(?:construction|development)|removed|abandoned|cancell?ed|disused"
    "|(?:not|non) ?(?:in ?service|in ?use|operational)|(?:admin|administratively) ?down|oos"
)
_FLAG = re.compile(f"(?:is ?)?({_IDLE})")
_REMARK = re.compile(r"[(),;]| [-–] |\b\d{4}\b")


def serves(status: object) -> bool | None:
    """Return None for an unknown word. A prefix such as `tapi-common:` does not count."""
    return _serves(str(status))


def status_names(records: Sequence[Mapping[Any, Any]]) -> list[Any]:
    """Return the columns or attributes that say whether links are in service."""
    used = dict.fromkeys(name for record in records for name in record)
    # A `state` may be Texas, so only a `status` is taken by its name alone.
    worded = [
        name
        for name in named("status", used)
        if "status" in loosely(name) or any(serves(x.get(name)) is not None for x in records)
    ]
    flags = [name for name in used if _FLAG.fullmatch(loosely(name))]
    return worded + [name for name in flags if _are_flags(x.get(name) for x in records)]


def link_status(record: Mapping[Any, Any], names: Iterable[Any]) -> object:
    """Return any status that puts the link out of service, or else the most telling one."""
    said = []
    for name in names:
        flag = _FLAG.fullmatch(loosely(name))
        if not flag:
            said.append(record.get(name))
        elif serves(record.get(name)):
            said.append(flag[1])
    return next((x for x in said if serves(x) is False), said[0] if said else None)


def is_idle(node: Mapping[Any, Any]) -> bool:
    """Whether a node is out of service. One that is not `active` may be a passive one."""
    for name in _node_names(tuple(node)):
        is_region = loosely(name) == "state" and len(str(node[name])) < 3
        if not is_region and serves(link_status(node, [name])) is False:
            return True
    return False


@lru_cache(maxsize=256)  # the nodes of a file share their names
def _node_names(names: tuple[Any, ...]) -> list[Any]:
    worded = [name for name in named("status", names) if "active" not in loosely(name)]
    return worded + [name for name in names if _FLAG.fullmatch(loosely(name))]


@lru_cache(maxsize=256)
def _serves(status: str) -> bool | None:
    """A remark or a year may follow the word, as in `Planned (2028)`, but must not gainsay it."""
    first, *remarks = (
        loosely(part).replace("-", " ") for part in _REMARK.split(status.rpartition(":")[2])
    )
    if _IN_SERVICE.fullmatch(first):
        return None if any(map(_OUT_OF_SERVICE.fullmatch, remarks)) else True
    return False if _OUT_OF_SERVICE.fullmatch(first) else None


def _are_flags(values: Iterable[object]) -> bool:
    return all(is_missing(value) or serves(value) is not None for value in values)

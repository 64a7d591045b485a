"""How a Network's fields are checked and stored. A caller may have filled them by hand."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from waveplace._base.checks import is_list, text, whole_number
from waveplace._base.errors import WaveplaceError
from waveplace._base.plain import restored_label
from waveplace._network.builder import amount
from waveplace._network.demands import checked_demands
from waveplace._network.links import as_count
from waveplace._network.vocabulary import to_number
from waveplace._records.declared import Form
from waveplace._records.forms import by_node, by_pair, node_rows, optional, pair_rows


def _listed(name: str, items: Any) -> Any:
    if not is_list(items):
        raise WaveplaceError(f"{name} must be a list, not {items!r:.60}.")
    return items


def _distinct(name: str, items: Any) -> tuple[Any, ...]:
    kind = name.removesuffix("s")
    items = items if name == "nodes" and isinstance(items, str) else _listed(name, items)
    try:
        uses = Counter(_two(item, "A link") if name == "links" else item for item in items)
    except TypeError as error:
        raise WaveplaceError(
            f"A {kind} has a label that cannot serve as one ({error}). Use text, numbers or tuples."
        ) from error
    if uses.total() > len(uses):
        repeated = uses.most_common(1)[0][0]
        raise WaveplaceError(f"The {kind} {repeated!r} is repeated. List each {kind} once.")
    return tuple(uses)


def _two(value: Any, what: str) -> tuple[Any, Any]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise WaveplaceError(f"{what} must be a pair of two values, not {value!r:.60}.") from None
    return first, second


def _mapping(name: str, entries: Any) -> dict[Any, Any]:
    if not hasattr(entries, "items"):
        raise WaveplaceError(f"{name} must be a dict, not {entries!r:.60}.")
    return dict(entries.items())


def _each(check: Callable[[Any, Any], Any]) -> Callable[[str, Any], dict[Any, Any]]:
    """Check a mapping's values by `check(key, value)`."""
    return lambda name, given: {key: check(key, x) for key, x in _mapping(name, given).items()}


def _length(link: Any, length: Any) -> float:
    return amount(length, f"The length of link {link}")


def _count(link: Any, count: Any) -> int | str:
    return as_count(count) or whole_number(f"The count of link {link}", count, 1)


def _position(node: Any, xy: Any) -> tuple[float, ...]:
    return tuple(to_number(v, f"A coordinate of {node!r}") for v in _two(xy, "A position"))


def _position_rows(positions: Mapping[Hashable, tuple[float, float]]) -> list[tuple[Any, ...]]:
    return [(node, x, y) for node, (x, y) in positions.items()]


def _positions(rows: Any) -> dict[Hashable, tuple[float, float]]:
    return {restored_label(node): (x, y) for node, x, y in rows}


DISTINCT = Form(_distinct, write=list)
LENGTHS = Form(_each(_length), pair_rows, by_pair)
COUNTS = Form(_each(_count), pair_rows, by_pair)
POSITIONS = Form(_each(_position), _position_rows, _positions)
# A network stores these itself, beside their unit and marks.
DEMANDS = Form(checked_demands, read=lambda demands: demands)
IDS = Form(_mapping, node_rows, by_node)
FAULTS = Form(optional(_each(text)))
NOTICES = Form(lambda name, texts: tuple(text(name, each) for each in _listed(name, texts)))

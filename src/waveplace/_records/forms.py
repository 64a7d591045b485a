"""The kinds of field that several classes share. A mapping by node or by link is stored as rows."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from typing import Annotated, Any, TypeAlias

from annotated_types import Ge, Le, Lt

from waveplace._base.checks import one_of, share, whole_number
from waveplace._base.plain import restored_array, restored_label
from waveplace._base.tables import joined
from waveplace._records.declared import Form


def whole(low: int, high: int = 2**31 - 1) -> Form:
    return Form(lambda name, value: whole_number(name, value, low, high))


def choice(choices: tuple[str, ...]) -> Form:
    return Form(lambda name, value: one_of(name, value, choices))


def optional(check: Callable[[str, Any], Any]) -> Callable[[str, Any], Any]:
    return lambda name, value: None if value is None else check(name, value)


def node_rows(values: Any) -> Any:
    """Return {node: value} as rows of [node, value]. Anything but a mapping stays as it is."""
    return list(values.items()) if isinstance(values, Mapping) else values


def by_node(rows: Any) -> Any:
    return dict(map(restored_label, rows)) if isinstance(rows, list | tuple) else rows


def pair_rows(values: Mapping[Any, Any]) -> list[tuple[Any, ...]]:
    return [(source, target, value) for (source, target), value in values.items()]


def by_pair(rows: Any) -> dict[tuple[Hashable, Hashable], Any]:
    values = {(restored_label(a), restored_label(b)): value for a, b, value in rows}
    if len(values) < len(rows):
        raise ValueError("A row is repeated.")
    return values


def _ends(name: str, interval: tuple[float, float] | None) -> dict[str, object]:
    low, high = interval or (None, None)
    return {name.replace("interval", "low"): low, name.replace("interval", "high"): high}


def _units(_: str, pools: Mapping[Hashable, int] | None) -> dict[str, object]:
    return {"units": "unlimited" if pools is None else joined(pools.values(), ", ")}


CHANCE = Form(lambda name, value: share(name, value, 0, 1))
BY_NODE = Form(write=node_rows, read=by_node)
BY_PAIR = Form(write=pair_rows, read=by_pair)

Count: TypeAlias = Annotated[int, Ge(0)]
Amount: TypeAlias = Annotated[float, Ge(0), Lt(float("inf"))]
Probability: TypeAlias = Annotated[float, Ge(0), Le(1 + 1e-9)]  # a mean of ones can round up
ENDS = Form(columns=_ends)
Interval: TypeAlias = Annotated[tuple[Probability, Probability], ENDS]
Sites: TypeAlias = Annotated[
    tuple[Hashable, ...], Form(columns=lambda name, sites: {name: joined(sites, ", ")})
]
Pools: TypeAlias = Annotated[
    Mapping[Hashable, Count] | None, dataclasses.replace(BY_NODE, columns=_units)
]
VECTOR = Form(
    check=lambda _, array: array,
    read=lambda stored: None if stored is None else restored_array(stored),
)

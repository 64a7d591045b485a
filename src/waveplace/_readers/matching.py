"""Match the nodes of a traffic file to those of a network."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network import Network
from waveplace._network.vocabulary import loosely

Match = tuple[list[Hashable], str]  # the network's label for each node of the file, and how
Places = Callable[[str], str] | None  # says, for an error, where a name first stands


def ids_of(network: Network) -> dict[Hashable, Hashable]:
    """Return the labels by id, with those of the nodes that `largest_component` dropped."""
    complete = set(network.ids.values()).issuperset(network.nodes)
    return dict(network.ids) if complete else {node: node for node in network.nodes}


def match(nodes: Sequence[Hashable], naming: str, network: Network, places: Places = None) -> Match:
    """`naming` is "nameless", "ordered" if the file also lists its nodes, or "unordered"."""
    if naming == "nameless":
        return _by_position(len(nodes), network)
    return _by_names(list(map(str, nodes)), network, naming == "ordered", places)


def _by_position(count: int, network: Network) -> Match:
    """Match rows without names. Numbered nodes go by number, wherever they first appeared."""
    ids = ids_of(network)
    labels = list(ids.values())
    if count != len(labels):
        raise WaveplaceError(
            f"The traffic is for {count} nodes without names, but the network has {len(labels)}. "
            "Give it one row and one column for each node, or label them."
        )
    for names in (labels, list(ids)):
        numbers = _numbers(names)
        if numbers and max(numbers) - min(numbers) == count - 1:
            ordered = [label for _, label in sorted(zip(numbers, labels, strict=True))]
            return ordered, f"by position, in order of node number ({list_some(ordered, 3)})"
    if not network.ordered:
        raise WaveplaceError(
            "The traffic does not name its nodes, and the network's file lists only links, so it "
            f"gives the nodes no order. Label the traffic with their names: {list_some(labels, 3)}."
        )
    return labels, f"by position, in the network's order ({list_some(labels, 3)})"


def by_name(names: Sequence[str], network: Network) -> Match | None:
    """Match by names or ids, and never by position."""
    ids = ids_of(network)
    by_label = {label: label for label in ids.values()}
    for known, spell, how in (
        (by_label, str, "by name"),
        (by_label, loosely, "by name, ignoring case and spacing"),
        (ids, loosely, "by the ids in the network's file"),
        (by_label, _site, "by name, without trx or roadm"),
        (ids, _site, "by the ids in the network's file, without trx or roadm"),
    ):
        found = _look_up(names, known, spell)
        if found:
            return found, how
    return None


def _by_names(names: Sequence[str], network: Network, ordered: bool, places: Places) -> Match:
    found = by_name(names, network)
    if found:
        return found
    ids, unknown = ids_of(network), _unknown(names, network)
    by_label = list(dict.fromkeys(ids.values()))
    numbers = _numbers(names)
    if numbers:
        # A partial list that is off by one is more likely a slip than another numbering.
        trusted = len(names) == len(ids) or len(unknown) == len(names)
        bases = [b for b in (0, 1) if b <= min(numbers) and max(numbers) < len(ids) + b]
        if trusted and len(bases) == 1:
            labels, how = _by_position(len(ids), network)
            return [labels[n - bases[0]] for n in numbers], f"{how}, counting from {bases[0]}"
        if trusted and bases:
            raise WaveplaceError(
                "The nodes are numbers, which may count from 0 or from 1. Use the network's "
                f"names instead: {list_some(by_label, 3)}."
            )
    if ordered and len(unknown) == len(names) == len(ids) and _numbers(by_label):
        return _by_position(len(ids), network)
    cure = "Use its names, its file's ids or positions, but only one of these."
    raise no_such_node(names, network, places, cure)


def no_such_node(
    names: Sequence[str], network: Network, places: Places, cure: str
) -> WaveplaceError:
    labels, unknown = ids_of(network).values(), _unknown(names, network)
    hint = suggest(unknown[0], labels) or f" Its nodes are {list_some(labels)}."
    place = f"{places(unknown[0])}: " if places else ""
    return WaveplaceError(
        f"{place}The network has no node {list_some(map(repr, unknown), 3)}.{hint} {cure}"
    )


def _unknown(names: Sequence[str], network: Network) -> list[str]:
    known = set(map(_site, ids_of(network).values()))
    return [name for name in names if _site(name) not in known] or list(names)


def _site(name: Hashable) -> str:
    """GNPy's requests name a transceiver, `trx Brest`, which stands at `roadm Brest`."""
    return re.sub(r"\A(?:trx|roadm)[ -]+", "", loosely(name))


def _look_up(
    names: Sequence[str], known: dict[Hashable, Hashable], spell: Callable[[Hashable], str]
) -> list[Hashable] | None:
    labels: dict[str, list[Hashable]] = {}
    for key, label in known.items():
        labels.setdefault(spell(key), []).append(label)
    found = [labels.get(spell(name), []) for name in names]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else None


def _numbers(names: Iterable[Hashable]) -> list[int] | None:
    """Return the distinct numbers of nodes called "7", "N7" or "Node 7", if all are."""
    matches = [re.fullmatch(r"(?:node|n)?[ -]?(\d{1,9})", loosely(name)) for name in names]
    numbers = [int(match[1]) for match in matches if match]
    return numbers if len(set(numbers)) == len(matches) else None

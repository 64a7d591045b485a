"""The network: nodes, fibres and whatever else its source knew about them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field, replace
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace._base.checks import is_list, switch, text
from waveplace._base.errors import WaveplaceError, counted, list_some, log, public, suggest
from waveplace._base.lazy import lazy
from waveplace._base.limits import MAX_NODES
from waveplace._base.plain import Document, plain_label, restored_label
from waveplace._network.demands import Demands, Pair, checked_key, like
from waveplace._network.forms import (
    COUNTS,
    DEMANDS,
    DISTINCT,
    FAULTS,
    IDS,
    LENGTHS,
    NOTICES,
    POSITIONS,
)
from waveplace._network.graphs import demand_attributes, read_networkx, read_sites
from waveplace._network.lengths import Fault, checked_unit, fault_attributes
from waveplace._past.links import network_members
from waveplace._records.declared import Declared, Form

if TYPE_CHECKING:
    import networkx as nx

_BY_LINK = ("lengths", "link_wavelengths", "link_fibres")


@public
class Network(Declared):
    """A directed graph of fibres. Make one with `load`, `from_networkx` or `from_sites`.

    Attributes:
        name: What the source calls it; may be empty.
        nodes: The labels, in input order.
        links: One (source, target) for each fibre, so an undirected link appears twice.
        lengths: The length in km of each link that has one.
        link_wavelengths, link_fibres: Each link's wavelengths and parallel fibres, where its source
            gives them. One that is no positive whole number stays as text, which a `Problem`
            refuses unless it has `as_built=False`.
        coordinates: The (x, y) of each node that has them.
        geographic: Whether coordinates are (longitude, latitude) in degrees.
        demands: The traffic that came with the network, by (source, target); may be empty.
        demand_fault: Why the source's demands cannot be used, or "". A `Problem` then needs
            `traffic`, and does not fall back on uniform traffic.
        junctions: Nodes that only join fibres. They get no converter unless named as candidates.
        ids: Each label by the id that its source used. `largest_component` keeps them all.
        ordered: Whether the source fixes the order of the nodes, as a list of links does not.
        notices: What was merged, dropped or assumed on the way in.

    Raises:
        WaveplaceError: A node or link is repeated, a link joins a node to itself, a field names
            an unknown node, or a length, demand or coordinate is not a valid number.
    """

    name: Annotated[str, Form(text)] = ""
    nodes: Annotated[tuple[Hashable, ...], DISTINCT]
    links: Annotated[tuple[Pair, ...], DISTINCT]
    lengths: Annotated[Mapping[Pair, float], LENGTHS] = field(default_factory=dict)
    link_wavelengths: Annotated[Mapping[Pair, int | str], COUNTS] = field(default_factory=dict)
    link_fibres: Annotated[Mapping[Pair, int | str], COUNTS] = field(default_factory=dict)
    coordinates: Annotated[Mapping[Hashable, tuple[float, float]], POSITIONS] = field(
        default_factory=dict
    )
    geographic: Annotated[bool, Form(switch)] = False
    demands: Annotated[Mapping[Pair, float], DEMANDS] = field(default_factory=dict)
    demand_fault: Annotated[str, Form(text)] = ""
    junctions: Annotated[tuple[Hashable, ...], DISTINCT] = ()
    ids: Annotated[Mapping[Hashable, Hashable], IDS] = field(default_factory=dict)
    ordered: Annotated[bool, Form(switch)] = True
    notices: Annotated[tuple[str, ...], NOTICES] = ()
    # Why the lengths cannot serve for some purposes. None if they were never examined.
    _faults: Annotated[Mapping[Fault, str] | None, FAULTS] = field(default_factory=dict)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.nodes) > MAX_NODES:
            raise WaveplaceError(
                f"The network has more than {MAX_NODES:,} nodes, which is the limit."
            )
        nodes, links = set(self.nodes), set(self.links)
        _require_known("links", chain.from_iterable(self.links), "nodes", nodes)
        _require_known("demands", like(None, self.demands).arrays.named, "nodes", nodes)
        for name in ("junctions", "coordinates"):
            _require_known(name, getattr(self, name), "nodes", nodes)
        for name in _BY_LINK:
            _require_known(name, getattr(self, name), "links", links)
        loops = [link[0] for link in self.links if len(set(link)) == 1]
        if loops:
            raise WaveplaceError(f"A link joins {loops[0]!r} to itself. Remove that link.")

    @staticmethod
    def from_networkx(
        graph: "nx.Graph[Any]", *, length: str | None = None, length_unit: str | None = None
    ) -> "Network":
        """Take a NetworkX graph, directed or not. Its nodes become the labels.

        Args:
            graph: The graph. Its nodes' coordinates, its edges' wavelengths and fibres, and
                `graph.graph["demands"]` come along. What is not in service is left out.
            length: The edge attribute that holds lengths. By default it is found by its name,
                such as length, distance, km or weight.
            length_unit: The unit of lengths and plane coordinates, as for `load`.

        Returns:
            The network. An undirected edge becomes one fibre each way.

        Raises:
            WaveplaceError: No edge has the attribute `length`, or a length or demand is not valid.

        Example:
            >>> import networkx as nx
            >>> import waveplace as wp
            >>> wp.Network.from_networkx(nx.cycle_graph(5))
            <Network: 5 nodes, 10 fibres>
        """
        return Network(**read_networkx(graph, length).fields(checked_unit(length_unit)))

    @staticmethod
    def from_sites(
        names: Iterable[Hashable],
        xy: ArrayLike,
        *,
        geographic: bool = False,
        length_unit: str | None = None,
    ) -> "Network":
        """Link each site to its natural neighbours, by Delaunay triangulation.

        Args:
            names: The sites' labels.
            xy: One row of two coordinates for each site.
            geographic: Whether the rows are (longitude, latitude) in degrees.
            length_unit: The unit of plane coordinates, as for `load`. By default, km.

        Returns:
            The network, with straight-line lengths, or great circles if `geographic`.

        Raises:
            WaveplaceError: There are fewer than three sites, two coincide, or all are on a line.
        """
        return Network(**read_sites(names, xy, geographic).fields(checked_unit(length_unit)))

    def to_networkx(self) -> "nx.Graph[Any]":
        """Convert to NetworkX, with the coordinates, lengths, wavelengths, fibres and demands.

        Returns:
            A Graph if every link is the same both ways, and otherwise a DiGraph. Beside its
            "demands", the graph keeps any "demand_unit", and the shares that were "mirrored".
            Attributes such as "unit_fault" and "demand_fault" say what cannot be relied on.
        """
        import networkx as nx

        known = [getattr(self, name) for name in _BY_LINK]
        links = {link: tuple(each.get(link) for each in known) for link in self.links}
        symmetric = all(links.get((b, a)) == values for (a, b), values in links.items())
        graph: nx.Graph[Any] = nx.Graph(name=self.name) if symmetric else nx.DiGraph(name=self.name)
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.links)
        for node in self.coordinates:
            graph.nodes[node].update(self._place_of(node))
        for node in self.junctions:
            graph.nodes[node]["hyperedge"] = True
        for name, values in zip(("length", "wavelengths", "fibres"), known, strict=True):
            for link, value in values.items():
                graph.edges[link][name] = value
        graph.graph.update(demand_attributes(like(self.demands, self.demands)))
        graph.graph.update(fault_attributes(self._faults or {}, bool(self.lengths)))
        if self.demand_fault:
            graph.graph["demand_fault"] = self.demand_fault
        return graph

    @property
    def linked_pairs(self) -> int:
        """The number of unordered pairs of nodes that a link joins."""
        return len({frozenset(link) for link in self.links})

    @lazy
    def components(self) -> tuple[tuple[Hashable, ...], ...]:
        """The connected parts, whatever the links' directions; the largest first."""
        import networkx as nx

        graph: nx.Graph[Hashable] = nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.links)
        parts = sorted(nx.connected_components(graph), key=len, reverse=True)
        return tuple(tuple(sorted(part, key=self._position)) for part in parts)

    def largest_component(self) -> "Network":
        """Keep only the largest connected part, and log what that drops.

        Returns:
            That part with the demands that stay inside it, or this network if it is connected.
        """
        if len(self.components) <= 1:
            return self
        kept = set(self.components[0])
        part: dict[str, Any] = {
            "nodes": self.components[0],
            "links": list(filter(kept.issuperset, self.links)),
            "junctions": [node for node in self.junctions if node in kept],
            "coordinates": {node: xy for node, xy in self.coordinates.items() if node in kept},
            "demands": like(self.demands, self.demands).among(self.components[0]),
        }
        for name in _BY_LINK:
            values = getattr(self, name)
            part[name] = {x: values[x] for x in filter(kept.issuperset, values)}
        dropped = [node for node in self.nodes if node not in kept]
        lost = len(self.demands) - len(part["demands"])
        notice = (
            f"Kept the largest of {len(self.components)} components, and dropped "
            f"{counted(len(dropped), 'node')} ({list_some(dropped)})"
            + (f" and {counted(lost, 'demand')}." if lost else ".")
        )
        log.warning(notice)
        return replace(self, **part, notices=(*self.notices, notice))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Network{name}: {len(self.nodes)} nodes, {len(self.links)} fibres>"

    def _members(self) -> Document:
        marks = like(self.demands, self.demands)._members()
        return super()._members() | {"demands": marks.pop("pairs"), **marks}

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        fields = network_members(members)
        marks = {name: fields.pop(name) for name in fields.keys() & {"demand_unit", "mirrored"}}
        fields["demands"] = Demands._from_members({"pairs": fields["demands"], **marks})
        return super()._from_members(fields)

    def _check_labels_for_json(self) -> None:
        saved = restored_label(plain_label(self.nodes))
        changed = [text for text, node in zip(saved, self.nodes, strict=True) if text != node]
        if len(set(saved)) < len(saved):
            raise WaveplaceError(
                f"JSON can hold these labels only as text, and then some are alike: "
                f"{list_some(changed)}. Label the nodes with text, numbers or tuples of them."
            )
        if changed:
            log.warning(
                f"Saved {counted(len(changed), 'label')} as text, since JSON has no such type: "
                f"{list_some(changed, 3)}."
            )

    @lazy
    def _position_of(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    @lazy
    def _index_of(self) -> dict[Pair, int]:
        return {link: index for index, link in enumerate(self.links)}

    @lazy
    def _link_ends(self) -> NDArray[np.int32]:
        """The (L, 2) node positions of the links."""
        ends = [(self._position(source), self._position(target)) for source, target in self.links]
        return np.array(ends, dtype=np.int32).reshape(-1, 2)

    def _position(self, node: Hashable) -> int:
        try:
            return self._position_of[node]
        except (KeyError, TypeError):
            hint = suggest(node, self.nodes) or f" The nodes are {list_some(self.nodes)}."
            raise WaveplaceError(f"Unknown node {node!r}.{hint}") from None

    def _pair(self, key: object, role: str) -> Pair:
        """Return the network's own labels for a (source, target) key."""
        source, target = checked_key(role, key)
        return self.nodes[self._position(source)], self.nodes[self._position(target)]

    def _positions(self, nodes: Iterable[Hashable], role: str) -> list[int]:
        """Return the sorted positions of distinct nodes; `role` names the argument in errors."""
        if not is_list(nodes):
            is_result = hasattr(nodes, "converters")
            cure = "pass result.converters" if is_result else f"write [{nodes!r}] for one"
            raise WaveplaceError(f"{role} must be a list of nodes: {cure}.")
        seen: set[int] = set()
        for node in nodes:
            position = self._position(node)
            if position in seen:
                raise WaveplaceError(f"Node {node!r} is repeated in {role}. List each node once.")
            seen.add(position)
        return sorted(seen)

    def _labels(self, positions: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.nodes[position] for position in sorted(positions))

    def _in_node_order(self, nodes: Iterable[Hashable], role: str) -> tuple[Hashable, ...]:
        """Return the network's own labels for distinct nodes, checked as by `_positions`."""
        return self._labels(self._positions(nodes, role))

    def _place_of(self, node: Hashable) -> dict[str, float | None]:
        """Return a node's coordinates by the names of their axes."""
        axes = ("longitude", "latitude") if self.geographic else ("x", "y")
        return dict(zip(axes, self.coordinates.get(node, (None, None)), strict=True))

    def _pairs(self, cells: ArrayLike) -> list[Pair]:
        """Return the pairs at these places of a flattened N×N array."""
        labels = np.fromiter(self.nodes, object)
        sources, targets = np.divmod(np.asarray(cells, np.int64), len(labels))
        return list(zip(labels[sources], labels[targets], strict=True))


def checked_network(network: object, user: str) -> Network:
    if not isinstance(network, Network):
        raise WaveplaceError(
            f"{user} needs a Network, not {type(network).__name__}. "
            "Make one with load(name) or Network.from_networkx(graph)."
        )
    return network


def _require_known(name: str, named: Iterable[Hashable], kind: str, known: set[Any]) -> None:
    unknown = set(named) - known
    if unknown:
        first = min(unknown, key=str)
        raise WaveplaceError(
            f"{name} names {first!r}, which is not among the {kind}.{suggest(first, known)} "
            f"Add it to {kind}, or correct {name}."
        )

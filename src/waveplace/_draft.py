"""The one place that turns raw nodes, links and demands into a Network."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from waveplace._checks import real_number
from waveplace._errors import WaveplaceError, counted, list_some, log, suggest
from waveplace._limits import MAX_NODES
from waveplace._network import Network, Pair


@dataclass
class Draft:
    """A network as its source lists it. Nodes are known by key, and may have a label besides."""

    name: str = ""
    directed: bool = False
    geographic: bool = False
    labels: dict[Hashable, Hashable] = field(default_factory=dict)
    coordinates: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    junctions: list[Hashable] = field(default_factory=list)
    links: list[tuple[Hashable, Hashable, float | None]] = field(default_factory=list)
    demands: list[tuple[Hashable, Hashable, float]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def add_node(
        self,
        key: Hashable,
        label: Hashable = None,
        xy: tuple[float, float] | None = None,
        junction: bool = False,
    ) -> None:
        if key in self.labels:
            raise WaveplaceError(f"Node {key!r} is repeated. List each node once.")
        if len(self.labels) == MAX_NODES:
            raise WaveplaceError(
                f"The network has more than {MAX_NODES:,} nodes, which is the limit. "
                "Study one region at a time."
            )
        self.labels[key] = key if label is None else label
        if xy is not None:
            self.coordinates[key] = xy
        if junction:
            self.junctions.append(key)

    def add_link(self, source: Hashable, target: Hashable, length: object = None) -> None:
        name = f"The length of link {source} to {target}"
        self.links.append((source, target, None if length is None else real_number(name, length)))

    def add_demand(self, source: Hashable, target: Hashable, load: object) -> None:
        name = f"The demand from {source} to {target}"
        self.demands.append((source, target, real_number(name, load)))

    def build(self) -> Network:
        if not self.labels:
            raise WaveplaceError("The network has no nodes. Give it at least two, and a link.")
        self._make_labels_distinct()
        fibres = self._merged_fibres()
        demands = self._merged_demands()
        for notice in self.notices:
            log.warning(notice)
        return Network(
            name=self.name,
            nodes=tuple(self.labels.values()),
            links=tuple(fibres),
            lengths={link: length for link, length in fibres.items() if length is not None},
            coordinates={self.labels[key]: xy for key, xy in self.coordinates.items()},
            geographic=self.geographic and bool(self.coordinates),
            demands=demands,
            junctions=tuple(self.labels[key] for key in self.junctions),
            notices=tuple(self.notices),
        )

    def _make_labels_distinct(self) -> None:
        uses = Counter(self.labels.values())
        sharing = [key for key, label in self.labels.items() if uses[label] > 1]
        for key in sharing:
            label = f"{self.labels[key]}#{key}"
            while label in uses:
                label += "#"
            uses[label] = 1
            self.labels[key] = label
        if sharing:
            self.notices.append(
                f"{len(sharing)} nodes share a label, so each got its id added: "
                f"{list_some((self.labels[key] for key in sharing), 3)}."
            )

    def _labelled(self, source: Hashable, target: Hashable, what: str) -> Pair:
        for key in (source, target):
            if key not in self.labels:
                raise WaveplaceError(
                    f"A {what} names node {key!r}, which is not among the nodes."
                    f"{suggest(key, self.labels)} Add the node, or correct the {what}."
                )
        return self.labels[source], self.labels[target]

    def _merged_fibres(self) -> dict[Pair, float | None]:
        fibres: dict[Pair, float | None] = {}
        loops, parallel = [], []
        for source, target, length in self.links:
            a, b = self._labelled(source, target, "link")
            if a == b:
                loops.append(a)
                continue
            if (a, b) in fibres:
                parallel.append(f"{a}–{b}")
                length = min((x for x in (length, fibres[a, b]) if x is not None), default=None)
            fibres[a, b] = length
            if not self.directed:
                fibres[b, a] = length
        if loops:
            self.notices.append(f"Dropped {counted(len(loops), 'self-loop')}: {list_some(loops)}.")
        if parallel:
            self.notices.append(
                f"Merged {counted(len(parallel), 'parallel link')}, so that each pair has one "
                f"fibre each way, the shortest: {list_some(dict.fromkeys(parallel), 3)}."
            )
        if one_way := [f"{a}→{b}" for a, b in fibres if (b, a) not in fibres]:
            self.notices.append(
                f"Kept {counted(len(one_way), 'one-way link')}: {list_some(one_way, 3)}."
            )
        return fibres

    def _merged_demands(self) -> dict[Pair, float]:
        demands: dict[Pair, float] = {}
        local = repeated = 0
        for source, target, load in self.demands:
            pair = self._labelled(source, target, "demand")
            if source == target:
                local += load > 0
                continue
            repeated += pair in demands
            demands[pair] = demands.get(pair, 0) + load
        if local:
            self.notices.append(f"Dropped {counted(local, 'demand')} from a node to itself.")
        if repeated:
            self.notices.append(f"Added up {counted(repeated, 'repeated demand')}.")
        if any(demands.values()) and not any((b, a) in demands for a, b in demands):
            self.notices.append(
                f"Mirrored {counted(len(demands), 'demand')}: no pair is listed in both "
                "directions, so each is taken to flow both ways."
            )
            demands |= {(b, a): load for (a, b), load in demands.items()}
        return {pair: load for pair, load in demands.items() if load > 0}

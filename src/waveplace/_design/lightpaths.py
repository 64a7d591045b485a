"""What follows from a design's segments, intact and during each cut."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeAlias, TypeVar

from waveplace._design.parts import CutEffect, Role, Segment, Service
from waveplace._design.request import Request
from waveplace._network import Pair

Lightpath: TypeAlias = Sequence[Segment]
_Thing = TypeVar("_Thing", bound=Hashable)


class LinkUse(NamedTuple):
    """A link's slots: those that any lightpath takes, those only for restoration, and all."""

    taken: int
    spare: int
    slots: int


def links_of(lightpath: Lightpath) -> list[Pair]:
    return [link for segment in lightpath for link in pairwise(segment.nodes)]


def cables_of(lightpath: Lightpath) -> set[frozenset[Hashable]]:
    """A cable is a link without its direction, which is what a cut takes out."""
    return set(map(frozenset, links_of(lightpath)))


def transceivers_of(lightpath: Lightpath) -> list[tuple[Hashable, str]]:
    return [(segment.nodes[end], segment.mode) for segment in lightpath for end in (0, -1)]


def regenerators_of(lightpath: Lightpath) -> list[Hashable]:
    return [segment.nodes[0] for segment in lightpath[1:]]


class Lightpaths(dict[tuple[str, Role, Pair | None], Lightpath]):
    """Each lightpath, by its service, role and cut."""

    def __init__(self, request: Request, segments: Iterable[Segment]) -> None:
        runs = groupby(segments, attrgetter("service", "role", "cut"))
        super().__init__((key, tuple(run)) for key, run in runs)
        self.request = request

    def working(self, *classes: str) -> Iterator[tuple[Service, Lightpath]]:
        """Yield the carried services of these classes of protection, or of all."""
        for service in self.request.services:
            lightpath = self.get((service.name, "working", None))
            if lightpath and (not classes or service.protection in classes):
                yield service, lightpath

    def most_at_once(self, needs: Callable[[Lightpath], list[_Thing]]) -> Counter[_Thing]:
        """Count the most of each thing that is in use, intact or during any one cut."""
        intact = Counter[_Thing]()
        taken, freed = (defaultdict[frozenset[Hashable], list[_Thing]](list) for _ in range(2))
        for (_, _, cut), lightpath in self.items():
            if cut is None:
                intact.update(needs(lightpath))
            else:
                taken[frozenset(cut)] += needs(lightpath)
        for _, lightpath in self.working("restore"):
            things = needs(lightpath)
            for cable in cables_of(lightpath):
                freed[cable] += things
        spare = Counter[_Thing]()
        for cable, things in taken.items():
            more = Counter(things) - Counter(freed[cable])
            spare.update(more - spare)
        return intact + spare

    def exposed(self) -> Iterator[tuple[str, list[Pair]]]:
        """Yield each protected service with the links whose cut it would not survive."""
        for service, working in self.working("1+1", "restore"):
            backup = self.get((service.name, "backup", None))
            if backup:
                shared = cables_of(backup)
                links = [x for x in links_of(working) if frozenset(x) in shared]
            else:
                links = [
                    x for x in links_of(working) if (service.name, "restoration", x) not in self
                ]
            if links:
                yield service.name, links

    def cut_effects(self) -> list[CutEffect]:
        """Return one for each link, the worst first."""
        request, exposed = self.request, dict(self.exposed())
        first = _first_directions(request)
        restored: dict[Pair, list[str]] = {link: [] for link in first.values()}
        lost: dict[Pair, list[str]] = {link: [] for link in first.values()}
        for service, working in self.working():
            for link in links_of(working):
                is_lost = service.protection == "none" or link in exposed.get(service.name, ())
                (lost if is_lost else restored)[first[link]].append(service.name)
        rates = {x.name: 0 if request.is_fixed_grid else x.rate or 0 for x in request.services}
        effects = []
        for link in lost:
            groups = lost[link] + restored[link], restored[link], lost[link]
            gbps = [math.fsum(map(rates.__getitem__, names)) for names in groups]
            effects.append(CutEffect._make([link, *map(tuple, groups), *gbps]))
        return sorted(effects, key=lambda x: (-x.gbps_lost, -len(x.lost), -x.gbps_hit, -len(x.hit)))

    def link_use(self) -> dict[Pair, LinkUse]:
        """Return the fullest link first. Under duplex, one direction stands for both."""
        request, links = self.request, self.request.network.links
        owner = _first_directions(request) if request.duplex else {link: link for link in links}
        intact, in_cuts = (dict.fromkeys(owner.values(), 0) for _ in range(2))
        width = max(request.slots)
        for (_, _, cut), lightpath in self.items():
            taken = intact if cut is None else in_cuts  # a bit for each slot of each fibre
            for segment in lightpath:
                slots = ((1 << segment.slots) - 1) << segment.first_slot
                for link, fibre in zip(pairwise(segment.nodes), segment.fibres, strict=True):
                    taken[owner[link]] |= slots << (fibre * width)
        use = {
            x: LinkUse(
                (intact[x] | in_cuts[x]).bit_count(),
                (in_cuts[x] & ~intact[x]).bit_count(),
                slots * fibres,
            )
            for x, slots, fibres in zip(links, request.slots, request.fibres, strict=True)
            if x in intact
        }
        return dict(sorted(use.items(), key=lambda entry: -entry[1].taken / entry[1].slots))


def _first_directions(request: Request) -> dict[Pair, Pair]:
    first: dict[Pair, Pair] = {}
    for a, b in request.network.links:
        first[a, b] = first.get((b, a), (a, b))
    return first

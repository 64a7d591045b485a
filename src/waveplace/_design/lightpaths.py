"""What follows from a design's segments, intact and during each cut."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import TypeAlias, TypeVar

from waveplace._design.parts import Role, Segment, Service
from waveplace._network import Pair

Lightpath: TypeAlias = Sequence[Segment]
_Thing = TypeVar("_Thing", bound=Hashable)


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

    def __init__(self, services: Iterable[Service], segments: Iterable[Segment]) -> None:
        runs = groupby(segments, attrgetter("service", "role", "cut"))
        super().__init__((key, tuple(run)) for key, run in runs)
        self.services = services

    def working(self, *classes: str) -> Iterator[tuple[Service, Lightpath]]:
        """Yield the carried services of these classes of protection."""
        for service in self.services:
            if service.protection in classes and (service.name, "working", None) in self:
                yield service, self[service.name, "working", None]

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

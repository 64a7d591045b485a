"""The rules of docs/simulation.md and docs/elastic.md on sets, solved as a Markov chain."""

from collections import Counter
from itertools import combinations, count, pairwise, product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import waveplace as wp

CAUSES = ["reach", "full_link", "fragmented_link", "no_common_wavelength", "no_free_unit"]


class Chain:
    """A call is its slots, each as (link, fibre, slot), and the nodes where it holds a unit.

    `widths` gives each rate's [(reach, slots), ...] by rising reach, worked out by the test.
    """

    def __init__(
        self, problem, converters, pools, conversion="sparing", assignment=None, widths=None
    ):
        self.problem, self.converters, self.pools = problem, set(converters), pools
        self.conversion, self.assignment = conversion, assignment or problem.assignment
        self.widths = widths or {None: [(np.inf, 1)]}
        self.sizes, self.fibres = problem.link_wavelengths, problem.link_fibres
        shares = problem.elastic.rates if widths else {None: 1}
        self.routes = {
            pair: [path, *problem.alternates.get(pair, ())] for pair, path in problem.routes.items()
        }
        self.traffic = {
            (pair, rate): problem.traffic[pair] * share / sum(shares.values())
            for pair, (rate, share) in product(self.routes, shares.items())
        }
        self.states, self.outcomes, rates = [frozenset()], [], []
        number = {frozenset(): 0}
        for at, state in enumerate(self.states):
            offers = {kind: self.offer(state, *kind) for kind in self.traffic}
            self.outcomes.append({kind: outcome for kind, (_, outcome) in offers.items()})
            moves = [(state - {call}, 1) for call in state]
            for kind, (calls, _) in offers.items():
                moves += [(state | {call}, self.traffic[kind] / len(calls)) for call in calls]
            for after, rate in moves:
                if number.setdefault(after, len(self.states)) == len(self.states):
                    self.states.append(after)
                rates += [(number[after], at, rate), (at, at, -rate)]
        size = len(self.states)
        rows, columns, values = zip(*rates, strict=True)
        balance = sparse.csc_matrix((values, (rows, columns)), (size, size))
        weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, 0].toarray()))
        self.chances = weights / weights.sum()

    def idle(self, state, link):
        """The idle slots of each of a link's fibres."""
        ways = [link, link[::-1]] if self.problem.duplex else [link]
        size, fibres = (min(counts[way] for way in ways) for counts in (self.sizes, self.fibres))
        busy = {slot for slots, _ in state for slot in slots}
        return [
            [x for n in range(size) if (x := (min(ways), m, n)) not in busy] for m in range(fibres)
        ]

    def room(self, state, path):
        return min(sum(map(len, self.idle(state, link))) for link in pairwise(path))

    def width(self, nodes, rate):
        length = sum(self.problem.network.lengths[link] for link in pairwise(nodes))
        fitting = [slots for reach, slots in self.widths[rate] if length <= reach]
        return fitting[0] if fitting and length <= (self.problem.reach or length) else None

    def free(self, state, nodes, width):
        """The sets of slots that a segment over these nodes might be given, the best first."""
        found = None
        for link in pairwise(nodes) if width else ():
            runs = {}
            for idle in self.idle(state, link):
                for run in zip(*(idle[at:] for at in range(width)), strict=False):
                    if run[-1][2] - run[0][2] == width - 1:
                        runs.setdefault(run[0][2], run)
            found = runs if found is None else {n: found[n] + runs[n] for n in found if n in runs}
        busy = Counter(slot[2] for slots, _ in state for slot in slots)

        def gap(first):
            above = next(n for n in count(first) if n not in found)
            return above - next(n for n in count(first, -1) if n not in found)

        rank = {
            "last-fit": lambda first: -first,
            "most-used": lambda first: -sum(busy[first + at] for at in range(width)),
            "best-fit": gap,
        }.get(self.assignment)
        return [found[first] for first in sorted(sorted(found or ()), key=rank)]

    def segments(self, path, cuts, rate):
        ends = [0, *(at for at in range(1, len(path) - 1) if path[at] in cuts), len(path) - 1]
        return [(part := path[a : b + 1], self.width(part, rate)) for a, b in pairwise(ends)]

    def connect(self, state, path, cuts, rate):
        """The equally likely calls that these cuts give."""
        ways = (self.free(state, *segment) for segment in self.segments(path, cuts, rate))
        held = frozenset(cuts if self.pools else ())
        shift = self.problem.conversion_range
        calls = [
            (frozenset().union(*slots), held)
            for slots in product(*ways)
            if shift is None or all(abs(a[0][2] - b[0][2]) <= shift for a, b in pairwise(slots))
        ]
        assert shift is None or self.assignment != "random", "those calls are not equally likely"
        return calls if self.assignment == "random" else calls[:1]

    def with_units(self, state, path, rate):
        """Of all ways to cut a route at sites with a free unit, the one that the rule prefers."""
        used = Counter(node for _, cuts in state for node in cuts)
        sites = [node for node in path[1:-1] if used[node] < self.pools.get(node, 0)]
        ways = []
        for cuts in (x for size in range(len(sites) + 1) for x in combinations(sites, size)):
            if calls := self.connect(state, path, cuts, rate):
                longest = [-len(nodes) for nodes, _ in self.segments(path, cuts, rate)]
                fewest = [len(calls[0][0]), len(cuts)] * (self.conversion == "narrowest")
                ways.append((fewest + longest, calls))
        return min(ways)[1] if ways else []

    def offer(self, state, pair, rate):
        """Return the equally likely calls and the number of their route, or why it is lost."""
        routes = listed = self.routes[pair]
        if self.problem.route_choice == "least-loaded":
            routes = sorted(listed, key=lambda path: -self.room(state, path))
        if not self.pools:
            trials = [self.connect(state, path, self.converters, rate) for path in routes]
        else:
            unbroken = routes * (self.conversion == "sparing")
            trials = [self.connect(state, path, (), rate) for path in unbroken]
            trials += [self.with_units(state, path, rate) for path in routes]
        for index, calls in enumerate(trials):
            if calls:
                return calls, listed.index(routes[index % len(routes)])
        return [], max((self.cause(state, path, rate) for path in routes), key=CAUSES.index)

    def cause(self, state, path, rate):
        segments = self.segments(path, self.converters, rate)
        links = [(link, width) for nodes, width in segments for link in pairwise(nodes)]
        if not all(width for _, width in links):
            return "reach"
        if any(max(map(len, self.idle(state, link))) < width for link, width in links):
            return "full_link"
        if not all(self.free(state, *each) for each in links):
            return "fragmented_link"
        return CAUSES[4 if self.connect(state, path, self.converters, rate) else 3]

    def share(self, outcomes, rate=None):
        """The share of all calls, or of one rate's, that meet one of these outcomes."""
        traffic = {kind: load for kind, load in self.traffic.items() if rate in (None, kind[1])}
        return sum(
            chance * load
            for chance, met in zip(self.chances, self.outcomes, strict=True)
            for kind, load in traffic.items()
            if met[kind] in outcomes
        ) / sum(traffic.values())

    def utilisation(self):
        links = self.problem.network.links
        slots = {slot for link in links for fibre in self.idle((), link) for slot in fibre}
        in_use = [sum(len(held) for held, _ in state) for state in self.states]
        return self.chances @ in_use / len(slots)

    def blocking_by_hops(self):
        offered, lost = Counter(), Counter()
        for chance, met in zip(self.chances, self.outcomes, strict=True):
            for kind, load in self.traffic.items():
                hops = len(self.routes[kind[0]][0]) - 1
                offered[hops] += chance * load
                lost[hops] += chance * load * (met[kind] in CAUSES)
        return {hops: lost[hops] / offered[hops] for hops in offered}

    def levels(self, site):
        used = [sum(site in cuts for _, cuts in state) for state in self.states]
        return np.bincount(used, self.chances)


def assert_share(simulated, exact, calls_in_a_row=2):
    """Within 4.2 standard errors of a million calls, of which so many meet much the same fate."""
    assert abs(simulated - exact) <= 4.2 * np.sqrt(exact * calls_in_a_row / 1e6)


def assert_follows_its_chain(problem, converters, pools, widths=None, **rules):
    """Compare routes, causes of loss and the use of pools. Return the run and the chain."""
    chain = Chain(problem, converters, pools, widths=widths, **rules)
    run = wp.simulate(problem, converters, pools=pools, calls=1_000_000, threads=1, **rules)
    assert sum(run.losses.values()) == run.blocked
    assert sum(run.full_links.values()) == run.losses["full_link"]
    assert len(run.choices) == max(map(len, chain.routes.values()))
    for route, share in enumerate(run.choices):
        assert_share(share, chain.share([route]))
    for cause in CAUSES:
        assert_share(run.losses.get(cause, 0) / run.calls, chain.share([cause]))
    for site, use in run.pool_use.items():
        levels = chain.levels(site)
        # A unit that is held for an exponential time is seen by this many calls in a row.
        seen_by = 1 + 2 * problem.total_load
        assert_share(use.mean, levels @ np.arange(len(levels)), seen_by)
        assert_share(use.exhausted, levels[pools[site] :].sum(), seen_by)
        assert use.peak == len(levels) - 1
        assert use.percentile_99 == np.searchsorted(np.cumsum(levels), 0.99)
    return run, chain

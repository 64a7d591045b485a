"""What `design` is compared with. Each takes a design's request, which holds its checked input."""

import math
import time
from collections import Counter, defaultdict
from itertools import islice, pairwise
from types import SimpleNamespace

import highspy
import networkx as nx
import numpy as np
from scipy import sparse

from waveplace._design.parts import Segment
from waveplace._search.highs import Solver

ROUTES = 5


def graph_of(request):
    graph = nx.DiGraph()
    graph.add_nodes_from(request.network.nodes)
    for index, link in enumerate(request.network.links):
        graph.add_edge(*link, index=index, length=request.lengths[index])
    return graph


def modes_for(request, rate):
    return [mode for mode in request.modes if mode.rate is None or mode.rate >= rate]


class ByRule:
    """A careful planner with no search, who never goes back on a choice.

    The fastest services come first. Each takes the first of its five shortest routes that fits,
    with first-fit. On that route it gets the cheapest modes and regenerators that the free slots
    allow, and a site that is open costs nothing more.
    """

    def __init__(self, request):
        self.request, self.graph, self.sites = request, graph_of(request), set()
        self.free = {}  # for each link and fibre, a bit for each slot
        for (a, b), slots, fibres in zip(
            request.network.links, request.slots, request.fibres, strict=True
        ):
            is_shared = request.duplex and (b, a) in self.free
            self.free[a, b] = self.free[b, a] if is_shared else [(1 << slots) - 1] * fibres

    def design(self):
        """Return the fields that `check_design` reads."""
        request, segments, unplaced = self.request, [], {}
        for service in sorted(request.services, key=lambda each: -(each.rate or 0)):
            lightpaths = (self.lightpath(service, route) for route in self.routes(service))
            lightpath = next(filter(None, lightpaths), [])
            self.take(lightpath)
            segments += lightpath
            if not lightpath:
                unplaced[service.name] = "None of its shortest routes fits."
        held, prices = defaultdict(Counter), {mode.name: mode.price for mode in request.modes}
        for segment in segments:
            held[segment.nodes[0]][segment.mode] += 1
            held[segment.nodes[-1]][segment.mode] += 1
        cost = sum(2 * prices[segment.mode] for segment in segments)
        return SimpleNamespace(
            _request=request,
            segments=segments,
            unplaced=unplaced,
            exposed={},
            sites=self.sites,
            transceivers=held,
            to_buy=held,
            cost=cost + sum(request.site_costs[site] for site in self.sites),
            lower_bound=0,
            optimal=False,
        )

    def routes(self, service):
        routes = nx.shortest_simple_paths(self.graph, service.source, service.target, "length")
        for route in islice(routes, ROUTES):
            if nx.path_weight(self.graph, route, "length") <= (service.max_length or math.inf):
                yield route

    def lightpath(self, service, route):
        """Return the cheapest segments along this route, or none if it does not fit."""
        cheapest = [(0, [])] + [(math.inf, [])] * (len(route) - 1)  # up to each node
        for start, node in enumerate(route[:-1]):
            cost, before = cheapest[start]
            if start and node not in self.sites:
                cost += self.request.site_costs.get(node, math.inf)
            for mode in sorted(modes_for(self.request, service.rate), key=lambda x: x.slots):
                for end, segment in enumerate(self.ahead(service, mode, route[start:]), start + 1):
                    if cost + 2 * mode.price < cheapest[end][0]:
                        cheapest[end] = cost + 2 * mode.price, [*before, segment]
        return cheapest[-1][1]

    def ahead(self, service, mode, nodes):
        """Yield the segments in this mode from the first node to each further one."""
        length, starts = 0, -1
        for hops, link in enumerate(pairwise(nodes), 1):
            length += self.graph.edges[link]["length"]
            starts &= _starts(self.free[link], mode.slots)
            if not starts or length > (mode.reach or math.inf):
                return
            route, first = tuple(nodes[: hops + 1]), (starts & -starts).bit_length() - 1
            yield Segment(
                service.name, "working", None, route, length, mode.name, first, mode.slots, ()
            )

    def take(self, lightpath):
        """Give each segment its slots, on the first fibre of each link that has them."""
        self.sites.update(segment.nodes[0] for segment in lightpath[1:])
        for number, segment in enumerate(lightpath):
            slots, chosen = ((1 << segment.slots) - 1) << segment.first_slot, []
            for link in pairwise(segment.nodes):
                chosen.append([free & slots for free in self.free[link]].index(slots))
                self.free[link][chosen[-1]] ^= slots
            lightpath[number] = segment._replace(fibres=tuple(chosen))


def _starts(fibres, width):
    """Return a bit for each slot from which so many are free on some one fibre."""
    starts = 0
    for free in fibres:
        for _ in range(width - 1):
            free &= free >> 1
        starts |= free
    return starts


def integer_program(request, seconds):
    """Return the cost, the bound and the seconds of HiGHS on the plain integer program.

    Each service is a flow of one on the reach graph, and enters no node on its way but a site.
    Only the sites need be whole. The program knows no spectrum or max_length, and a route may
    have loops, so its optimum can be below that of any design. The time leaves out building it.
    """
    nodes, position = request.network.nodes, request.network._position
    size, km = len(nodes), nx.floyd_warshall_numpy(graph_of(request), nodes, "length")
    costs = [[request.site_costs.get(node, 0) for node in nodes]]
    balances, entries, supplies = [], [], []
    for service in request.services:
        source, target = position(service.source), position(service.target)
        prices = np.full(km.shape, np.inf)
        for mode in modes_for(request, service.rate):
            reaches = np.isfinite(km) & (km <= (mode.reach or np.inf))
            prices[reaches] = np.minimum(prices[reaches], 2 * mode.price)
        prices[:, source] = prices[target] = prices[np.diag_indices(size)] = np.inf
        tails, heads = np.nonzero(np.isfinite(prices))
        at = sparse.identity(size, format="csc")
        costs.append(prices[tails, heads])
        balances.append(at[:, tails] - at[:, heads])
        entries.append(at[:, heads].multiply(heads != target))
        supplies.append(np.eye(size)[source] - np.eye(size)[target])
    sites = sparse.vstack([-sparse.identity(size)] * len(entries))
    matrix = sparse.bmat([[None, sparse.block_diag(balances)], [sites, sparse.block_diag(entries)]])
    matrix, costs, supplies = matrix.tocsr(), np.concatenate(costs), np.concatenate(supplies)
    lower = np.append(supplies, np.full_like(supplies, -np.inf))
    upper = np.append(supplies, np.zeros_like(supplies))
    most = np.ones(len(costs))
    most[:size] = [node in request.site_costs for node in nodes]

    with Solver(mip_rel_gap=1e-6) as solver:
        highs = solver.highs
        highs.addVars(len(costs), np.zeros(len(costs)), most)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        whole = np.full(size, highspy.HighsVarType.kInteger, np.uint8)
        highs.changeColsIntegrality(size, np.arange(size), whole)
        highs.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        start = time.perf_counter()
        is_proved = solver.run(seconds)
        info = highs.getInfo()
    return SimpleNamespace(
        cost=info.objective_function_value,
        lower_bound=max(info.mip_dual_bound, 0),
        optimal=is_proved,
        seconds=time.perf_counter() - start,
    )

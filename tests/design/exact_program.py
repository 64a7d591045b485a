"""The exact best design of a tiny case with protection or an installed design, by HiGHS.

Every route of every lightpath has a variable, and so has every segment in every mode and slot.
Like brute force, it reads the case's own data.
"""

import math
from collections import Counter, defaultdict
from itertools import combinations, pairwise, product
from typing import NamedTuple

import highspy
import networkx as nx
import numpy as np
from brute_force import CaseRules

from waveplace._search.highs import Solver

# On programs this small, presolve and that heuristic take far longer than the search.
OPTIONS = {"mip_rel_gap": 0.0, "presolve": "off", "mip_heuristic_run_feasibility_jump": False}


class Shortfall(NamedTuple):
    """In Gbps, or in services on a fixed grid. The better design has the lower shortfall."""

    unplaced: float
    lacking: float  # of the services that lack any lightpath
    lacks: float  # the same, times the lightpaths that each lacks


class Use(NamedTuple):
    """A variable that takes some slots and transceivers if it is 1."""

    variable: int
    cells: list  # (link, slot)
    ends: list  # (node, mode)


class ExactProgram(CaseRules):
    """Sums are {variable: factor}. Only the numbers of transceivers can exceed 1."""

    def __init__(self, case):
        super().__init__(case)
        # To count the users of a slot is exact only if no segment need move between fibres.
        assert not (case.modes and case.link_fibres)
        self.upper, self.rows = [], []
        self.bridges = {link for link in self.graph.edges if self._is_bridge(link)}
        self.live = self._live()
        self.is_ample = self._is_ample()
        self.sites = {node: self._variable() for node in sorted(self.candidates)}
        old_sites = case.installed.sites if case.installed else ()
        self.cost = {self.sites[x]: self._site_cost(x) for x in self.sites if x not in old_sites}
        self.lit = []  # each use on the intact network, with the cuts during which it is given up
        self.restoring = defaultdict(list)  # uses by cut
        self.unplaced, self.lacking, self.lacks = {}, {}, {}  # by service
        for name in self.services:
            self._add_service(name)
        self._add_resources()

    def best(self):
        """Return the least shortfall, and the least cost with it."""
        cost = self.cheapest(self.services, self.services)
        if cost < math.inf:
            return Shortfall(0, 0, 0), cost
        limits = []
        for variables in (self.unplaced, self.lacking, self.lacks):
            gbps = {x: self.carried([name]) for name in variables for x in variables[name]}
            limits.append((gbps, 0, self._least(gbps, limits)))
        return Shortfall(*(most for _, _, most in limits)), self._least(self.cost, limits)

    def cheapest(self, carried, protected):
        """Return the least cost with which these are carried, and those lack no lightpath."""
        zero = [x for name in carried for x in self.unplaced[name]]
        zero += [x for name in protected for x in self.lacking[name]]
        return self._least(self.cost, [(dict.fromkeys(zero, 1), 0, 0)])

    def lacks_of(self, design):
        """Return how many lightpaths each service that a design carries lacks."""
        lacks = {name: 0 for name in self.services if name not in design.unplaced}
        spares = {(x.service, x.cut) for x in design.segments if x.role != "working"}
        for segment in design.segments:
            name, protection = segment.service, self._protection(segment.service)
            if segment.role == "working" and protection == "1+1":
                lacks[name] = int((name, None) not in spares)
            if segment.role == "working" and protection == "restore":
                links = set(pairwise(segment.nodes)) - self.bridges
                lacks[name] += sum((name, link) not in spares for link in links)
        return lacks

    def shortfall_of(self, design):
        lacks = Counter(self.lacks_of(design))
        return Shortfall(*map(self.carried, (design.unplaced, +lacks, lacks.elements())))

    def _add_service(self, name):
        service, protection = self.services[name], self._protection(name)
        most = service.get("max_length", math.inf)
        routes = [tuple(route) for route in self._routes(service) if self._km(route) <= most]
        working = {}
        for route in routes:
            chosen, uses = self._lightpath(name, "working", [route])
            working |= chosen
            given_up = cuts_of(route) if protection == "restore" else ()
            self.lit += [(use, given_up) for use in uses]
        self.unplaced[name], self.lacking[name] = [self._variable()], [self._variable()]
        self.rows.append((total([*working.values(), *self.unplaced[name]]), 1, 1))
        if (name, "working") in self.live:
            self.rows.append((total(working.values()), 1, 1))
        self.lacks[name] = []
        if protection == "1+1":
            self._add_backup(name, working)
        if protection == "restore":
            self._add_restorations(name, working)
        for lack in self.lacks[name]:
            self.rows.append((total([lack], less=self.lacking[name]), -1, 0))

    def _add_backup(self, name, working):
        backup, uses = self._lightpath(name, "backup", list(working))
        self.lit += [(use, ()) for use in uses]
        self._call_for(name, backup.values(), working.values())
        if (name, "backup") in self.live:
            self.rows.append((total(backup.values()), 1, 1))
        for route, chosen in working.items():
            clashes = [backup[other] for other in backup if self._risks(route) & cuts_of(other)]
            self.rows.append((total([chosen, *clashes]), 0, 1))

    def _add_restorations(self, name, working):
        for cut in sorted({cut for route in working for cut in self._risks(route)}):
            ways_round = [route for route in working if cut not in cuts_of(route)]
            chosen, uses = self._lightpath(name, "restoration", ways_round)
            self.restoring[cut] += uses
            hit = [working[route] for route in working if cut in self._risks(route)]
            self._call_for(name, chosen.values(), hit)

    def _call_for(self, name, spare, working):
        """Any of these working routes has one of those spare ones, or else lacks it."""
        self.lacks[name].append(self._variable())
        self.rows.append((total([*spare, self.lacks[name][-1]], less=working), 0, 0))

    def _lightpath(self, name, role, routes):
        """Return {route: variable} and the uses. Segments cover the chosen route's links once."""
        chosen = {route: self._variable() for route in routes}
        parts = {x[i : j + 1] for x in routes for i, j in combinations(range(len(x)), 2)}
        service, uses = self.services[name], []
        covering, starting = defaultdict(list), defaultdict(list)
        for nodes in sorted(parts):
            if nodes[0] != service["source"] and nodes[0] not in self.candidates:
                continue
            for mode, slots in self._placings(name, role, nodes):
                variable, ends = self._variable(), [(nodes[0], mode), (nodes[-1], mode)]
                uses.append(Use(variable, list(product(self._links(nodes), slots)), ends))
                starting[nodes[0]].append(variable)
                for link in pairwise(nodes):
                    covering[link].append(variable)
        for link in sorted(part for part in parts if len(part) == 2):
            over = [chosen[route] for route in routes if link in pairwise(route)]
            self.rows.append((total(covering[link], less=over), 0, 0))
        for node, variables in starting.items():
            if node != service["source"]:
                self.rows.append((total(variables, less=[self.sites[node]]), -1, 0))
        return chosen, uses

    def _placings(self, name, role, nodes):
        """Yield each mode and range of slots that a segment over these nodes may have."""
        if (name, role) in self.live:
            for x in self.live[name, role]:
                if x.nodes == nodes:
                    yield x.mode, range(x.first_slot, x.first_slot + x.slots)
            return
        grid = min(self.slots[link] for link in pairwise(nodes))
        for mode in self._modes_of(self.services[name]):
            if self._reaches(mode, nodes):
                for first in [0] if self.is_ample else range(grid - mode["slots"] + 1):
                    yield mode["name"], range(first, first + mode["slots"])

    def _add_resources(self):
        """Intact and in each cut, the slots suffice, and so do the stock and what is bought."""
        stock = self.case.installed.transceivers if self.case.installed else {}
        bought = {}
        for node, mode in product(self.case.nodes, self.modes):
            bought[node, mode["name"]] = self._variable(4 * len(self.services))
            self.cost[bought[node, mode["name"]]] = mode["price"]
        for cut in [None, *self.restoring]:
            uses = [use for use, given_up in self.lit if cut not in given_up]
            cells, ends = defaultdict(list), defaultdict(list)
            for use in uses + self.restoring.get(cut, []):
                for cell in () if self.is_ample else use.cells:
                    cells[cell].append(use.variable)
                for end in use.ends:
                    ends[end].append(use.variable)
            self.rows += [(total(cells[link, x]), 0, self.fibres[link]) for link, x in cells]
            for node, mode in [end for end in ends if end in bought]:  # but for retired modes
                beyond = total(ends[node, mode], less=[bought[node, mode]])
                self.rows.append((beyond, -math.inf, stock.get(node, {}).get(mode, 0)))

    def _live(self):
        """The installed segments that must stay, by service and role."""
        installed, live = self.case.installed, defaultdict(list)
        for old in installed.services if installed else ():
            new = self.services.get(old.name)
            if new is None or new.get("rate") != old.rate:
                continue
            ends = new["source"], new["target"]
            for x in installed.segments:
                if x.service != old.name or x.role == "restoration":
                    continue
                if ends == (old.source, old.target):
                    live[x.service, x.role].append(x)
                elif ends == (old.target, old.source) and self.case.duplex:
                    live[x.service, x.role].append(x._replace(nodes=x.nodes[::-1]))
        return dict(live)

    def _is_ample(self):
        """Whether each service can have two bands of its own, above all that is live."""
        top = max((x.first_slot + x.slots for each in self.live.values() for x in each), default=0)
        widest = max(mode["slots"] for mode in self.modes)
        return top + 2 * widest * len(self.services) <= min(self.slots.values())

    def _is_bridge(self, link):
        return not nx.has_path(nx.restricted_view(self.graph, [], [link, link[::-1]]), *link)

    def _risks(self, route):
        """The cuts against which a working route is to be protected."""
        return {min(x, x[::-1]) for x in pairwise(route) if x not in self.bridges}

    def _protection(self, name):
        return self.services[name].get("protection", "none")

    def _variable(self, most=1):
        self.upper.append(most)
        return len(self.upper) - 1

    def _least(self, objective, limits):
        """Return the least value of a sum, or infinity if the limits cannot be kept."""
        sums, lower, upper = zip(*self.rows, *limits, strict=True)
        starts = np.cumsum([0, *map(len, sums)])
        variables = [variable for each in sums for variable in each]
        factors = [factor for each in sums for factor in each.values()]
        count = len(self.upper)
        with Solver(**OPTIONS) as solver:
            highs = solver.highs
            highs.addVars(count, np.zeros(count), self.upper)
            highs.changeColsCost(len(objective), list(objective), list(objective.values()))
            whole = np.full(count, highspy.HighsVarType.kInteger, np.uint8)
            highs.changeColsIntegrality(count, np.arange(count), whole)
            highs.addRows(len(sums), lower, upper, len(factors), starts, variables, factors)
            if solver.run(math.inf):
                return round(highs.getInfo().objective_function_value, 4)
            assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return math.inf


def total(variables, less=()):
    return dict.fromkeys(variables, 1) | dict.fromkeys(less, -1)


def cuts_of(route):
    return {min(link, link[::-1]) for link in pairwise(route)}

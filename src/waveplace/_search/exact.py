"""Branch and bound over the convex relaxation. docs/methods.md explains why its bounds hold."""

from __future__ import annotations

import heapq
import itertools
import math
import os, time
from dataclasses import dataclass, field

import numpy as np

from waveplace import _core
from waveplace._errors import log
from waveplace._limits import free_memory
from waveplace._search.heuristics import local
from waveplace._search.state import SMALLEST_BLOCKING, Search
from waveplace._search.master import *


def exact(search: Search) -> None:
    local(search, effort=K("EFF", 0.2))
    if K("V", 0):
        print(
            "local",
            search.blocking,
            search.time_limit - search.seconds_left if search.time_limit < 1e9 else 0,
        )
    decisions = np.full(search.space.size, FREE, np.int8)
    while not search.out_of_time() and search.blocking >= SMALLEST_BLOCKING:
        if not Tree(search, decisions).explore():
            return


@dataclass(order=True)
class Node:
    bound: float
    number: int
    decisions: Decisions = field(compare=False)
    centre: Floats = field(compare=False)
    branch: tuple[int, int, float] | None = field(compare=False, default=None)


class Tree:
    def __init__(self, search, decisions):
        self.search = search
        self.decisions = decisions
        self.free = np.flatnonzero(decisions == FREE)
        self.fixed = np.flatnonzero(decisions == IN).tolist()
        self.k = search.k - len(self.fixed)
        self.floor = search.space.blocking(self.fixed + self.free.tolist())
        self.unit = search.blocking - self.floor
        self.cuts = self.lps = 0
        self.tc = self.tl = 0

    @property
    def target(self):
        b = self.search.blocking
        return b - 3e-7 * max(0, b - self.floor) - 1e-10 * b

    @property
    def cutoff(self):
        return (self.target - self.floor) / self.unit

    def explore(self) -> bool:
        search, space = self.search, self.search.space
        root = Node(
            0,
            0,
            np.full(len(self.free), FREE, np.int8),
            np.isin(self.free, search.placement).astype(float),
        )
        if self.floor >= self.target or self.settled(root.decisions):
            search.raise_bound(self.target)
            return False
        groups = max(1, min(int(K("G", 32)), len(self.free) // int(K("GD", 2))))
        t = time.time()
        with search.stage("bound") as control:
            self.relaxation = _core.relax(
                space.problem._model,
                [space.nodes[s] for s in self.free],
                space.converters(self.fixed),
                self.unit,
                groups,
                2e9,
                control,
            )
        if K("V", 0):
            print("built", len(self.free), self.k, time.time() - t, search.blocking)
        if self.relaxation is None:
            return False
        self.master = Master(len(self.free), groups, self.k)
        self.master.add(*self.relaxation.cut(root.centre, space.threads), None)
        self.gains = np.zeros((2, len(self.free)))
        self.counts = np.zeros((2, len(self.free)))
        numbers = itertools.count(1)
        heap = [root]
        n = 0
        while heap and heap[0].bound < self.cutoff:
            if search.out_of_time():
                return False
            node = heapq.heappop(heap)
            n += 1
            before = node.bound
            solution = self.tighten(node, node is root)
            if node.branch:
                site, side, distance = node.branch
                self.gains[side, site] += (min(node.bound, self.cutoff) - before) / max(
                    distance, 1e-3
                )
                self.counts[side, site] += 1
            if K("V", 0) and n & (n - 1) == 0:
                print(
                    n,
                    len(heap),
                    round(node.bound, 4),
                    round(self.cutoff, 4),
                    (node.decisions == FREE).sum(),
                    "cuts",
                    self.cuts,
                    round(self.tc, 2),
                    "lps",
                    self.lps,
                    round(self.tl, 2),
                    "rows",
                    len(self.master._rows),
                )
            if solution is not None:
                self.round(solution, n & (n - 1) == 0)
                if self.cutoff < 0.1:
                    return True
                if node is root and self.shrunk(node):
                    self.decisions[self.free] = node.decisions
                    return True
                site = self.pick(node, solution)
                for side in (OUT, IN):
                    decisions = node.decisions.copy()
                    decisions[site] = side
                    heapq.heappush(
                        heap,
                        Node(
                            node.bound,
                            -next(numbers),
                            decisions,
                            node.centre,
                            (site, side, abs(side - solution.x[site])),
                        ),
                    )
            if heap:
                self.publish(heap[0].bound)
        if K("V", 0):
            print(
                "end", n, "cuts", self.cuts, round(self.tc, 2), "lps", self.lps, round(self.tl, 2)
            )
        search.nodes = n
        search.raise_bound(self.target)
        return False

    def shrunk(self, node):
        return (
            np.count_nonzero(node.decisions == FREE) < K("SHR", 0.7) * len(self.free)
            and len(self.free) > 30
        )

    def publish(self, bound):
        self.search.raise_bound(min(self.target, (self.floor + self.unit * bound) * (1 - 1e-10)))

    def pick(self, node, solution):
        x = solution.x
        mean = (
            self.gains.sum(1, keepdims=True) / np.maximum(self.counts.sum(1, keepdims=True), 1)
            + 1e-9
        )
        rate = (self.gains + mean * K("PR", 1)) / (self.counts + K("PR", 1))
        score = np.maximum(rate[0] * x, 1e-12) * np.maximum(rate[1] * (1 - x), 1e-12)
        if K("BR", 0) == 1:
            score = np.minimum(x, 1 - x)
        if K("BR", 0) == 2:
            score = x * x * (1 - x)
        return int(np.argmax(np.where(node.decisions == FREE, score + 1e-30 * x, -1)))

    def offer(self, chosen):
        sites = self.fixed + self.free[chosen].tolist()
        self.search.offer(sites, self.search.space.blocking(sites))
        return sites

    def round(self, solution, polish):
        before = self.search.blocking
        sites = self.offer(np.argsort(-solution.x, kind="stable")[: self.k])
        if polish or self.search.blocking < before:
            with self.search.stage("proof") as control:
                self.search.take(_core.descend(self.search.space.objective, sites, control))

    def settled(self, decisions):
        ones, possible = decisions == IN, decisions != OUT
        for chosen in (ones, possible):
            if np.count_nonzero(chosen) == self.k:
                self.offer(chosen)
                return True
        return not np.count_nonzero(ones) < self.k < np.count_nonzero(possible)

    def tighten(self, node, is_root):
        search = self.search
        ceiling = math.inf
        centre_value = math.inf
        lam = K("LR", 0.5) if is_root else K("LN", 1)
        for rounds in itertools.count():
            if self.settled(node.decisions):
                node.bound = math.inf
                return None
            t = time.time()
            solution = self.master.solve(node.decisions, search.seconds_left)
            self.lps += 1
            self.tl += time.time() - t
            node.bound = max(node.bound, solution.bound)
            if is_root:
                self.publish(node.bound)
            if node.bound >= self.cutoff:
                return None
            decided = (node.decisions == FREE) & (
                solution.bound + solution.penalties >= self.cutoff
            )
            node.decisions[decided] = solution.chosen[decided]
            if self.settled(node.decisions):
                node.bound = math.inf
                return None
            if (
                search.out_of_time()
                or (
                    is_root
                    and np.count_nonzero(node.decisions == FREE) < K("SHR2", 0.4) * len(self.free)
                    and len(self.free) > 100
                )
                or rounds > (200 if is_root else 30)
            ):
                return solution
            self.master.drop_idle_cuts()
            for l in dict.fromkeys((lam, 1)):
                point = np.clip(l * solution.x + (1 - l) * node.centre, 0, 1)
                t = time.time()
                constants, slopes = self.relaxation.cut(point, search.space.threads)
                self.cuts += 1
                self.tc += time.time() - t
                value = constants.sum() - slopes.sum(0) @ point
                if l == 1 or is_root:
                    ceiling = min(ceiling, value)
                if not is_root or K("CM", 0) or value < centre_value:
                    node.centre = point
                    centre_value = value
                if added := self.master.add(constants, slopes, solution):
                    break
            if not added or ceiling - node.bound < (K("AR", 0.05) if is_root else K("AN", 0.5)) * (
                self.cutoff - node.bound
            ):
                return solution

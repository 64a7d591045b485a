"""The C++ core. A node is its position in the network."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Links: TypeAlias = NDArray[np.int32]
_Ints: TypeAlias = Sequence[int]

def simd() -> str: ...
def worker_seconds() -> float: ...

class Control:
    cut_short: bool
    def __init__(
        self,
        threads: int,
        seconds: float = ...,
        listener: Callable[[float, float], object] | None = None,
    ) -> None: ...
    def rethrow(self) -> None: ...

class Optics:
    def __init__(
        self,
        wavelengths: int,
        spectrum_of: _Ints,
        length: _Ints,
        reach: int,
        link_wavelengths: _Ints,
        link_fibres: _Ints,
    ) -> None: ...

class Paths:
    links: _Links
    sizes: _Links
    def __init__(self, links: NDArray[np.integer], sizes: NDArray[np.integer]) -> None: ...

class Routes:
    total_traffic: float
    @staticmethod
    def by_hops(links: _Links, traffic: _Floats, control: Control) -> Routes: ...
    @staticmethod
    def balanced(links: _Links, traffic: _Floats, optics: Optics, control: Control) -> Routes: ...
    @staticmethod
    def by_length(links: _Links, traffic: _Floats, lengths: _Ints, control: Control) -> Routes: ...
    @staticmethod
    def optimised(links: _Links, traffic: _Floats, optics: Optics, control: Control) -> Routes: ...
    @staticmethod
    def by_slots(
        links: _Links, traffic: _Floats, optics: Optics, rates: Sequence[Rate], control: Control
    ) -> Routes: ...
    @staticmethod
    def as_supplied(links: _Links, traffic: _Floats, paths: Paths) -> Routes: ...
    def with_traffic(self, links: _Links, traffic: _Floats) -> Routes: ...
    def packed(self) -> Paths: ...
    def out_of_reach(self, optics: Optics, converters: _Ints) -> NDArray[np.int64]: ...
    def slot_traffic(self, optics: Optics, rates: Sequence[Rate]) -> NDArray[np.float64]: ...
    def through(self, links: _Ints) -> Routes: ...
    def link_traffic(self) -> _Floats: ...
    def path(self, source: int, destination: int) -> list[int]: ...

class Alternates:
    @staticmethod
    def shortest(
        links: _Links,
        traffic: _Floats,
        routes: Routes,
        lengths: _Ints,
        count: int,
        most_bytes: float,
        control: Control,
    ) -> Alternates: ...
    @staticmethod
    def as_supplied(links: _Links, traffic: _Floats, paths: Paths) -> Alternates: ...
    def packed(self) -> Paths: ...
    def links(self, source: int, destination: int) -> list[list[int]]: ...

class Transport:
    def __init__(
        self, links: _Links, traffic: _Floats, optics: Optics, rates: Sequence[Rate]
    ) -> None: ...
    def alternates(
        self,
        sites: _Ints,
        first: Routes,
        spare_routes: Routes,
        spare_alternates: Alternates,
        control: Control,
    ) -> Alternates: ...

UNLIMITED: int
_SegmentRow: TypeAlias = tuple[int, int, int, int, int, list[int], list[int]]

def bridges(nodes: int, links: Sequence[tuple[int, int]]) -> list[int]: ...
def restoration_bound(
    problem: DesignProblem, services: Sequence[int], control: Control
) -> float: ...

class Signal:
    def __init__(
        self,
        links: Sequence[tuple[int, int]],
        lines: Sequence[Sequence[float]],
        roadms: Sequence[Sequence[Sequence[float]]],
        baud: float,
        tx_osnr: float,
        least_gsnr: float,
        penalties: Sequence[Sequence[tuple[float, float]]],
    ) -> None: ...
    def margins(self, links: Sequence[int], ends: Sequence[int]) -> NDArray[np.float64]: ...

class DesignProblem:
    def __init__(
        self,
        links: Sequence[tuple[int, int]],
        optics: Optics,
        modes: Sequence[tuple[float, int, int, float, Signal | None, float]],
        services: Sequence[tuple[int, int, float, int, int]],
        site_costs: Sequence[float],
        live: Sequence[_SegmentRow],
        stock: Sequence[int],
        control: Control,
    ) -> None: ...

class DesignSearch:
    cost: float
    lower_bound: float
    is_proved: bool
    def __init__(self, problem: DesignProblem, seed: int, control: Control) -> None: ...
    def advance(self, control: Control) -> bool: ...
    def segments(self) -> list[_SegmentRow]: ...
    def unplaced(self) -> list[tuple[int, Literal["route", "reach", "length", "spectrum"]]]: ...

class Coverage:
    is_exact: bool
    unservable_pair: list[int]
    @staticmethod
    def of_routes(
        transport: Transport,
        routes: Routes,
        alternates: Alternates | None,
        installed: _Ints,
        candidates: _Ints,
    ) -> Coverage: ...
    @staticmethod
    def of_network(
        transport: Transport, installed: _Ints, candidates: _Ints, control: Control
    ) -> Coverage: ...
    @staticmethod
    def of_signal(
        transport: Transport,
        signal: Signal,
        is_duplex: bool,
        margin: float,
        installed: _Ints,
        candidates: _Ints,
        control: Control,
    ) -> Coverage: ...
    def lost(self, sites: _Ints, control: Control) -> float: ...
    def unmet(self, sites: _Ints, control: Control) -> list[list[int]]: ...
    def partial(self, count: int, costs: Sequence[float], control: Control) -> list[int]: ...

class CoverSearch:
    best: list[int] | None
    def __init__(
        self, coverage: Coverage, costs: Sequence[float], most: int, seed: int
    ) -> None: ...
    def offer(self, sites: _Ints, control: Control) -> None: ...
    def improve(self, control: Control) -> None: ...

class Model:
    def __init__(self, routes: Routes, loads: Sequence[float], optics: Optics) -> None: ...
    def blocking(self, converters: _Ints, threads: int) -> float: ...
    def pair_blocking(self, converters: _Ints) -> _Floats: ...

class Tables:
    members: list[list[int]]
    entries: _Floats

class Objective:
    def __init__(self, model: Model, candidates: _Ints, installed: _Ints) -> None: ...
    def score(self, rows: NDArray[np.integer], control: Control) -> _Floats: ...
    def tables(self) -> Tables | None: ...

class RouteTable:
    routes: Routes
    alternates: Alternates | None
    most_hops: int
    def __init__(
        self, routes: Routes, alternates: Alternates | None, most_bytes: float
    ) -> None: ...
    def listed(self) -> Paths: ...
    def bytes(self) -> float: ...

class Format:
    def __init__(self, reach: int, slots: int, modulation: int) -> None: ...

class Rate:
    def __init__(self, share: float, formats: Sequence[Format]) -> None: ...

class Conversion:
    __members__: ClassVar[dict[str, Conversion]]
    name: str

class Case:
    def __init__(self, sites: _Ints, units: _Ints, conversion: Conversion) -> None: ...

class Assignment:
    __members__: ClassVar[dict[str, Assignment]]

class RouteChoice:
    __members__: ClassVar[dict[str, RouteChoice]]

class Rules:
    def __init__(
        self,
        assignment: Assignment = ...,
        route_choice: RouteChoice = ...,
        conversion_range: int | None = None,
    ) -> None: ...

class SimulationConfig:
    def __init__(
        self,
        table: RouteTable,
        optics: Optics,
        rates: Sequence[Rate],
        erlangs: float,
        rules: Rules,
        warm_up: int,
        flood: int,
    ) -> None: ...

class CallStatistics:
    choices: list[int]
    losses: list[int]
    full_links: list[int]
    levels: list[list[int]]
    offered_by_rate: list[int]
    lost_by_rate: list[int]
    modulations: list[int]

class Rows:
    calls: NDArray[np.int64]
    blocked: NDArray[np.int64]
    started_full: NDArray[np.bool_]

class Gbps:
    offered: _Floats
    lost: _Floats

class Usage:
    utilisation: _Floats
    offered: NDArray[np.int64]
    lost: NDArray[np.int64]

class PairTable:
    cells: NDArray[np.int64]
    calls: NDArray[np.int64]
    blocked: NDArray[np.int64]
    scatter: _Floats

class Simulator:
    def __init__(
        self, config: SimulationConfig, cases: Sequence[Case], seed: int, by_pair: bool
    ) -> None: ...
    def run(self, calls: int, replications: int, control: Control) -> None: ...
    def rows(self) -> Rows: ...
    def gbps(self, case: int, rates: Sequence[float]) -> Gbps: ...
    def usage(self, case: int) -> Usage: ...
    def pairs(self, case: int) -> PairTable: ...
    def statistics(self, case: int) -> CallStatistics: ...

class FibreCut:
    routes: RouteTable | None
    link_traffic: _Floats
    slot_traffic: _Floats
    cut_off: NDArray[np.int64]

class FibreCutter:
    def __init__(
        self, config: SimulationConfig, case: Case, lengths: _Ints, control: Control
    ) -> None: ...
    def cut(self, source: int, target: int, control: Control) -> FibreCut: ...

class Hold:
    link: int
    fibre: int
    slot: int
    width: int
    takes_unit: bool

class LogEntry:
    call: int
    cell: int
    rate: int
    holds: list[Hold]

def log_calls(config: SimulationConfig, case: Case, seed: int, calls: int) -> list[LogEntry]: ...

class Candidate:
    routes: RouteTable
    conversion: Conversion
    sites: list[int]
    units: list[int]
    fibres: list[int]
    def __init__(self, sites: _Ints, routes: RouteTable | None) -> None: ...

class CostModel:
    def __init__(
        self,
        candidate_sites: _Ints,
        installed: _Ints,
        owned: _Ints,
        site_price: Sequence[float],
        unit_price: float,
        fibre_price: Sequence[float],
        opposite: _Ints,
        k: int,
    ) -> None: ...

class Routing:
    fixed: ClassVar[Routing]
    balanced: ClassVar[Routing]
    optimised: ClassVar[Routing]

class Router:
    follows_sites: bool
    def __init__(
        self,
        own: RouteTable,
        optics: Optics,
        rates: Sequence[Rate],
        routing: Routing,
        alternates: int,
        supplied: Alternates | None,
        most_bytes: float,
    ) -> None: ...
    def routes_for(self, sites: _Ints, control: Control) -> RouteTable: ...

class SlotSites:
    def __init__(self, router: Router, start: _Ints, movable: _Ints) -> None: ...
    def place(self, count: int, wanted: int, control: Control) -> list[Candidate]: ...

class Goal:
    def __init__(
        self, target: float, calls: float, ranking_calls: float, seed: int, fitted: Sequence[float]
    ) -> None: ...

class Planner:
    def __init__(
        self,
        config: SimulationConfig,
        cost_model: CostModel,
        goal: Goal,
        covers: Sequence[Candidate],
        starts: Callable[[int], Sequence[Candidate]],
        router: Router,
    ) -> None: ...
    def search(self, control: Control) -> None: ...
    def size_pools(self, control: Control) -> None: ...
    def shortlist(self) -> list[Candidate]: ...
    def is_better(self, one: Candidate, other: Candidate) -> bool: ...
    def nearest(self) -> Candidate: ...
    def may_be_feasible(self) -> bool: ...
    def fewer_if_unlimited(self) -> list[int] | None: ...

class Stranded:
    cells: list[int]
    share: float

def find_stranded(config: SimulationConfig, case: Case) -> Stranded: ...

class Forecast:
    blocking: float
    first_blocking: float
    unsettled: float
    counted_twice: float
    is_congested: bool
    can_tip: bool
    pairs: _Floats

def forecast(
    routes: Routes,
    alternates: Alternates | None,
    optics: Optics,
    erlangs: float,
    converters: _Ints,
    by_pair: bool,
    constants: Sequence[float],
    most_rounds: int,
    control: Control,
) -> Forecast: ...

class Found:
    placement: list[int]
    blocking: float
    evaluations: int

def enumeration_seconds(objective: Objective, k: int) -> float: ...
def enumerate(objective: Objective, k: int, control: Control) -> Found: ...
def landscape(objective: Objective, k: int, control: Control) -> _Floats: ...
def greedy(objective: Objective, k: int, start: _Ints, control: Control) -> Found: ...
def descend(objective: Objective, start: _Ints, control: Control) -> Found: ...
def improve(
    objective: Objective, start: _Ints, effort: float, seed: int, control: Control
) -> Found: ...
def shuffled(count: int, seed: int) -> list[int]: ...

class Encoding:
    __members__: ClassVar[dict[str, Encoding]]

class Selection:
    __members__: ClassVar[dict[str, Selection]]

class Crossover:
    __members__: ClassVar[dict[str, Crossover]]

class GeneticSettings:
    def __init__(
        self,
        population: int,
        generations: int,
        crossover_rate: float,
        mutation_rate: float,
        tournament_size: int,
        encoding: Encoding,
        selection: Selection,
        crossover: Crossover,
    ) -> None: ...

class Evolution:
    best: Found
    history: list[list[float]]

def evolve(
    objective: Objective, k: int, settings: GeneticSettings, seed: int, control: Control
) -> Evolution: ...

class Cuts:
    constants: _Floats
    slopes: _Floats

class Relaxation:
    def cut(self, x: _Floats, control: Control) -> Cuts: ...

class Priced:
    @property
    def x(self) -> _Floats: ...
    @property
    def constant(self) -> float: ...
    @property
    def prices(self) -> _Floats: ...

class CutProgram:
    def __init__(self, k: int, groups: int, sloped: _Ints, credits: Sequence[float]) -> None: ...
    def add(self, cuts: Cuts) -> int: ...
    def require_one_in_each(self, regions: Sequence[_Ints]) -> None: ...
    def value(self, cuts: Cuts, x: _Floats) -> float: ...
    def solve(self, low: _Floats, high: _Floats, enough: float, control: Control) -> Priced: ...

class Subproblem:
    def __init__(self, model: Model, free: _Ints, installed: _Ints) -> None: ...
    def routes_by_stops(self) -> list[float]: ...
    def nearest(self, candidate: int) -> list[int]: ...
    def most_gains(self, control: Control) -> list[float]: ...
    def relax_by_route(
        self, unit: float, groups: int, most_bytes: float, control: Control
    ) -> Relaxation | None: ...
    def relax_by_run(
        self,
        unit: float,
        groups: int,
        most_bytes: float,
        near: Sequence[float],
        control: Control,
    ) -> Relaxation | None: ...
    def solve_ring(
        self, k: int, goal: float, most_work: float, control: Control
    ) -> list[int] | None: ...

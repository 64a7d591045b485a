"""How long to warm up, how to split calls into replications, and whether it all fits."""

import math

from waveplace import _core
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import free_memory, require_memory
from waveplace._problem import Problem, compiled
from waveplace._problem.fibre_cut import Remainder, uncut
from waveplace._simulation.intervals import burst_size

MAX_CALLS = 10**12
MAX_ERLANGS = 1e7
MAX_SHIFT = 2**16  # spans any grid
LONG_WARM_UP = 10**8


class Sizing:
    """The sizes that suit a problem's load. None depends on the number of threads."""

    def __init__(self, problem: Problem, after_cut: Remainder | None = None) -> None:
        self._own = own = compiled(problem)
        offered = after_cut or uncut(problem)
        self._table, self.erlangs, loads = offered.routes, offered.erlangs, offered.loads
        # About how many calls of the mean width a fibre of the busiest link holds, unconverted.
        busiest = loads.argmax()
        self.calls_a_fibre = max(1, round(float(own.link_wavelengths[busiest] / offered.width)))
        calls_a_link = int(own.link_fibres[busiest]) * self.calls_a_fibre
        self.burst = burst_size(float(loads[busiest]), calls_a_link)
        if self.erlangs > MAX_ERLANGS:
            raise WaveplaceError(
                f"The pairs offer {self.erlangs:.4g} Erlangs in all, and the simulator takes at "
                f"most {MAX_ERLANGS:,.0f}. Give the traffic in Erlangs, or scale it with "
                f"{'gbps (--gbps)' if problem.elastic else 'line_rate (--line-rate)'}, total_load "
                "(--total-load) or peak_load (--peak-load)."
            )
        # An empty network fills as 1 − exp(−t), and more wavelengths feel a smaller shortfall.
        holding_times = 10 + math.log(problem.wavelengths)
        self.warm_up = math.ceil(holding_times * (self.erlangs + 1))
        # Only alternates can keep a network congested, and a few holding times get it there.
        self.flood = math.ceil(4 * self.erlangs) if own.alternates else 0
        # Long enough to dwarf the warm-up, and short enough for threads to share the work.
        self.longest = min(max(2**16, 16 * self.warm_up), 2**22)

    def config(self) -> _core.SimulationConfig:
        options = self._own.options
        rules = _core.Rules(
            _core.Assignment.__members__[options.assignment.replace("-", "_")],
            _core.RouteChoice.__members__[options.route_choice.replace("-", "_")],
            options.conversion_range and min(options.conversion_range, MAX_SHIFT),
        )
        calls = self.erlangs, rules, self.warm_up, self.flood
        return _core.SimulationConfig(self._table, self._own.optics, self._own.rates, *calls)

    def note_long_warm_up(self, calls: int, replications: int) -> None:
        discarded = self.warm_up * replications
        if discarded > max(calls, LONG_WARM_UP):
            log.warning(
                f"The pairs offer {self.erlangs:,.0f} Erlangs, so the warm-up alone takes "
                f"{discarded:,} calls. If the traffic is not in Erlangs, let peak_load= "
                "(--peak-load) scale it."
            )

    def replications(self, calls: int, fewest: int) -> int:
        """Return an even number where possible, so that half can start full."""
        return min(calls, max(fewest, 2 * math.ceil(calls / self.longest / 2)))

    def threads_that_fit(self, threads: int, placements: int, calls: int) -> int:
        """Return as many of the threads as memory allows. Refuse if it allows not even one."""
        own, hops, pairs = self._own, self._table.most_hops, len(self._own.route_map)
        # Bytes: the counts by pair; then one replication's calls, and its state in each placement.
        shared = 20 * pairs + placements * (4 * pairs + 104 * min(pairs, calls)) if calls else 0
        carried = min(self.erlangs * hops, int(own.capacities.sum()))
        # Each fibre has a bit for each slot, and a fixed grid counts parallel ones in a byte.
        bits = own.link_fibres + (8 if own.link_fibres.max() > 1 else 0)
        state = (
            int((bits * own.link_wavelengths.max() / 8 + 24).sum())
            + 2048 * len(own.network.nodes)
            + (24 + hops) * self.erlangs
            + 32 * carried
            + 4 * min(self.longest, calls)
        )
        each = 32 * self.erlangs + (placements + 1) * state
        require_memory(
            shared + each, "This simulation", "Use fewer calls, or fewer placements at a time."
        )
        if threads * each < 2**26:
            return threads
        return max(1, min(threads, int((free_memory() - shared) / (2 * each))))

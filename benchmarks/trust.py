"""Print how well Γ chooses sites, beside two rules of thumb and `plan`, judged by simulated calls.

    python benchmarks/trust.py [NETWORK ...]

It needs TopoHub, and about ten minutes of processor time. A method's column gives its blocking
relative to that of Γ's optimum. Bold means that the optimum loses, brackets that the difference is
within the noise, and "same" that the nodes are the same.
"""

import logging
import statistics
import sys
from collections import Counter
from dataclasses import dataclass

from markdown_tables import print_table

import waveplace as wp

SNDLIB = ("polska", "nobel-us", "geant", "janos-us", "nobel-eu", "cost266", "germany50")
NETWORKS = (
    *(f"sndlib/{name}" for name in SNDLIB),
    *("topozoo/Surfnet", "kanto", "gabriel/100/0", "topozoo/TataNld"),
    *("gabriel/200/0", "gabriel/300/0", "gabriel/500/0"),
)
# For each F, about the load at which a link on its own loses 2% of its calls, by Erlang B.
PEAK_LOADS = {3: 0.2, 16: 0.6, 80: 0.86}
LARGE = 100  # nodes
RIVALS = ("traffic", "degree", "plan")
CALLS, SEED = 3_000_000, 1  # `plan` chooses its sites on other calls


@dataclass
class Case:
    """The comparison holds the optimum, no converters and each rival."""

    optimum: wp.Result
    comparison: wp.Comparison
    balanced: wp.Simulation

    @property
    def is_large(self):
        return len(self.optimum.problem.network.nodes) >= LARGE

    def blocking(self, name):
        return self.comparison.runs[["optimum", "none", *RIVALS].index(name)].blocking

    def excess(self, rival):
        return self.blocking(rival) / self.blocking("optimum") - 1

    def verdict(self, rival):
        if self.comparison.runs[2 + RIVALS.index(rival)].converters == self.optimum.converters:
            return "same"
        low, high = self.comparison.difference(rival, "optimum").interval
        return "worse" if low > 0 else "better" if high < 0 else "level"

    def cells(self):
        problem = self.optimum.problem
        styles = {"same": "same", "worse": "{:+.1%}", "level": "({:+.1%})", "better": "**{:+.1%}**"}
        return [
            f"{problem.network.name} ({len(problem.network.nodes)})",
            problem.wavelengths,
            self.optimum.k,
            f"{problem.blocking():#.3g}",
            f"{self.blocking('none'):#.3g}",
            f"{self.optimum.blocking:#.3g}" + ("" if self.optimum.optimal else " (not proved)"),
            f"{self.blocking('optimum'):#.3g}",
            *(styles[self.verdict(rival)].format(self.excess(rival)) for rival in RIVALS),
            f"{self.balanced.blocking:#.3g}",
        ]


def measure(network, wavelengths, k):
    problem = wp.Problem(network, wavelengths, 1, peak_load=PEAK_LOADS[wavelengths])
    optimum = wp.solve(problem, k)
    placements = {"optimum": optimum.converters, "none": []}
    for rival in RIVALS:
        found = wp.plan(problem, k=k) if rival == "plan" else wp.solve(problem, k, rival)
        placements[rival] = found.converters
    balanced = wp.Problem(network, wavelengths, problem.traffic, routing="balanced")
    comparison = wp.compare(problem, placements, calls=CALLS, seed=SEED)
    return Case(optimum, comparison, wp.simulate(balanced, calls=CALLS // 3, seed=SEED))


def by_case(names, cases):
    figures = "None: Γ", "simulated", "Optimum: Γ", "simulated"
    yield "Network", "F", "K", *figures, *RIVALS, "Balanced, none"
    for network in map(wp.load, names):
        for wavelengths in PEAK_LOADS:
            for k in (5, 10) if len(network.nodes) >= LARGE else (2, 5):
                cases.append(measure(network, wavelengths, k))
                yield cases[-1].cells()


def by_rival(cases):
    yield "Nodes", "Sites by", "Better", "Same or level", "Worse", "Least", "Median", "Most"
    for size, is_large in ((f"Under {LARGE}", False), (f"{LARGE} or more", True)):
        chosen = [case for case in cases if case.is_large == is_large]
        for rival in RIVALS if chosen else ():
            verdicts = Counter(case.verdict(rival) for case in chosen)
            counts = verdicts["better"], verdicts["same"] + verdicts["level"], verdicts["worse"]
            excess = [case.excess(rival) for case in chosen]
            spread = min(excess), statistics.median(excess), max(excess)
            yield size, rival, *counts, *(f"{share:+.1%}" for share in spread)


def print_notes(cases):
    print(f"\nOptima not proved: {sum(not case.optimum.optimal for case in cases)}")
    for size in PEAK_LOADS:
        chosen = [case for case in cases if case.optimum.problem.wavelengths == size]
        none = [case.optimum.problem.blocking() / case.blocking("none") for case in chosen]
        best = [case.optimum.blocking / case.blocking("optimum") for case in chosen]
        print(
            f"F={size}, Γ over simulated: {min(none):.2g} to {max(none):.2g} with none, "
            f"{min(best):.2g} to {max(best):.2g} at the optimum"
        )
    better = sum(case.balanced.interval[1] < case.comparison.runs[0].interval[0] for case in cases)
    print(f"Balanced routes alone beat the optimum's converters in {better} of {len(cases)}")


def main():
    logging.disable(logging.WARNING)  # The notices are about demands, which are not used here.
    cases = []
    print_table(by_case(sys.argv[1:] or NETWORKS, cases))
    print()
    print_table(by_rival(cases))
    print_notes(cases)


if __name__ == "__main__":
    main()

"""A piece of work for every public function and command, on a network of any size.

A function's work is a pair: what it needs, which is not timed, and the call that takes that.
"""

import csv
import math
import pickle
from functools import cached_property
from itertools import permutations
from pathlib import Path

import numpy as np
from plan_cases import uneven

import waveplace as wp
from waveplace import reference

K, WAVELENGTHS, SLOTS, PEAK_LOAD = 5, 16, 320, 0.6
DESIGN_SLOTS, SITE_COST = 768, 200


class Inputs:
    """Uneven traffic on a named network. Each part is made on first use, in the current folder."""

    def __init__(self, name: str) -> None:
        self.name = name

    @cached_property
    def network(self):
        return wp.load(self.name)

    @cached_property
    def traffic(self):
        return uneven(self.network)

    @cached_property
    def reach(self):
        return 3 * max(self.network.lengths.values())

    def problem_with(self, wavelengths=WAVELENGTHS, **options):
        return wp.Problem(self.network, wavelengths, self.traffic, peak_load=PEAK_LOAD, **options)

    @cached_property
    def problem(self):
        return self.problem_with()

    @cached_property
    def with_alternates(self):
        problem = self.problem_with(alternates=2)
        next(iter(problem.alternates.values()))
        return problem

    @cached_property
    def elastic(self):
        return self.problem_with(SLOTS, elastic=True, routing="length")

    @cached_property
    def result(self):
        return wp.solve(self.problem, K, "traffic")

    @cached_property
    def sites(self):
        return self.result.converters

    @cached_property
    def target(self):
        """One that needs some converters."""
        none, every = (self.problem.forecast(x) for x in ((), self.network.nodes))
        return float(f"{none**0.6 * every**0.4:.2g}")

    @cached_property
    def plan(self):
        return wp.plan(self.problem, self.target)

    @cached_property
    def plan_file(self):
        self.plan.save("plan.json")
        return "plan.json"

    @cached_property
    def services_file(self):
        """Five services for each node, between pairs that are drawn at random."""
        nodes, rng = self.network.nodes, np.random.default_rng(0)
        pairs = (rng.choice(len(nodes), 2, replace=False) for _ in range(5 * len(nodes)))
        rows = ((nodes[a], nodes[b], rng.choice([100, 400])) for a, b in pairs)
        return _table("services.csv", "source,target,rate", rows)

    @cached_property
    def modes_file(self):
        rows = [("100G", 100, 4, 2 * self.reach, 20), ("400G", 400, 8, self.reach, 45)]
        return _table("modes.csv", "name,rate,slots,reach,price", rows)

    @cached_property
    def design(self):
        return _design((self.network, self.services_file, self.modes_file))

    @cached_property
    def design_file(self):
        self.design.save("design.json")
        return "design.json"

    @cached_property
    def design_flags(self):
        files = f"--services {self.services_file} --modes {self.modes_file}"
        return f"{self.name} -F {DESIGN_SLOTS} {files} --site-cost {SITE_COST}"

    @cached_property
    def links_file(self):
        lengths = self.network.lengths
        return _table("links.csv", "source,target,km", ((*x, km) for x, km in lengths.items()))

    @cached_property
    def traffic_file(self):
        nodes, loads = self.network.nodes, self.traffic.tolist()
        pairs = permutations(range(len(nodes)), 2)
        rows = ((nodes[a], nodes[b], loads[a][b]) for a, b in pairs)
        return _table("traffic.csv", "source,target,erlangs", rows)

    @cached_property
    def study(self):
        return wp.Study.load(self.study_file)

    @cached_property
    def study_file(self):
        settings = f"wavelengths = {WAVELENGTHS}\npeak_loads = [0.4, 0.6]\nk = [2, 5]"
        Path("study.toml").write_text(f'version = 5\nnetworks = "{self.name}"\n{settings}\n')
        return "study.toml"

    @cached_property
    def flags(self):
        traffic = f"--traffic {self.traffic_file} --peak-load {PEAK_LOAD}"
        return f"{self.name} -F {WAVELENGTHS} {traffic}"

    @cached_property
    def site_flags(self):
        return f"{self.flags} -c {','.join(self.sites)}"


def _table(path, header, rows):
    with Path(path).open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def _part(name):
    return lambda given: getattr(given, name)


def _placed(name="problem"):
    return lambda given: (getattr(given, name), given.sites)


def _built(**options):
    def build(given):
        problem = given.problem_with(**options)
        return next(iter(problem.alternates.values()), None)

    return lambda given: (given.traffic, given)[1], build


def _of_placement(name):
    return _placed(), lambda placed: getattr(placed[0], name)(placed[1])


def _drawn(name, need):
    def draw(subject):
        getattr(wp.plot, name)(subject).figure.savefig("picture.png")

    return need, draw


def _targeted(name="problem"):
    return lambda given: (getattr(given, name), given.target)


def _design(given):
    network, services, modes = given
    return wp.design(network, DESIGN_SLOTS, services, modes=modes, site_cost=SITE_COST)


def _rows(given):
    rng = np.random.default_rng(0)
    rows = rng.random((10_000, len(given.network.nodes))).argsort()[:, :K]
    return given.problem, rows


def _reachable_gamma(given):
    return given.problem, given.problem.blocking(given.sites)


def _reference_model(given):
    return reference.Model(given.network, WAVELENGTHS, 1, peak_load=PEAK_LOAD)


FUNCTIONS = {
    "networks": (_part("name"), lambda _: wp.networks()),
    "load": (_part("name"), wp.load),
    "load, a table": (_part("links_file"), wp.load),
    "load_traffic": (lambda x: (x.traffic_file, x.network), lambda x: wp.load_traffic(*x)),
    "Network.to_networkx": (_part("network"), wp.Network.to_networkx),
    "Network.from_networkx": (lambda x: x.network.to_networkx(), wp.Network.from_networkx),
    "Network.from_sites": (
        lambda x: (x.network.nodes, list(x.network.coordinates.values())),
        lambda x: wp.Network.from_sites(*x),
    ),
    "Network.largest_component": (_part("network"), wp.Network.largest_component),
    "Problem": _built(),
    "Problem, balanced": _built(routing="balanced"),
    "Problem, optimised": _built(routing="optimised"),
    "Problem, alternates": _built(alternates=2),
    "Problem, elastic": _built(wavelengths=SLOTS, elastic=True, routing="optimised", alternates=2),
    "Problem.replace": (_part("problem"), lambda problem: problem.replace(wavelengths=40)),
    "Problem.routes": (_part("problem"), lambda problem: dict(problem.routes)),
    "Problem.alternates": (_part("with_alternates"), lambda problem: dict(problem.alternates)),
    "Problem, pickled": (_part("problem"), lambda problem: pickle.loads(pickle.dumps(problem))),
    "Problem.blocking_many": (_rows, lambda x: x[0].blocking_many(x[1])),
    **{
        f"Problem.{name}": _of_placement(name)
        for name in (
            "blocking",
            "pair_blocking",
            "worst_pairs",
            "contributions",
            "out_of_reach",
            "forecast",
            "pair_forecast",
        )
    },
    "Problem.forecast, alternates": (_placed("with_alternates"), lambda x: x[0].forecast(x[1])),
    **{
        f"solve, {method}": (_part("problem"), lambda x, method=method: wp.solve(x, K, method))
        for method in ("auto", "ga", "local", "greedy", "traffic")
    },
    "solve, exhaustive": (_part("problem"), lambda problem: wp.solve(problem, 2, "exhaustive")),
    "sweep": (_part("problem"), lambda problem: wp.sweep(problem, 10)),
    "fewest_converters": (_reachable_gamma, lambda x: wp.fewest_converters(*x)),
    "landscape": (_part("problem"), lambda problem: wp.landscape(problem, 2)),
    "rank": (lambda x: len(x.network.nodes), lambda n: wp.rank(range(1, n, 2), n)),
    "unrank": (lambda x: len(x.network.nodes), lambda n: wp.unrank(math.comb(n, K), n, K)),
    "simulate": (_placed(), lambda x: wp.simulate(*x)),
    "simulate, alternates": (_placed("with_alternates"), lambda x: wp.simulate(*x, pools=4)),
    "simulate, elastic": (_placed("elastic"), lambda x: wp.simulate(*x)),
    "compare": (_placed(), lambda x: wp.compare(x[0], [(), x[1]])),
    "capacity": (_placed(), lambda x: wp.capacity(*x, 0.01)),
    "curve": (_placed(), lambda x: wp.curve(x[0], [(), x[1]])),
    "cuts": (_placed(), lambda x: wp.cuts(*x)),
    "cover": (lambda x: (x.network, x.reach), lambda x: wp.cover(*x)),
    "plan": (_targeted(), lambda x: wp.plan(*x)),
    "plan, fibre": (
        _targeted(),
        lambda x: wp.plan(*x, site_cost=100, unit_cost=10, fibre_cost=1),
    ),
    "plan, elastic": (_part("elastic"), lambda problem: wp.plan(problem, k=K)),
    "Modes.load": (_part("modes_file"), wp.Modes.load),
    "design": (lambda x: (x.network, x.services_file, x.modes_file), _design),
    **{
        f"Design.save, {kind}": (_part("design"), lambda x, kind=kind: x.save(f"design.{kind}"))
        for kind in ("json", "xlsx", "html")
    },
    "Design.load": (_part("design_file"), wp.Design.load),
    "Result.save": (_part("result"), lambda result: result.save("result.json")),
    "Plan.save": (_part("plan"), lambda plan: plan.save("plan.json")),
    "Plan.load": (_part("plan_file"), wp.Plan.load),
    "Study": (_part("study"), wp.Study.run),
    "reference": (_reference_model, lambda model: model.blocking(())),
    "plot.network": _drawn("network", _part("result")),
    "plot.spectrum": _drawn("spectrum", _part("design")),
    "plot.cuts": _drawn("cuts", _part("design")),
    "plot.history": _drawn("history", lambda x: wp.solve(x.problem, K, "ga")),
    "plot.landscape": _drawn("landscape", lambda x: wp.landscape(x.problem, 2)),
    "plot.sweep": _drawn("sweep", lambda x: wp.sweep(x.problem, 10, "greedy")),
    "plot.study": _drawn("study", lambda x: x.study.run()),
    "plot.curve": _drawn("curve", lambda x: wp.curve(x.problem, [()], precision=0.5)),
}

# What follows `waveplace`, with the parts of `Inputs` in braces.
COMMANDS = [
    "networks sndlib*",
    "info {0.name}",
    "solve {0.flags} -k 5",
    "solve {0.flags} -k 5 --alternates 2",
    "evaluate {0.site_flags}",
    "sweep {0.flags} -k 10",
    "simulate {0.site_flags}",
    "curve {0.site_flags}",
    "cuts {0.site_flags}",
    "cover {0.name} --reach {0.reach}",
    "plan {0.flags} --target {0.target}",
    "plan {0.flags} --target {0.target} -o plan.html",
    "design {0.design_flags}",
    "design {0.design_flags} -o design.html",
    "study {0.study_file}",
    "benchmark {0.flags}",
    "reproduce paper",
]

"""`cover` with a mode from GNPy, held to brute force over all sites, routes and regenerations."""

import json
import math
import os
import pickle
import random
from functools import cache
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main
from waveplace._design.parts import Mode
from waveplace._signal.signal import Impairments, Line, Roadm, Signal

CASES = int(os.environ.get("WAVEPLACE_COVER_CASES", "150"))
QUIET = Impairments()


def mode_of(lines, roadms, name="m", reach=None, **penalties):
    """Its baud is the reference's 12.5 GHz, and it bears a noise of 0.1 in all."""
    signal = Signal(
        baud=12.5,
        tx_osnr=40,
        required_osnr=8,
        system_margin=2,
        roadms=tuple(roadms),
        lines=tuple(lines),
        **penalties,
    )
    return Mode(name, 100.0, 4, reach, 1.0, signal)


def network_of(lines):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([line[:3] for line in lines], "length")
    return graph, wp.Network.from_networkx(graph)


def chain(*noises):
    return [
        Line(a, b, 100.0, Impairments(noise))
        for ends, noise in zip(pairwise("ABCDEFGH"), noises, strict=False)
        for a, b in (ends, ends[::-1])
    ]


def quiet_roadms(lines):
    return [Roadm(node, QUIET, QUIET, QUIET) for node in sorted({x.source for x in lines})]


def margin_of(signal, route):
    """The model in plain arithmetic, for penalties that are one straight line."""
    lines = [x.impairments for x in signal.lines if (x.source, x.target) in pairwise(route)]
    at = {roadm.node: roadm for roadm in signal.roadms}
    roadms = [at[route[0]].add, *(at[x].express for x in route[1:-1]), at[route[-1]].drop]
    noise = 1e-4 + sum(x.noise for x in roadms) + math.prod(1 + x.noise for x in lines) - 1
    margin, parts = -10 * math.log10(noise) - 10, lines + roadms
    for rows, value in (
        (signal.cd_penalty, sum(x.cd for x in parts)),
        (signal.pmd_penalty, math.hypot(*(x.pmd for x in parts))),
    ):
        if rows:
            most, db = rows[-1]
            margin -= db * value / most if value <= most else math.inf
    return margin


def random_mode(rng):
    """A tree and a few more links. Directions differ, and some ROADMs are poor places to stop."""

    def figures(noise):
        return Impairments(rng.uniform(0, noise), rng.uniform(0, 40 * noise), rng.uniform(0, 1))

    size = rng.randint(5, 8)
    pairs = [(node, rng.randrange(node)) for node in range(1, size)]
    pairs += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, 4))]
    links = {*pairs, *((b, a) for a, b in pairs[: rng.choice([size - 1, None, None, None])])}
    lines = [Line(a, b, float(rng.randint(1, 5)), figures(0.05)) for a, b in sorted(links)]
    roadms = [
        Roadm(x, *(figures(rng.choice([0.002, 0.002, 0.035])) for _ in range(3)))
        for x in range(size)
    ]
    penalties = {"cd_penalty": ((0, 0), (5, 0.7)), "pmd_penalty": ((0, 0), (1.9, 0.4))}
    kept = {name: rows for name, rows in penalties.items() if rng.random() < 0.5}
    return mode_of(lines, roadms, reach=rng.choice([None, None, None, 9.0]), **kept)


def judge(graph, mode, margin):
    """Return a test of whether some sites serve every pair."""
    is_two_way = all(graph.has_edge(b, a) for a, b in graph.edges)

    @cache
    def is_good(route):
        ways = [route, route[::-1]] if is_two_way else [route]
        is_short = nx.path_weight(graph, route, "length") <= (mode.reach or math.inf)
        return is_short and all(margin_of(mode.signal, way) >= margin for way in ways)

    def is_served(route, sites):
        return is_good(route) or any(
            route[at] in sites and is_good(route[: at + 1]) and is_served(route[at:], sites)
            for at in range(1, len(route) - 1)
        )

    routes = [list(map(tuple, nx.all_simple_paths(graph, *x))) for x in permutations(graph, 2)]
    return lambda sites: all(any(is_served(x, sites) for x in own) for own in routes)


@pytest.mark.parametrize("seed", range(CASES))
def test_it_equals_brute_force(seed):
    rng = random.Random(seed)
    mode, margin = random_mode(rng), rng.choice([0, 0, 0.5])
    graph, network = network_of(mode.signal.lines)
    installed = rng.sample(list(graph), rng.choice([0, 0, 1]))
    candidates = rng.sample(list(graph), len(graph) - rng.choice([0, 0, 0, 1]))
    costs = {node: rng.choice([1, 2, 3]) for node in graph}
    free, serves_all = sorted(set(candidates) - set(installed)), judge(graph, mode, margin)
    asked = {"margin": margin, "site_cost": costs, "candidates": candidates, "installed": installed}
    if not serves_all({*free, *installed}):
        with pytest.raises(wp.WaveplaceError, match="No route can serve"):
            wp.cover(network, mode, **asked)
        return
    sets = [x for size in range(len(free) + 1) for x in combinations(free, size)]
    least = min(sum(map(costs.get, x)) for x in sets if serves_all({*x, *installed}))
    found = wp.cover(network, mode, **asked)
    assert serves_all(found.sites)
    assert (found.cost, found.lower_bound, found.optimal) == (least, least, True)
    assert serves_all(wp.cover(network, mode, time_limit=0, **asked).sites)


def test_light_passes_a_site_at_which_it_could_not_end():
    """B's add and drop leave room for one short line, so from A light must go on to C."""
    lines = chain(0.03, 0.001, 0.08)
    lines += [Line(a, b, 100.0, Impairments(0.001)) for a, b in ("BE", "EB")]
    poor = Impairments(0.08)
    roadms = [Roadm("B", poor, QUIET, poor), *(Roadm(x, QUIET, QUIET, QUIET) for x in "ACDE")]
    # A reaches B only by a loop through C or E, so it needs a link of its own to one of them.
    _, network = network_of(lines)
    with pytest.raises(wp.WaveplaceError, match=r"'m' lacks a margin of 0 dB"):
        wp.cover(network, mode_of(lines, roadms))
    lines += [Line(a, b, 100.0, Impairments(0.095)) for a, b in ("AE", "EA")]
    found = wp.cover(network_of(lines)[1], mode_of(lines, roadms), installed=["B"])
    assert (set(found.added), found.optimal) == ({"C", "E"}, True)


@pytest.fixture
def line():
    """Two lines have a noise of 0.0816, which leaves 0.88 dB, and three have too much."""
    lines = chain(0.04, 0.04, 0.04, 0.04)
    modes = wp.Modes([mode_of(lines, quiet_roadms(lines)), Mode("km", 200.0, 4, 300.0, 1.0)])
    return network_of(lines)[1], modes


def test_each_way_to_give_a_mode(line):
    network, modes = line
    assert wp.cover(network, modes, mode="m").sites == ("C",)
    assert wp.cover(network, modes.modes[0], margin=0.8).sites == ("C",)
    assert wp.cover(network, wp.Modes(modes.modes[:1]), margin=0.9).sites == ("B", "C", "D")
    by_km = wp.cover(network, modes, mode="km")
    assert (len(by_km.sites), by_km.reach, by_km.mode, by_km.margin) == (1, 300, "km", None)


def test_the_result_keeps_what_was_asked(line, tmp_path):
    found = wp.cover(*line, mode="m", margin=0.5)
    found.save(tmp_path / "cover.json")
    for copy in (wp.Cover.load(tmp_path / "cover.json"), pickle.loads(pickle.dumps(found))):
        assert copy == found
        assert (copy.reach, copy.mode, copy.margin) == (None, "m", 0.5)
    assert "m, with a margin of at least 0.5 dB" in str(found)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({}, "Choose from 'm', 'km'"),
        ({"mode": "n"}, "Unknown mode 'n'"),
        ({"mode": "km", "margin": 1}, "needs modes from GNPy"),
        ({"mode": "m", "margin": -1}, "margin must be"),
        ({"mode": "m", "margin": 5}, "lacks a margin of 5 dB"),
        ({"reach": 300, "mode": "m"}, "in place of the reach"),
        ({"reach": Mode("far", 100.0, 4, None, 1.0)}, "no limit on its reach"),
        ({"mode": "m", "network": network_of(chain(0, 0, 0, 0, 0))[1]}, "another network"),
    ],
)
def test_refusals(line, asked, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.cover(**{"network": line[0], "reach": line[1]} | asked)


@pytest.fixture
def files(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{a},{b},100\n" for a, b in pairwise("ABCDE"))
    (tmp_path / "line.csv").write_text(f"source,target,km\n{rows}")
    line[1].save("modes.json")
    line[1].save("modes.csv")
    return tmp_path


def run(words):
    return CliRunner().invoke(main, words.split())


def test_the_command(files):
    printed = json.loads(run("cover line.csv --modes modes.json --mode m --margin 1 --json").stdout)
    assert (printed["sites"], printed["mode"], printed["margin"]) == (["B", "C", "D"], "m", 1)
    for words in ("", "--reach 300 --modes modes.json --mode m"):
        refused = run(f"cover line.csv {words}")
        assert refused.exit_code == 2
        assert "--reach" in refused.stderr
        assert "--modes" in refused.stderr


@pytest.mark.parametrize(
    "attempt",
    [
        lambda net, modes: wp.Problem(net, 8, 1, elastic=modes),
        lambda net, modes: wp.Problem(net, 8, 1, elastic=modes.modes),
        lambda net, modes: wp.Problem(net, 8, 1, reach=modes),
        lambda net, modes: wp.Problem(net, 8, 1, reach=modes.modes[0]),
        lambda net, modes: wp.Problem(net, 8, 1).replace(reach=modes.modes[0]),
        lambda _, modes: wp.Elastic(modes),
        lambda _, modes: wp.Elastic(modulations=modes),
        lambda _, modes: wp.Elastic(modulations={x.name: x for x in modes.modes}),
        lambda *_: wp.Elastic.load("modes.json"),
        lambda net, modes: wp.Study(networks=[net], wavelengths=8, k=1, elastic=modes),
        lambda net, modes: wp.Study(networks=[net], wavelengths=8, k=1, reach=modes.modes[0]),
    ],
)
def test_random_calls_refuse_the_mode_by_name(line, files, attempt):
    with pytest.raises(wp.WaveplaceError, match=r"no reach in km for 'm'\. Only design and cover"):
        attempt(*line)


@pytest.mark.parametrize("command", ["plan", "simulate"])
@pytest.mark.parametrize(
    "flag",
    [
        *(f"--elastic {x}" for x in ("modes.json", "modes.csv", "eqpt.json")),
        "--modes modes.json",
        "--transceiver=Voyager",
    ],
)
def test_their_commands_refuse_it(files, command, flag):
    transceiver = {"type_variety": "Voyager", "mode": [{"format": "mode 1", "OSNR": 12}]}
    (files / "eqpt.json").write_text(json.dumps({"Transceiver": [transceiver]}))
    refused = run(f"{command} line.csv -F 8 --load 1 {flag}")
    assert refused.exit_code == 2
    assert "keep reaches in km" in " ".join(refused.stderr.split())


@pytest.mark.parametrize(
    "setting",
    ['elastic = "modes.json"', 'elastic = {modulations = "modes.json"}', 'equipment = "eqpt.json"'],
)
def test_a_study_refuses_it(files, setting):
    (files / "s.toml").write_text(f'networks = ["line.csv"]\nwavelengths = 8\nk = 1\n{setting}\n')
    with pytest.raises(wp.WaveplaceError, match="keep reaches in km"):
        wp.Study.load("s.toml")

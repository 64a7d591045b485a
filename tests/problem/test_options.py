"""Every option of a Problem survives every way of copying one."""

import copy
import dataclasses
import inspect
import json
import pickle
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._base.plain import json_text
from waveplace._cli import main
from waveplace._pictures import subjects
from waveplace._problem import compiled, with_routes
from waveplace._problem.options import OPTIONS
from waveplace._report import phrases

NETWORK = wp.load("ibaraki")
NETWORK = dataclasses.replace(NETWORK, link_fibres=dict.fromkeys(NETWORK.links[:2], 3))
PLAIN = {"wavelengths": 8, "traffic": 0.05}
# A value for each option that changes the problem.
EXAMPLES = {
    "wavelengths": 5,
    "traffic": {NETWORK.nodes[:2]: 1.0, NETWORK.nodes[::13]: 2.0},
    "peak_load": 0.5,
    "total_load": 7.0,
    "line_rate": 2.0,
    "routing": "optimised",
    "alternates": 2,
    "duplex": True,
    "reach": 110.0,
    "link_wavelengths": {NETWORK.links[0]: 3},
    "link_fibres": {NETWORK.links[0]: 2},
    "as_built": False,
    "elastic": wp.Elastic({50: 2, 100: 1}, {"A": (2, 500), "B": {100: (1, 60.5)}}),
    "gbps": True,
    "assignment": "random",
    "route_choice": "least-loaded",
    "conversion_range": 1,
}
NEEDS = {"gbps": {"elastic": wp.Elastic([25, 50])}}  # what an option cannot do without
each_option = pytest.mark.parametrize("name", OPTIONS)


def built(**options):
    return wp.Problem(NETWORK, **PLAIN | options)


def with_example(name):
    return built(**{name: EXAMPLES[name]}, **NEEDS.get(name, {}))


def behaviour(problem):
    figures = problem.wavelengths, problem.link_loads
    if not compiled(problem).has_forecast:
        figures += (wp.simulate(problem, calls=500, threads=1),)
    else:
        figures += problem.blocking(), problem.forecast()
    return *figures, problem.traffic.tolist(), dict(problem.routes), dict(problem.alternates)


def saved(problem, folder):
    (folder / "problem.json").write_text(json_text(problem), "utf-8")
    return folder / "problem.json"


def loaded(path):
    return wp.Problem._from_members(json.loads(path.read_text("utf-8")))


def copies(problem, folder):
    yield copy.deepcopy(problem)
    yield pickle.loads(pickle.dumps(problem))
    yield problem.replace()
    yield loaded(saved(problem, folder))


def test_the_signatures_follow_the_table():
    _, *parameters = inspect.signature(wp.Problem).parameters.values()
    defaults = {each.name: each.default for each in parameters} | {"as_built": True}  # for None
    assert defaults == {name: option.default for name, option in OPTIONS.items()}
    assert {x.axis for x in OPTIONS.values() if x.axis} <= {*inspect.signature(wp.Study).parameters}


@each_option
def test_an_option_survives_copying_pickling_and_saving(name, tmp_path):
    problem = with_example(name)
    assert behaviour(problem) != behaviour(built(**NEEDS.get(name, {})))
    for other in copies(problem, tmp_path):
        assert behaviour(other) == behaviour(problem)
        assert compiled(other).options == compiled(problem).options


@each_option
@pytest.mark.parametrize("routing", ["hops", "length", "balanced", "optimised"])
def test_replace_gives_what_building_gives(name, routing):
    for start in ({}, {"alternates": 1, "duplex": True, "reach": 130}):
        before, change = (
            {"routing": routing, **start, **NEEDS.get(name, {})},
            {name: EXAMPLES[name]},
        )
        problem = built(**before)
        expected = behaviour(problem)
        changed = problem.replace(**change)
        assert behaviour(changed) == behaviour(built(**before | change))
        back = {name: (PLAIN | before).get(name, OPTIONS[name].default)}
        assert behaviour(changed.replace(**back)) == behaviour(problem) == expected


@each_option
def test_an_option_reaches_its_flag_axis_label_and_title(name, monkeypatch):
    monkeypatch.setattr(wp, "load", lambda *_, **__: NETWORK)  # with its fibres as built
    option, value, problem = OPTIONS[name], EXAMPLES[name], with_example(name)
    if option.help and not problem.elastic:  # which tests/cli/test_cli_elastic.py has
        text = "{0[0]},{0[1]}={1}".format(*min(value.items())) if type(value) is dict else value
        flag = f"--{name.replace('_', '-')} {'' if value is True else text}"
        flag = "--no-as-built" if value is False else flag
        run = CliRunner().invoke(main, f"evaluate ibaraki -F 8 --load 0.05 --json {flag}")
        assert json.loads(run.stdout)["blocking"] == problem.blocking()
    if option.axis:
        networks = {"source": NETWORK, "traffic": PLAIN["traffic"]}
        lists = {"wavelengths": 8, option.axis: value, **NEEDS.get(name, {})}
        [row] = wp.Study(networks=networks, k=0, simulate={"calls": 500}, **lists).run()
        assert row["simulated"] == wp.simulate(problem, calls=500).blocking
        assert row["busiest_link_load"] == problem.peak_load
        assert row[name] == value or row[name].startswith(str(value))
    if option.label:
        assert option.label(value) in phrases.setting(problem)[option.line]
    if option.title:
        assert option.title(value) in " ".join(subjects.setting(problem))


@each_option
def test_a_bad_value_is_refused_by_name(name):
    with pytest.raises(wp.WaveplaceError, match=name):
        built().replace(**{name: "nonsense"})


def test_one_level_of_traffic_replaces_the_other():
    assert built(peak_load=0.5).replace(total_load=3).total_load == 3
    assert built(total_load=3).replace(peak_load=0.5).peak_load == 0.5
    with pytest.raises(wp.WaveplaceError, match="only one"):
        built().replace(total_load=3, peak_load=0.5)
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'alternates'"):
        built().replace(alternate=1)


def test_replace_takes_another_network():
    network = dataclasses.replace(NETWORK, nodes=NETWORK.nodes[::-1])
    replaced = built(duplex=True).replace(network=network, wavelengths=9)
    assert behaviour(replaced) == behaviour(wp.Problem(network, 9, 0.05, duplex=True))


def test_replace_seeks_no_routes_that_cannot_change():
    problem = built(routing="optimised", alternates=2)
    for change in ({"total_load": 9}, {"wavelengths": 9}, {"traffic": 0.1}, {"duplex": False}):
        parts = compiled(problem.replace(**change))
        assert parts.routes is compiled(problem).routes
        assert parts.alternates is compiled(problem).alternates


@pytest.mark.parametrize("routing", ["hops", "optimised"])
def test_chosen_routes_and_alternates_are_held(routing, tmp_path):
    other = built(routing="length", alternates=3)
    routes, alternates = dict(other.routes), {p: x[:0:-1] for p, x in other.alternates.items()}
    problem = with_routes(built(routing=routing, alternates=2), routes, alternates)
    for held in (*copies(problem, tmp_path), problem.replace(total_load=3)):
        assert (dict(held.routes), dict(held.alternates)) == (routes, alternates)
        assert compiled(held).options.routing == routing
    only_first = with_routes(built(routing=routing), routes)
    assert all(dict(held.routes) == routes for held in copies(only_first, tmp_path))


def test_routes_can_outlast_a_change_of_equipment(tmp_path):
    problem = built(routing="balanced")
    assert dict(problem.replace(duplex=True).routes) != dict(problem.routes)
    for held in copies(with_routes(problem, duplex=True), tmp_path):
        assert held.duplex
        assert dict(held.routes) == dict(problem.routes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"alternates"', '"alternate"', "'alternate' is unknown. Did you mean 'alternates'?"),
        ('"pairs"', '"scale": 2, "pairs"', "'scale' is unknown"),
        ('"lengths"', '"fibers": [], "lengths"', "'fibers' is unknown"),
    ],
)
def test_an_unknown_key_in_a_saved_problem_is_refused(old, new, message, tmp_path):
    path = saved(built(alternates=2, traffic=EXAMPLES["traffic"]), tmp_path)
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(wp.WaveplaceError, match=re.escape(message)):
        loaded(path)


def test_a_stored_result_of_version_3_keeps_its_routes_and_alternates():
    problem = wp.Result.load(Path(__file__).parents[1] / "stored/result-v3-held.json").problem
    assert problem.routes == {(0, 1): (0, 3, 2, 1)}
    assert problem.alternates == {(0, 1): ((0, 1),)}

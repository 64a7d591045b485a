"""`Modes.from_gnpy`, held to what GNPy computes from end to end."""

import csv
import json
import logging
import math
import pickle
from pathlib import Path

import networkx as nx
import pytest
from gnpy_cases import (
    CASES,
    EQUIPMENT,
    EXAMPLES,
    add_line,
    computed,
    element,
    end_to_end,
    equipment,
    join,
    topology,
    written,
)

import waveplace as wp

FIGURES = Path(__file__).parents[1] / "data" / "gnpy"
ROUTES = ["AB", "CB", "ABC", "ABCD", "DCBA"]


def assert_agrees(files):
    modes = wp.Modes.from_gnpy(*files)
    for route in ROUTES:
        expected = end_to_end(files, route, "400G")
        assert modes.margin(list(route), "400G") == pytest.approx(expected, abs=0.01)


def fast_mode(library):
    return library["Transceiver"][0]["mode"][1]


@pytest.mark.parametrize("case", CASES)
def test_margins_are_gnpys_on_its_example_networks(case):
    modes = computed(case)
    rows = list(csv.DictReader((FIGURES / f"{case}.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 40
    assert len(modes.modes) == sum(name.startswith("margin_db") for name in rows[0])
    for row in rows:
        for mode in modes.modes:
            expected = float(row[f"margin_db [{mode.name}]"])
            margin = modes.margin(row["path"].split("|"), mode.name)
            assert margin == pytest.approx(expected, abs=0.05)


def test_it_reads_rates_slots_and_prices(tmp_path):
    library = equipment()
    fast_mode(library)["min_spacing"] = 80e9
    modes = wp.Modes.from_gnpy(*written(tmp_path, library=library)).modes
    assert [x[:5] for x in modes] == [("200G", 200, 6, None, 10), ("400G", 400, 7, None, 14)]


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"equalization_offset_db": 2},
        {"tx-channel-power-min-dbm": -12, "tx-channel-power-max-dbm": -8},
        {"roll_off": None},
    ],
    ids=str,
)
def test_a_mode_is_sent_as_gnpys_planning_sends_it(tmp_path, change):
    library = equipment()
    fast_mode(library).update(change)
    assert_agrees(written(tmp_path, library=library))


def test_each_roadm_has_its_own_add_express_and_drop(tmp_path):
    def path(number, kind, osnr, pdl):
        band = {"lower-frequency": 191.2e12, "upper-frequency": 196.2e12}
        figures = {"roadm-osnr": osnr, "roadm-pmd": 2e-12, "roadm-pdl": pdl, "roadm-maxloss": 5}
        return {
            "roadm-path-impairments-id": number,
            f"roadm-{kind}-path": [{"frequency-range": band, **figures}],
        }

    library, network = equipment(), topology()
    paths = [path(0, "express", 33, 1.2), path(1, "add", 30, 0.2), path(2, "drop", 35, 0.7)]
    del paths[0]["roadm-express-path"][0]["roadm-osnr"]
    detailed = {"type_variety": "detailed", "roadm-path-impairments": paths}
    library["Roadm"] = [x | library["Roadm"][0] for x in ({"type_variety": "default"}, detailed)]
    for node in "AC":
        element(network, f"roadm {node}")["type_variety"] = "detailed"
    assert_agrees(written(tmp_path, network, library))


def test_parallel_lines_count_as_the_worse(tmp_path):
    both, worse = topology(), topology()
    add_line(both, "A", "B", 80, "second", loss=0.3)
    element(worse, "AB")["params"]["loss_coef"] = 0.3
    margin = wp.Modes.from_gnpy(*written(tmp_path, both)).margin(list("ABC"), "400G")
    assert margin == pytest.approx(end_to_end(written(tmp_path, worse), "ABC", "400G"), abs=0.01)


def test_a_loaded_topology_keeps_its_own_fibres(tmp_path):
    network, library = written(tmp_path)
    assert wp.Modes.from_gnpy(wp.load(network), library) == wp.Modes.from_gnpy(network, library)


def test_modes_are_refused_once_a_fibre_of_the_topology_changes(tmp_path):
    network, services = topology(), [{"source": "A", "target": "B", "rate": 200}]
    modes = wp.Modes.from_gnpy(*written(tmp_path, network))
    network["elements"].reverse()
    element(network, "AB")["params"]["length"] = 80.0
    element(network, "AB")["metadata"] = {"location": {"city": "Elsewhere"}}
    assert wp.design(wp.load(written(tmp_path, network)[0]), 384, services, modes=modes).segments
    element(network, "AB")["params"]["loss_coef"] = 0.3
    with pytest.raises(wp.WaveplaceError, match="another network"):
        wp.design(wp.load(written(tmp_path, network)[0]), 384, services, modes=modes)


def test_lengths_alone_get_standard_fibre_and_a_notice(tmp_path, caplog):
    network = topology()
    for fibre in (x for x in network["elements"] if x["type"] == "Fiber"):
        fibre["params"]["loss_coef"] = 0.2
    files = written(tmp_path, network)
    modes = wp.Modes.from_gnpy(pickle.loads(pickle.dumps(wp.load(files[0]))), EQUIPMENT)
    expected = end_to_end(files, "ABCD", "400G")
    assert modes.margin(list("ABCD"), "400G") == pytest.approx(expected, abs=0.01)
    assert "lengths alone" in caplog.text


def test_a_link_of_no_length_and_labels_that_print_alike():
    graph = nx.Graph([(1, "1", {"km": 0}), ("1", (2, 3), {"km": 90})])
    modes = wp.Modes.from_gnpy(wp.Network.from_networkx(graph), EQUIPMENT)
    assert modes.margin([1, "1"], "200G") > modes.margin([1, "1", (2, 3)], "200G") > 0


def test_a_workbook_gives_the_margins_of_gnpys_reading():
    files = EXAMPLES / "meshTopologyExampleV2.xls", EXAMPLES / "eqpt_config.json"
    route = ["Brest_KLA", "Lannion_CAS"]
    margin = wp.Modes.from_gnpy(*files, "Voyager").margin(route, "mode 3")
    assert margin == pytest.approx(end_to_end(files, route, "mode 3", "Voyager"), abs=0.01)


@pytest.mark.parametrize("form", ["utf-8-sig", "utf-16", "yang", "sorted", "no transceivers"])
def test_other_forms_of_the_files_give_the_same_margins(tmp_path, form):
    from gnpy.tools.json_io import save_gnpy_json

    files = written(tmp_path)
    expected = wp.Modes.from_gnpy(*files).margin(list("ABCD"), "400G")
    for path in files:
        document = json.loads(path.read_text())
        if form == "yang":
            save_gnpy_json(document, path)
        elif form == "sorted":
            path.write_text(json.dumps(document, sort_keys=True))
        elif form.startswith("utf"):
            path.write_text(json.dumps(document), form)
        elif "elements" in document:
            kept = {key: [x for x in rows if "trx" not in str(x)] for key, rows in document.items()}
            path.write_text(json.dumps(kept))
    assert wp.Modes.from_gnpy(*files).margin(list("ABCD"), "400G") == pytest.approx(expected)


def test_further_files_of_equipment(tmp_path):
    library = equipment()
    library["Edfa"][1]["default_config_from_json"] = "narrow.json"
    extra = tmp_path / "extra.json"
    extra.write_text(json.dumps({"Transceiver": library.pop("Transceiver")}))
    network, main = written(tmp_path, library=library)
    with pytest.raises(wp.WaveplaceError, match=r"narrow\.json"):
        wp.Modes.from_gnpy(network, [main, extra])
    flat = {"nf_ripple": [0, 0], "gain_ripple": [0, 0], "dgt": [1, 2]}
    (tmp_path / "narrow.json").write_text(json.dumps({"f_min": 192e12, "f_max": 195e12} | flat))
    library["Edfa"] = library["Edfa"][1:]
    modes = wp.Modes.from_gnpy(network, [written(tmp_path, library=library)[1], extra])
    services = [{"source": "A", "target": "B", "rate": 200}]
    # 3 THz, less 25 GHz at each end
    assert not wp.design(wp.load(network), 236, services, modes=modes).unplaced
    with pytest.raises(wp.WaveplaceError, match=r"236.*-F"):
        wp.design(wp.load(network), 237, services, modes=modes)


def test_no_segment_ends_where_the_receiver_gets_too_little(tmp_path):
    library, network = equipment(), topology()
    fast_mode(library).update({"rx-channel-power-min-dbm": -19, "rx-channel-power-max-dbm": 0})
    element(network, "roadm B")["params"] = {"target_pch_out_db": -20}
    files = written(tmp_path, network, library)
    modes = wp.Modes.from_gnpy(*files)
    assert end_to_end(files, "AB", "400G") == -math.inf
    assert modes.margin(["A", "B"], "400G") < -30
    expected = end_to_end(files, "ABC", "400G")
    assert modes.margin(list("ABC"), "400G") == pytest.approx(expected, abs=0.01)


def test_one_roadm_that_misses_its_target_is_found_among_many(tmp_path):
    network = topology({(f"N{n:02}", f"N{n + 1:02}"): 200 for n in range(20)} | {("N09", "X"): 90})
    network["connections"].remove({"from_node": "XN09", "to_node": "roadm N09"})
    network["elements"].append({"uid": "splice", "type": "Fused"})  # so it gets no amplifier
    join(network, "XN09", "splice", "roadm N09")
    with pytest.raises(wp.WaveplaceError, match="'roadm N09' does not reach its target power"):
        wp.Modes.from_gnpy(*written(tmp_path, network))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"penalties": [{"pmd": n, "penalty_value": 3 - n} for n in (1, 2)]}, "falls as pmd"),
        ({"OSNR": None}, "OSNR"),
        ({"min_spacing": 50e9}, "min_spacing"),
        ({"min_spacing": 75, "baud_rate": 64}, "baud_rate"),
    ],
)
def test_a_mode_that_cannot_be_judged_is_named(tmp_path, change, cause):
    library = equipment()
    mode = fast_mode(library) | change
    library["Transceiver"][0]["mode"][1] = {key: x for key, x in mode.items() if x is not None}
    with pytest.raises(wp.WaveplaceError, match=f"400G.*{cause}"):
        wp.Modes.from_gnpy(*written(tmp_path, library=library))


def test_a_receiver_that_is_judged_by_its_q_factor_is_refused(tmp_path):
    library = equipment()
    model = {"k1": 0.375, "k2": 0.1, "snr_trx_db_0.1nm": 30, "snr_prx_db_0.1nm": 70}
    fast_mode(library)["detailed_rx"] = model | {
        "BER-threshold": 0.02,
        "rx-ref-channel-power-dbm": -10,
    }
    with pytest.raises(wp.WaveplaceError, match="'400G' has a detailed_rx"):
        wp.Modes.from_gnpy(*written(tmp_path, library=library))


def test_negative_dispersion_is_refused_only_under_a_penalty(tmp_path):
    library = equipment()
    library["Fiber"][0]["dispersion"] = -4e-6
    with pytest.raises(wp.WaveplaceError, match="negative dispersion"):
        wp.Modes.from_gnpy(*written(tmp_path, library=library))
    del fast_mode(library)["penalties"][0]
    assert_agrees(written(tmp_path, library=library))


@pytest.mark.parametrize(
    "change",
    [
        {"type_variety": "unheard of"},
        {"params": {"length": 300, "length_units": "km"}},
        {"params": {"length": 300, "length_units": "km", "loss_coef": 0.2, "colour": 1}},
        {"type": "RamanFiber"},
    ],
    ids=str,
)
def test_an_error_names_the_element(tmp_path, change):
    network = topology()
    element(network, "BC").update(change)
    with pytest.raises(wp.WaveplaceError, match=r"\bBC\b"):
        wp.Modes.from_gnpy(*written(tmp_path, network))


@pytest.mark.parametrize("name", [None, "Voyage"])
def test_an_unknown_transceiver_lists_those_of_the_file(tmp_path, name):
    with pytest.raises(wp.WaveplaceError, match="'vendorA_trx-type1', 'Voyager'"):
        wp.Modes.from_gnpy(written(tmp_path)[0], EXAMPLES / "eqpt_config.json", name)


def test_gnpys_settings_neither_count_nor_change(tmp_path, capfd):
    from gnpy.core.parameters import SimParams

    files, logger = written(tmp_path), logging.getLogger("gnpy")
    expected, handlers = wp.Modes.from_gnpy(*files), list(logger.handlers)
    SimParams.set_params({"nli_params": {"method": "unheard of"}})
    try:
        assert wp.Modes.from_gnpy(*files) == expected
        assert SimParams().nli_params.method == "unheard of"
    finally:
        SimParams.set_params({})
    assert (logger.handlers, logger.propagate, capfd.readouterr().out) == (handlers, True, "")


def test_raman_fibres_take_simulation_parameters(tmp_path):
    from gnpy.core.parameters import SimParams

    library, network = equipment(), topology()
    library["RamanFiber"] = library["Fiber"]
    pump = {"power": 0.2, "frequency": 205e12, "propagation_direction": "counterprop"}
    fibre = element(network, "AB")
    fibre |= {"type": "RamanFiber", "operational": {"temperature": 283, "raman_pumps": [pump]}}
    fibre["params"] |= {"con_in": 0.5, "con_out": 0.5}
    # GNPy cannot choose the power into a Raman fibre.
    network["elements"].append({"uid": "booster", "type": "Edfa", "operational": {"delta_p": 0}})
    network["connections"].remove({"from_node": "roadm A", "to_node": "AB"})
    join(network, "roadm A", "booster", "AB")
    files = written(tmp_path, network, library)
    settings = {"raman_params": {"flag": True, "solver_spatial_resolution": 2e3}}
    (tmp_path / "sim.json").write_text(json.dumps(settings))
    modes = wp.Modes.from_gnpy(*files, sim_params=tmp_path / "sim.json")
    SimParams.set_params(settings)
    try:
        expected = end_to_end(files, "AB", "400G")
    finally:
        SimParams.set_params({})
    assert modes.margin(["A", "B"], "400G") == pytest.approx(expected, abs=0.01)


def test_it_shows_progress_and_stops_on_ctrl_c(tmp_path):
    seen = []

    def interrupt(progress):
        seen.append(progress.fraction or 0)
        if seen[-1] >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wp.Modes.from_gnpy(*written(tmp_path), progress=interrupt)
    assert len(set(seen)) > 2
    assert logging.getLogger("gnpy").propagate


def test_a_saved_file_is_whole_and_names_no_path(tmp_path):
    modes = wp.Modes.from_gnpy(*written(tmp_path))
    modes.save(tmp_path / "modes.json")
    assert wp.Modes.load(tmp_path / "modes.json") == modes == pickle.loads(pickle.dumps(modes))
    assert tmp_path.name not in (tmp_path / "modes.json").read_text()

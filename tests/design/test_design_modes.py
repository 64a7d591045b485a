"""Transceiver modes, from each of their sources."""

import json
import pickle
import random
from pathlib import Path

import pandas as pd
import pytest

import waveplace as wp

CLEAN = (("plug", 400, 6, 120, 22.5, None), ("card", 1200, 12, None, 1500, None))
DICTS = [
    {"name": "plug", "rate": "400G", "slots": 6, "reach": 120, "price": 22.5},
    {"name": "card", "rate": 1200, "slots": 12, "price": 1500},
]


@pytest.fixture
def load(tmp_path):
    def modes(text):
        (tmp_path / "modes.csv").write_text(text, "utf-8")
        return wp.Modes.load(tmp_path / "modes.csv").modes

    return modes


@pytest.mark.parametrize(
    "text",
    [
        "name,rate,slots,reach,price\nplug,400,6,120,22.5\ncard,1200,12,,1500\n",
        "Mode;Line rate;Width (GHz);Reach;Cost\nplug;400G;75;120 km;22,5 €\n"
        "card;1,2T;150;-;1.500 €\n",
        "Type,Tbps,Slots,Guard,Reach (m),Unit price\nplug,0.4,5,1,120000,$22.50\n"
        'card,1.2,10,2,unlimited,"$1,500"\n',
        "Price list,,,,\n\nname,rate,slots,reach,price\n,Gbps,,km,EUR\nplug,400,6,120,22.5\n,,,,\n"
        "card,1200,12,inf,1500\nNote: from the vendor,,,,\n",
        json.dumps(DICTS),
        json.dumps({"modes": DICTS}),
    ],
)
def test_every_spelling_gives_the_same_modes(load, text):
    assert load(text) == CLEAN


def test_python_objects_give_them_too():
    modes = wp.Modes(DICTS)
    for given in (DICTS, pd.DataFrame(DICTS), modes, modes.modes, modes.rows()):
        assert wp.Modes(given).modes == CLEAN


@pytest.mark.parametrize("name", ["saved.json", "saved.csv"])
def test_saved_modes_load_again(tmp_path, name):
    wp.Modes(DICTS).save(tmp_path / name)
    assert wp.Modes.load(tmp_path / name).modes == wp.Modes(tmp_path / name).modes == CLEAN


def test_stored_modes_open_whole():
    folder = Path(__file__).parents[1] / "stored/v5/new"
    assert wp.Modes.load(folder / "modes.json").modes == CLEAN
    assert pickle.loads((folder / "modes.pickle").read_bytes()).modes == CLEAN


def test_they_print_as_a_table():
    assert str(wp.Modes(DICTS)).splitlines()[-1].split() == [
        "card",
        "1,200",
        "12",
        "no",
        "limit",
        "1,500",
    ]


def test_only_the_rate_and_the_slots_are_needed(load):
    assert load("rate,slots\n100,4\n") == (("mode 1", 100, 4, None, 1, None),)


def test_an_empty_cell_among_filled_ones_gets_a_notice(load, caplog):
    assert load("rate,slots,reach,price\n100,4,,0\n400,6,90,\n")[1].price == 1
    assert "no reach on line 2" in caplog.text
    assert "no price on line 3" in caplog.text


def test_a_modulation_of_several_rates_is_named_with_each(load):
    modes = load("modulation,rate,slots\nQPSK,100,4\nQPSK,200,6\n16QAM,400,6\n")
    assert [mode.name for mode in modes] == ["100G QPSK", "200G QPSK", "16QAM"]


def test_an_elastic_gives_each_rate_in_each_useful_modulation():
    elastic = wp.Elastic([50, 100], {"QPSK": (2, 2000), "16QAM": (4, 500)}, guard=2)
    assert set(wp.Modes(elastic).modes) == {  # a slot carries 25 or 50 Gbps
        ("50G QPSK", 50, 4, 2000, 1, None),
        ("50G 16QAM", 50, 3, 500, 1, None),
        ("100G QPSK", 100, 6, 2000, 1, None),
        ("100G 16QAM", 100, 4, 500, 1, None),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rate,slots,price\n100,4,1\n400,6,-5\n", "line 3: The price -5 is negative.* 0 or more"),
        ("rate,slots,price\n100,4,inf\n", "line 2: The price inf"),
        ("rate,slots,price\n100,4,$1\n400,6,€5\n", "Convert them to one"),
        ("rate,slots,price per pair\n100,4,1\n", "one transceiver"),
        ("name,rate,slots\na,100,4\na,400,6\n", "line 3: .*'a' is repeated from line 2"),
        ("rate,slots\n100,37.5\n", "line 2: .*whole number.*GHz"),
        ("rate,slots\n100,0\n", "line 2: .*above 0"),
        ("rate,slots\n100,4\n,4\n", "line 3: 'rate' is missing"),
        ("rate,slots,reach\n100,4,0\n", "line 2: The reach is 0"),
        ("rate,slots,reach\n100,4,N/A\n", "line 2: The reach is 'N/A'.*empty for no limit"),
        ("name,rate\na,100\n", "column slots is missing"),
        ("name,slots\na,4\n", "column rate is missing"),
        ("rate,slots,raech\n100,4,500\n", "Did you mean 'reach'"),
        ("rate,slots,prise\n100,4,500\n", "Did you mean 'price'"),
        ("name,efficiency,reach\nQPSK,2,2000\n", r"Elastic\.load"),
        ("rate,slots\n", "no rows"),
        ("[]", "no modes"),
        ('{"format": "waveplace-cover"}', r"Cover\.load"),
    ],
)
def test_each_fault_has_its_message(load, text, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        load(text)


def test_a_damaged_file_is_read_or_refused(load):
    draw = random.Random(0)
    text = "Type,Rate,GHz,Guard,Reach,Cost\nplug,400G,75,1,120 km,$22.5\ncard,1.2T,150,1,,15\n"
    pieces = ["", ",", "\n", '"', "#", "-", "1e999", "1e308", "nan", "G", ";", " ", "0"]
    outcomes = set()
    for _ in range(300):
        start = draw.randrange(len(text))
        try:
            outcomes.add(
                bool(load(text[:start] + draw.choice(pieces) + text[start + draw.randrange(9) :]))
            )
        except wp.WaveplaceError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}

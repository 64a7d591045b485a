"""Tables of transceiver modes and of modulations."""

import json

import pytest

import waveplace as wp

HEADER = "name,maximum_length,spectral_efficiency"
LISTED = {
    "40": [{"QPSK": {"slots": 2, "reach": 2000}, "8QAM": {"slots": 1, "reach": 900.5}}],
    "100": [{"QPSK": {"slots": 4, "reach": 1800}}, {"16QAM": {"slots": 2, "reach": 400}}],
}
OUTRIGHT = {
    "QPSK": {40: (2, 2000), 100: (4, 1800)},
    "8QAM": {40: (1, 900.5)},
    "16QAM": {100: (2, 400)},
}
NESTED = {
    rate: {name: {"max_length": x["reach"], "slots_needed": x["slots"]} for name, x in named}
    for rate, groups in LISTED.items()
    for named in [[item for group in groups for item in group.items()]]
}


@pytest.fixture
def load(tmp_path):
    def read(content, **options):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "table.txt").write_text(text, "utf-8")
        return wp.Elastic.load(tmp_path / "table.txt", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER},minimum_osnr\nQPSK,2000,2,12.6\n8QAM,950,2.5,18.6",
        "\ufeffA\n\nEfficiency (b/s/Hz);Modulation;Reach (km)\r\n2;QPSK;2000\r\n2,5;8QAM;950\r\n",
        f"{HEADER}\n,km,b/s/Hz\nQPSK,2000,2\n8QAM,950,2.5\nTotal,2950,4.5",
        f"{HEADER}\nQPSK,2000,2\n{HEADER}\n8QAM,950,2.5\nQPSK,2000,2\n".replace(",", "\t"),
    ],
)
def test_a_table_gives_efficiencies(load, text):
    assert load(text) == wp.Elastic(modulations={"QPSK": (2, 2000), "8QAM": (2.5, 950)})


def test_a_worksheet_is_a_table(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in HEADER.split(","), ("QPSK", 2000, 2):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    assert wp.Elastic.load(tmp_path / "table.xlsx").modulations == {"QPSK": (2, 2000)}


@pytest.mark.parametrize(("document", "guard"), [(LISTED, 0), (NESTED, 1), ({"MINE": NESTED}, 1)])
def test_json_gives_slots_outright_and_fusion_adds_a_guard(load, document, guard, caplog):
    assert load(document) == wp.Elastic([40, 100], OUTRIGHT, guard=guard)
    assert load(document, guard=0).guard == 0
    assert load(document, rates={100: 2}, guard=1) == wp.Elastic({100: 2}, OUTRIGHT)
    assert not caplog.text


def test_one_of_several_tables_is_the_default_or_must_be_chosen(load):
    document = {"SHORT": {"40": NESTED["40"]}, "DEFAULT": NESTED}
    assert list(load(document).rates) == [40, 100]
    with pytest.raises(wp.WaveplaceError, match=r"A, B, with .*--elastic-table"):
        load({"A": NESTED, "B": NESTED})
    assert list(load(document, table="SHORT").rates) == [40]
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'SHORT'"):
        load(document, table="short")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,maximum_length\nQPSK,2000", "column slots is missing"),
        (f"{HEADER}\nQPSK,,2", "line 2: 'reach' is missing. Give a number"),
        (f"{HEADER}\nBPSK,9,1\nQPSK,5", "line 3: 'efficiency' is missing"),
        (f"{HEADER}\nBPSK,9,1\nQPSK", "line 3: 'efficiency' is missing"),
        (f"{HEADER}\nQPSK,-5,2", "line 2: 'reach' is -5"),
        (f"{HEADER}\n,5,2", "name is missing"),
        (f"{HEADER}\nQPSK,far,2", "'far' is not a number"),
        (f"{HEADER}\nQPSK,2,500,2", "more cells than the header"),
        (f"{HEADER}\nQPSK,5,2\nQPSK,6,2", "QPSK is listed twice"),
        (f"{HEADER},reach\nQPSK,5,2,6", "could each be"),
        (HEADER, "no rows"),
        ({"100": [{"QPSK": {"slots": 4}}]}, "column reach is missing"),
        ({"100": [{"QPSK": {"slots": None, "reach": 5}}]}, "100/QPSK: 'slots' is missing"),
        ({"100": [{"QPSK": {"slots": -4, "reach": 5}}]}, "100/QPSK: 'slots' is -4"),
        (
            {"A": {"100": {"QPSK": {"slots_needed": 4, "max_length": -1}}}},
            "A/100/QPSK: 'reach' is -1",
        ),
        (LISTED | {"200": []}, "200 lists no modulations"),
        ({"fast": LISTED["40"]}, "column rate is missing"),
        ({"100": [{"QPSK": [{"C": {"slots": 4, "reach": 5}}]}]}, "one band"),
        ({"nodes": [{"id": 1}]}, "column slots is missing"),
        ([], "lists no modulations"),
        ("name,slots,efficiency,reach\nQPSK,4,2,900", "column rate is missing"),
        ("name,rate,slots,reach\nQPSK,100,2.5,900", "slots of QPSK at 100 Gbps"),
        ("name,rate,slots,guard,reach\nQPSK,100,3,25,900", "in slots or in GHz"),
        (f"{HEADER},guard\nQPSK,900,2,1\n8QAM,500,3,2", "guard differs"),
        ('name,rate,slots,reach\nQPSK,100,3,"2,400"', "Remove the thousands separators"),
    ],
)
def test_a_faulty_table_is_explained(load, content, message):
    with pytest.raises(wp.WaveplaceError, match=f"table.txt: .*{message}"):
        load(content)


@pytest.mark.parametrize(
    "header", ["Mode,Optical reach in km,b/s/Hz", "Modulation type,maxReach,bitsPerSymbol"]
)
def test_other_headings(header, saved):
    assert wp.Elastic.load(saved(f"{header}\nQPSK,2500,2")).modulations == {"QPSK": (2, 2500)}


MODES = {"QPSK": {100: (3, 2400), 400: (10, 2000)}, "16QAM": {400: (6, 450)}}


@pytest.mark.parametrize(
    ("header", "rates", "sizes"),
    [
        ("name,rate,slots,reach", (100, 400), (3, 10, 6)),
        ("Modulation,Bit rate (Gbps),Slots,Reach (km)", (100, 400), (3, 10, 6)),
        ("Mode,Line rate,Channel spacing (GHz),Max. distance", ("100G", "400G"), (37.5, 125, 75)),
        ("Transceiver,Capacity (Tb/s),Bandwidth [GHz],km", (0.1, 0.4), (32, 118, "69 GHz")),
        ("format,Gbps,slot width,reach", (100, 400), (37.5, 125, 75)),
        ("name,dataRate,numSlots,maxReach", (100, 400), (3, 10, 6)),
    ],
)
def test_a_table_of_transceivers(load, header, rates, sizes):
    rows = [
        ["QPSK", rates[0], sizes[0], 2400],
        ["QPSK", rates[1], sizes[1], 2000],
        ["16QAM", rates[1], sizes[2], 450],
    ]
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    records = [dict(zip(header.split(","), row, strict=True)) for row in rows]
    for content in (text, records, {"name": "Ours", "modes": records}):
        assert load(content) == wp.Elastic([100, 400], MODES, guard=0)


@pytest.mark.parametrize(
    ("more", "first", "second", "options", "slots"),
    [
        ("slots,bits per symbol,baud rate,price", "12,2,64,9", "6,4,64,9", {}, [6, 12]),
        ("slots,guard", "12,1", "6,1", {}, [7, 13]),
        ("slots,guard slots", "12,2", "6,0", {}, [6, 14]),
        ("slots,guard", "12,2", "6,1", {"guard": 0}, [6, 12]),
        ("GHz,guard band (GHz)", "140,10", "70,10", {}, [7, 12]),
        ("GHz", "150", "75", {"slot_width": 6.25}, [12, 24]),
        ("GHz,slot width", "150,6.25", "75,6.25", {}, [12, 24]),
        ("slots incl. guard,guard", "12,1", "6,1", {}, [6, 12]),
        ("slots without guard,code rate", "12,0.8", "6,0.8", {}, [7, 13]),
        ("efficiency", "2", "4", {}, [9, 17]),
    ],
)
def test_a_tables_own_slots_and_guard_count(load, more, first, second, options, slots):
    text = f"name,rate,reach,{more}\nQPSK,400,3000,{first}\n16QAM,400,600,{second}"
    assert [each.slots for each in load(text, **options)._formats(400)] == slots


@pytest.mark.parametrize(
    ("content", "guard"),
    [
        ([{"name": "QPSK", "maximum_length": 2000, "spectral_efficiency": 2}], 1),
        ({"QPSK": {"reach": 2000, "efficiency": 2}}, 1),
        ({"guard": 2, "formats": [{"name": "QPSK", "reach": 2000, "efficiency": 2}]}, 2),
        (f"{HEADER},guard\nQPSK,2000,2,0", 0),
        (f"{HEADER},bit rate\nQPSK,2000,2,25", 1),
        ("name,Gbps per slot,reach\nQPSK,25,2000", 1),
    ],
)
def test_other_lists_of_efficiencies(load, content, guard):
    assert load(content) == wp.Elastic(modulations={"QPSK": (2, 2000)}, guard=guard)


def test_modes_need_no_names(load):
    assert load("rate,slots,reach\n100,3,7.005E+02").modulations == {"mode 1": {100: (3, 700.5)}}

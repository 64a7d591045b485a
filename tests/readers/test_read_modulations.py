"""The three shapes of a table of modulations."""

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


@pytest.mark.parametrize("document", [LISTED, NESTED, {"MINE": NESTED}])
def test_json_gives_slots_outright(load, document, caplog):
    assert load(document) == wp.Elastic([40, 100], OUTRIGHT, guard=0)
    assert load(document, rates={100: 2}, guard=1) == wp.Elastic({100: 2}, OUTRIGHT)
    assert not caplog.text


def test_one_of_several_tables_is_chosen_openly(load, caplog):
    document = {"SHORT": {"40": NESTED["40"]}, "DEFAULT": NESTED}
    assert list(load(document).rates) == [40, 100]
    assert "read DEFAULT" in caplog.text
    assert list(load(document, table="SHORT").rates) == [40]
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'SHORT'"):
        load(document, table="short")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,maximum_length\nQPSK,2000", "column spectral_efficiency is missing"),
        (f"{HEADER}\nQPSK,,2", "line 2: The maximum_length of QPSK is missing. Give a number"),
        (f"{HEADER}\nBPSK,9,1\nQPSK,5", "line 3: The spectral_efficiency of QPSK is missing"),
        (f"{HEADER}\nBPSK,9,1\nQPSK", "line 3: The spectral_efficiency of QPSK is missing"),
        (f"{HEADER}\nQPSK,-5,2", "maximum_length of QPSK is -5"),
        (f"{HEADER}\n,5,2", "name is missing"),
        (f"{HEADER}\nQPSK,far,2", "'far' is not a number"),
        (f"{HEADER}\nQPSK,2,500,2", "more cells than the header"),
        (f"{HEADER}\nQPSK,5,2\nQPSK,6,2", "QPSK is listed twice"),
        (f"{HEADER},reach\nQPSK,5,2,6", "could each be"),
        (HEADER, "no rows"),
        ({"100": [{"QPSK": {"slots": 4}}]}, "QPSK at 100 Gbps: The entry reach is missing"),
        ({"100": [{"QPSK": {"slots": None, "reach": 5}}]}, "entry slots is missing"),
        ({"100": [{"QPSK": {"slots": -4, "reach": 5}}]}, "slots of QPSK at 100 Gbps is -4"),
        ({"A": {"100": {"QPSK": {"slots_needed": 4, "max_length": -1}}}}, "reach of QPSK at 100"),
        (LISTED | {"200": []}, "rate 200 lists no modulations"),
        ({"fast": LISTED["40"]}, "'fast'"),
        ({"100": [{"QPSK": [{"C": {"slots": 4, "reach": 5}}]}]}, "one band"),
        ({"nodes": [{"id": 1}]}, "no table of modulations"),
        ([], "no table of modulations"),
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

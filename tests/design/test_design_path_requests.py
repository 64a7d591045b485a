"""GNPy's path requests and its sheet Service, as the services of a design."""

import importlib.util
import json
from pathlib import Path

import openpyxl
import pytest

import waveplace as wp
from waveplace._design.request import checked_request

MODES = [{"name": "slow", "rate": 100, "slots": 4}, {"name": "fast", "rate": 400, "slots": 6}]
HEADINGS = [
    *("route id", "Source", "Destination", "TRX type", "Mode", "System: spacing"),
    *("System: input power (dBm)", "System: nb of channels", "routing: disjoint from"),
    *("routing: path", "routing: is loose?", "path bandwidth"),
]
SHEET = [
    [*[None] * 8, "optional", "a list of nodes"],
    HEADINGS,
    [0, "Bern", "Chur", "Acme", None, 50, 1, 80, None, None, None, 100],
    [None, "Bern", "Sion", "Acme", None, 50, None, None, None, None, None, 100],
    ["7b", "Sion", "Chur", "Acme", "slow", 75, None, None, 0, "Sion | Bern", "no", 600],
]
EXPECTED = [("0", "Bern", "Chur", 100), ("7b", "Sion", "Chur", 300), ("7b #2", "Sion", "Chur", 300)]


def request(name, source, target, bits, bidirectional=True, **wanted):
    return {
        "request-id": name,
        "source": f"trx {source}",
        "destination": f"trx {target}",
        "bidirectional": bidirectional,
        "path-constraints": {"te-bandwidth": {"path_bandwidth": bits, **wanted}},
    }


@pytest.fixture
def read(tmp_path):
    (tmp_path / "net.csv").write_text("source,target,km\nBern,Chur,200\nBern,Sion,100\n")

    def services(given, network=tmp_path / "net.csv", modes=MODES, **options):
        if not isinstance(given, Path):
            document = {"path-request": given} if isinstance(given, list) else given
            given = tmp_path / "requests.json"
            given.write_text(json.dumps(document))
        found = checked_request(wp.load(network), 96, given, modes=modes, **options)
        return [service[:4] for service in found.services]

    return services


def test_json_plain_and_wrapped(read, caplog):
    plain = [request(0, "Bern", "Chur", 100e9), request("7b", "Sion", "Chur", 600e9)]
    assert read(plain) == EXPECTED
    assert "7b into 2 of 300 Gbps" in caplog.text
    assert "does not keep to" not in caplog.text
    as_text = [
        request("0", "Bern", "Chur", "100000000000.0"),
        request("7b", "Sion", "Chur", "6e11"),
    ]
    assert read({"gnpy-path-computation:services": {"path-request": as_text}}) == EXPECTED


def test_the_sheet_in_a_workbook_and_as_text(read, tmp_path, caplog):
    book = openpyxl.Workbook()
    for title, rows in (("Links", [["Node A", "Node Z"], ["Bern", "Chur"]]), ("Service", SHEET)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx") == EXPECTED
    assert "the route of request 7b; the disjointness of request 7b;" in caplog.text
    lines = (",".join("" if x is None else str(x) for x in row) for row in SHEET)
    (tmp_path / "sheet.csv").write_text("\n".join(lines))
    assert read(tmp_path / "sheet.csv") == EXPECTED


def test_a_notice_names_what_is_not_kept(read, caplog):
    free, fixed = ({"effective-freq-slot": [{"N": n, "M": None}]} for n in (None, 0))
    route = {"explicit-route-objects": {"route-object-include-exclude": [{"index": 0}]}}
    requests = [
        request("a", "Bern", "Chur", 1e11, trx_mode="slow", **free),
        request("b", "Bern", "Chur", 1e11, **fixed),
        request("c", "Bern", "Chur", 1e11) | route,
        request("d", "Bern", "Chur", 1e11),
        request(
            "e", "Bern", "Chur", 1e11, trx_mode=[None], **{"effective-freq-slot": [{"N": [None]}]}
        ),
    ]
    read({"path-request": requests, "synchronization": [{"svec": {"request-id-number": ["d"]}}]})
    assert (
        "the transceiver or mode of request a; the route of request c; the disjointness of "
        "request d; the slots of request b."
    ) in caplog.text


def test_directions(read, caplog):
    one_way = [request("a", "Bern", "Chur", 1e11, bidirectional=False)]
    assert read(one_way, duplex=False) == [("a", "Bern", "Chur", 100)]
    assert "carried both ways" not in caplog.text
    assert read(one_way) == [("a", "Bern", "Chur", 100)]
    assert "carried both ways" in caplog.text
    with pytest.raises(wp.WaveplaceError, match="marked two-way"):
        read([request("a", "Bern", "Chur", 1e11)], duplex=False)


def test_no_bandwidth_and_no_modes(read, caplog):
    unrated = [request("a", "Bern", "Chur", 0), request("b", "Bern", "Chur", None)]
    assert [rate for *_, rate in read(unrated)] == [100, 100]
    assert read([request("a", "Bern", "Chur", 9e11)], modes=None) == [("a", "Bern", "Chur", 900)]
    assert "each request takes one wavelength" in caplog.text


def test_a_transceiver_is_known_by_its_roadm_where_the_city_differs(read, tmp_path):
    elements = [
        {"uid": f"roadm {uid}", "type": "Roadm", "metadata": {"location": {"city": city}}}
        for uid, city in (("BRN", "Bern"), ("CHR", "Chur"))
    ]
    ends = [("roadm BRN", "roadm CHR"), ("roadm CHR", "roadm BRN")]
    ends += [("trx 1", "roadm CHR"), ("trx 2", "roadm BRN")]
    elements += [{"uid": uid, "type": "Transceiver"} for uid in ("trx 1", "trx 2")]
    connections = [{"from_node": a, "to_node": b} for a, b in ends]
    (tmp_path / "net.json").write_text(
        json.dumps({"elements": elements, "connections": connections})
    )
    for pair in (("1", "2"), ("CHR", "BRN")):
        found = read([request("a", *pair, 1e11)], tmp_path / "net.json")
        assert found == [("a", "Chur", "Bern", 100)]


@pytest.mark.parametrize(
    ("requests", "message"),
    [
        ([], "lists no requests"),
        (["a"], 'entry 1: A path request needs a "source"'),
        ([request("a", "Bern", "Chur", 100)], "it is in bit/s. For Gbps, write 100e9"),
        ([request("a", "Bern", "Chur", -1e11)], "entry 1: The path_bandwidth"),
        ([request("a", "Bern", "Chur", 1e300)], "channels, which is the limit"),
        ([request("a", "Bern", "Zug", 1e11)], "no node 'trx Zug'"),
        ([request("a", "Bern", "Chur", 1e11)] * 2, "The name 'a' is repeated"),
    ],
)
def test_refusals(read, requests, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        read(requests)


@pytest.mark.parametrize("topology", ["meshTopologyExampleV2.json", "meshTopologyExampleV2.xls"])
@pytest.mark.parametrize(
    "name", ["meshTopologyExampleV2_services.json", "meshTopologyExampleV2.xls"]
)
def test_gnpys_own_examples(read, topology, name):
    gnpy = importlib.util.find_spec("gnpy") or pytest.skip("GNPy is not installed")
    folder = Path(gnpy.origin).parent / "example-data"
    found = read(folder / name, folder / topology)
    assert found[1] == ("1", "Brest_KLA", "Vannes_KBE", 200)
    rates = {"0": 100, "1": 200, "3": 60, "4": 150, "5": 20, "6": 300, "7": 400, "7b": 400}
    assert {name: rate for name, *_, rate in found} == rates

"""Services are read as planners keep them, or refused with the row and the cure."""

import itertools
import json
import math
import random

import openpyxl
import pandas as pd
import pytest

import waveplace as wp
from waveplace._design.request import checked_request

NODES = ["Bern", "Basel", "Zürich", "St Gallen"]
LINKS = [*itertools.pairwise(NODES), *itertools.pairwise(reversed(NODES))]
NETWORK = wp.Network(nodes=NODES, links=LINKS, lengths=dict.fromkeys(LINKS, 100))
MODES = [{"rate": 100, "slots": 4}, {"rate": 1200, "slots": 12}]
CLEAN = [("a", "Bern", "Basel", 100), ("a #2", "Bern", "Basel", 100), ("b", "Zürich", "Bern", 1200)]
DICTS = [
    {"name": "a", "source": "Bern", "target": "Basel", "rate": 100, "count": 2},
    {"name": "b", "source": "Zürich", "target": "Bern", "rate": "1.2T"},
]


@pytest.fixture
def read(tmp_path):
    def services(given, network=NETWORK, **options):
        if isinstance(given, str):
            (tmp_path / "services.csv").write_text(given, "utf-8")
            given = tmp_path / "services.csv"
        return checked_request(network, 96, given, **options).services

    return services


def brief(services):
    return [service[:4] for service in services]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "name,source,target,rate,count\na,Bern,Basel,100,2\nb,Zürich,Bern,1200,\n",
        "name,source,target,rate\na,Bern,Basel,100\na #2,Bern,Basel,100\nb,Zürich,Bern,1200\n",
        "Circuit ID;A-end;Z-end;Speed;Qty\na;Bern;Basel;100GE;2\nb;Zürich;Bern;1,2T;1\n",
        "To\tFrom\tService\tRate (Tbps)\tQuantity\nbasel\tBERN\ta\t0.1\t2\n"
        "bern\tzürich\tb\t1.2\t1\n",
        "id|src|dst|Mbps|# of circuits\na|Bern|Basel|100000|2\nb|Zürich|Bern|1200000|1\n",
        "name,from,to,rate,count\n,,,Tb/s,\na,Bern,Basel,100 Gbps,2\nb,Zürich,Bern,1.2,1\n",
        "name,from,to,rate,unit,count\na,Bern,Basel,100,Gbps,2\nb,Zürich,Bern,1.2,Tbps,1\n",
        "Name,From,To,Interface,Count\na,Bern,Basel,100GbE,2\nb,Zürich,Bern,1200G,1\n",
        "#,Name,From,To,Gbps,Qty,Total Gbps\n1,a,Bern,Basel,100,2,200\n"
        "2,b,Zürich,Bern,1200,1,1200\n",
        "Orders,,,,\n\nName,From,To,Rate,Qty\na,Bern,Basel,100G,2\nSubtotal west,,,,2\n,,,,\n"
        "b,Zürich,Bern,1200G,1\nTotal,,,1400G,3\nNote: prices to follow,,,,\n",
        "name,from,to,rate,count,status,country\na,Bern,Basel,100,2,planned,CH\n"
        "b,Zürich,Bern,1200,1,live,CH\nc,Bern,Chur,100,0,live,CH\nd,Bern,Basel,100,1,cancelled,CH\n",
        "name,from,to,rate,2027\na,Bern,Basel,100,2\nb,Zürich,Bern,1200,1\nc,Bern,Basel,100,\n",
        "Name,From,To,Service,Count\na,Bern,Basel,100G,2\nb,Zürich,Bern,1.2T,1\n",
        json.dumps(DICTS),
        json.dumps({"services": DICTS, "modes": MODES}),
    ],
)
def test_every_spelling_gives_the_same_services(read, text):
    assert brief(read(text, modes=MODES)) == CLEAN


def test_python_objects_give_them_too(read):
    frame = pd.DataFrame(DICTS)
    for given in (DICTS, iter(DICTS), frame, frame.set_index("name"), frame.to_dict("records")):
        assert brief(read(given)) == CLEAN


def test_labels_need_not_be_text(read):
    links = [((0, 1), 7), (7, (0, 1))]
    network = wp.Network(nodes=[(0, 1), 7], links=links)
    assert read([{"source": 7, "target": (0, 1)}], network)[0][1:3] == (7, (0, 1))


def test_one_workbook_holds_links_services_and_modes(read, tmp_path):
    path = workbook(
        tmp_path / "plan.xlsx",
        Cards=[["Name", "Rate", "Slots", "Reach", "Cost"], ["big", "1.2T", 12, 500, 9.5]],
        Links=[["From", "To", "km", "Slots"], *([a, b, 80, 96] for a, b in LINKS[:3])],
        Orders=[["Orders"], [], list(DICTS[0]), *(list(x.values()) for x in DICTS)],
    )
    request = checked_request(wp.load(path), None, path, modes=path)
    assert brief(request.services) == CLEAN
    assert request.modes == (("big", 1200, 12, 500, 9.5, None),)
    assert set(request.lengths) == {80}


def test_a_workbook_may_have_a_sheet_for_each_year(read, tmp_path):
    sheets = {
        f"Services_{x}": [["From", "To", "Qty"], ["Bern", "Basel", x - 2025]] for x in (2027, 2028)
    }
    path = workbook(tmp_path / "plan.xlsx", **sheets)
    assert len(read(path, year=2028)) == 3
    with pytest.raises(wp.WaveplaceError, match=r"Services 2027, Services 2028.*--year"):
        read(path)


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Rate,2027,2028,Total\nBern,Basel,100G,1,2,3\nBern,Zürich,400G,1,,1\n",
        "Node 1,Node 2,Rate,2027,2028\nBern,Basel,100G,1,2\nBern,Zürich,400G,1,0\n",
        "A-end,Z-end,Rate,Qty FY2027,Qty FY2028\nBern,Basel,100G,1,2\nBern,Zürich,400G,1,-\n",
        "From,To,100G 2027,400G 2027,100G 2028,400G 2028\nBern,Basel,1,,2,\nBern,Zürich,,1,,\n",
        "From,To,Gbps 2027,Gbps 2028\nBern,Basel,100,100\nBern,Basel,,100\nBern,Zürich,400,0\n",
        "From,To,2027,2028\nBern,Basel,100G,100G\nBern,Basel,,100G\nBern,Zürich,400G,\n",
        "Year,From,To,Rate,Qty\n2027,Bern,Basel,100,1\n2027,Bern,Zürich,400,1\n2028,Bern,Basel,100,2\n",
    ],
)
def test_a_year_is_chosen_and_never_guessed(read, text):
    first, second = ([x.name for x in read(text, year=year)] for year in (2027, "2028"))
    assert first == ["Bern-Basel 100G", "Bern-Zürich 400G"]
    assert second == ["Bern-Basel 100G", "Bern-Basel 100G #2"]
    for year in (None, 2029):
        with pytest.raises(wp.WaveplaceError, match=r"2027, 2028.*--year"):
            read(text, year=year)


def test_names_outlast_higher_counts_and_another_order(read):
    draw = random.Random(0)
    for _ in range(30):
        rows = [
            {
                "name": draw.choice(["", "", f"s{number}"]),
                "source": "Bern",
                "target": draw.choice(NODES[1:3]),
                "rate": draw.choice([100, 400]),
                "max_length": draw.choice([None, 900]),
                "count": draw.randint(1, 3),
            }
            for number in range(8)
        ]
        later = [row | {"count": row["count"] + draw.randint(0, 2)} for row in rows]
        draw.shuffle(later)
        before, after = read(rows), read(later)
        assert len({x.name for x in after}) == sum(row["count"] for row in later)
        assert set(before) <= set(after)


def test_a_name_that_is_given_is_never_taken_by_another(read):
    services = read("name,from,to,count\nx,Bern,Basel,2\nx #2,Bern,Zürich,1\n")
    assert [(x.name, x.target) for x in services] == [
        ("x", "Basel"),
        ("x #3", "Basel"),
        ("x #2", "Zürich"),
    ]


def test_a_service_without_a_rate_takes_the_lowest(read, caplog):
    rows = [{"source": "Bern", "target": "Basel"}]
    assert read(rows)[0].rate is None
    assert read(rows, modes=MODES)[0].rate == 100
    assert "no rate on entry 1" in caplog.text


def test_a_length_limit_is_in_km(read):
    text = "from,to,Max distance (miles)\nBern,Basel,100\nBern,Basel,90 km\nBern,Basel,\n"
    assert [x.max_length for x in read(text)] == [160.9344, 90, None]


@pytest.mark.parametrize("word", ["none", "", "-", "No", "Unprotected", "not protected", "1+0"])
def test_spellings_of_no_protection(read, word):
    assert read(f"from,to,Protection type\nBern,Basel,{word}\n")[0].protection == "none"


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        ("1 + 1", "1+1"),
        ("Dedicated protection", "1+1"),
        ("Restoration", "restore"),
        ("restorable", "restore"),
    ],
)
def test_spellings_of_protection(read, word, meaning):
    assert read(f"from,to,protection\nBern,Basel,{word}\n")[0].protection == meaning
    assert read(f"from,to,SLA\nBern,Basel,{word}\nBern,Basel,\n")[0].protection == meaning


def test_other_columns_are_named_in_a_notice(read, caplog):
    read(
        "from,to,Customer,Date,Cost 2027\nBern,Basel,ACME,2027-01-05,3\nBern,Basel,X,2027-02-01,4\n"
    )
    assert "Ignored columns 'Customer', 'Date', 'Cost 2027'" in caplog.text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("from,to\nBern,Basel\nBern,Basle\n", "line 3: .*no node 'Basle'. Did you mean 'Basel'"),
        ("from,to\nBern,Basel\nBern,bern\n", "line 3: Both ends are 'Bern'"),
        ("from,to,rate\nBern,Basel,100\nBern,,100\n", "line 3: .*two nodes"),
        ("name,from,to\nTotal Oil,Bern,\nb,Bern,Basel\n", "line 2: .*two nodes"),
        ("name,from,to\na,Bern,Basel\na,Bern,Zürich\n", "line 3: .*'a' is repeated from line 2"),
        ("from,to,rate\nBern,Basel,1.6T\n", "line 2: No mode carries .*1600 Gbps.* Add a faster"),
        ("from,to,rate\nBern,Basel,-100\n", "line 2: The rate is -100"),
        ("from,to,rate\nBern,Basel,OTU4\n", "line 2: 'OTU4' .*100G"),
        ("from,to,rate\nBern,Basel,2x100G\n", "line 2: '2x100G'"),
        ('from,to,rate\nBern,Basel,"1,200"\n', "line 2: .*thousands"),
        ("from,to,count\nBern,Basel,1.5\n", "line 2: .*whole number"),
        ("from,to,count\nBern,Basel,-1\n", "line 2: .*whole number"),
        ("from,to,count\nBern,Basel,two\n", "line 2: 'two' is not a number"),
        ("from,to,count\nBern,Basel,1000000\nBern,Basel,1e300\n", "line 3: .*1,000,000 services"),
        ("from,to,count\nBern,Basel,0\n", "no services"),
        ("from,to,2027\nBern,Basel,\n", "no services"),
        ("from,to\n", "no rows"),
        ("Bern,Basel\nBern,Zürich\n", "Name them source and target"),
        ("from,to,max_length\nBern,Basel,0\n", "line 2: The max_length is 0"),
        ("from,to,protection\nBern,Basel,yes\n", r"line 2: .*none, 1\+1 or restore"),
        ("from,to,direction\nBern,Basel,one-way\n", "line 2: .*duplex=False"),
        ("from,to,cuont\nBern,Basel,2\n", "Did you mean 'count'"),
        ("from,to,raet\nBern,Basel,400\n", "Did you mean 'rate'"),
        ("from,to,max_lenght\nBern,Basel,400\n", "Did you mean 'max_length'"),
        ("from,to,protecton\nBern,Basel,none\n", "Did you mean 'protection'"),
        ("from,to,demand\nBern,Basel,3\n", "Head it rate .* or count"),
        ("from,to,qty,Total Gbps\nBern,Basel,3,300\n", "Gbps of one service"),
        ("from,to,New 2027\nBern,Basel,3\n", "year alone"),
        ("from,to,qty,2027\nBern,Basel,3,2\n", "'qty' and .*2027.* could each be the count"),
        ("from,to,rate,speed\nBern,Basel,100,400\n", "could each be the rate"),
        ('{"path-request": [{"source": "Bern", "target": "Basel"}]}', 'a "destination"'),
        ('// orders\n[{"source": "Bern", "target": "Basel"}]', "line 1: The JSON is broken"),
        ([], "no services"),
        (None, "a file, a DataFrame or a list of dicts"),
        (DICTS[0], "a file, a DataFrame or a list of dicts"),
        ([("Bern", "Basel")], "entry 1: .*as a dict"),
        ([DICTS[0], {}], "entry 2: .*empty"),
        ([DICTS[0], {"target": "Bern"}], "entry 2: .*two nodes"),
        ([DICTS[0], {"source": "Bern", "target": "Basel", "rte": 400}], "Did you mean 'rate'"),
        ([DICTS[0], {"source": "Bern", "target": "Basel", "Gbps": 400}], "could each be the rate"),
        ([DICTS[0] | {"rate": math.inf}], "entry 1: The rate is inf"),
    ],
)
def test_each_fault_has_its_message(read, given, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        read(given, modes=MODES)


def test_a_year_that_the_file_lacks_is_refused(read):
    with pytest.raises(wp.WaveplaceError, match="Nothing here is for the year 2027"):
        read(DICTS, year=2027)


def test_a_node_outside_the_largest_component_is_refused(read):
    network = wp.Network(nodes=[*NODES, "Chur"], links=LINKS).largest_component()
    with pytest.raises(wp.WaveplaceError, match=r"line 2: .*'Chur'"):
        read("from,to\nBern,Chur\n", network)


def test_a_damaged_file_is_read_or_refused(read):
    draw = random.Random(0)
    text = "Name,From,To,Rate,2027,2028,Max km,Protection\na,Bern,Basel,100G,1,2,900,none\n"
    text += "b,Basel,Zürich,400,,3,,\nTotal,,,,1,5,,\n"
    pieces = ["", ",", "\n", '"', "#", "-", "1e999", "nan", "G", "2027", ";", " ", "100G"]
    outcomes = set()
    for _ in range(300):
        start = draw.randrange(len(text))
        damaged = text[:start] + draw.choice(pieces) + text[start + draw.randrange(9) :]
        try:
            outcomes.add(bool(read(damaged, modes=MODES, year=2028)))
        except wp.WaveplaceError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}

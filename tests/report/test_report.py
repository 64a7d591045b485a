"""One report, and its views as text and as HTML."""

import html
import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import networkx as nx
import pytest
from helpers import run

import waveplace as wp
from waveplace import _core
from waveplace._output.record import ItsProblem, Record
from waveplace._records.forms import Interval, Sites
from waveplace._report import (
    Code,
    Figure,
    Picture,
    Report,
    Table,
    Verdict,
    as_fragment,
    as_page,
    as_text,
)

NAME = "<b>[red]x\x1b[2J{{1+1}}"
SPELT = NAME.replace("\x1b", "\\x1b")


def words_of(markup):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", markup, flags=re.S)).split()


def test_text_has_facts_tables_and_notes_and_nothing_that_is_empty():
    rows = [{"Site": "A", "Note": "", "Cost": Figure(1234, "1,234")}, {"Site": "B", "Cost": 0}]
    parts = [Table("None", []), Table("Bill", rows), "One.", "", "Two.", "One.", Report(title="No")]
    report = Report({"Sites": ["A", "B"], "Fibres": [], "Count": 0, "Gap": None}, parts)
    assert as_text(report).splitlines() == [
        "Sites  A, B",
        "Count  0",
        "",
        "Bill",
        "Site   Cost",
        "───────────",
        "A     1,234",
        "B         0",
        "",
        "One.",
        "Two.",
    ]


def test_wide_letters_keep_their_column_within_its_width():
    rows = [{"Site": "東京 大阪 名古屋", "N": 1}, {"Site": "Kyoto", "N": 22}]
    assert as_text(Report(parts=[Table("", rows)]), width=17).splitlines()[2:] == [
        "東京 大阪       1",
        "名古屋",
        "Kyoto          22",
    ]


def test_joined_reports_keep_the_first_place_of_a_fact():
    joined = Report({"A": 1, "B": 2}, ["One."]) + Report({"C": 3, "A": 4}, ["Two.", "One."])
    assert (list(joined.facts.items()), joined.parts) == (
        [("A", 4), ("B", 2), ("C", 3)],
        ["One.", "Two."],
    )


def test_a_short_report_says_what_it_cut():
    report = Report({"Sites": list(range(30))}, [Table("All", [{"N": n} for n in range(1000)])])
    text = as_text(report.shortened())
    assert "23, 24 and 5 more" in text
    assert "All (the first 25 of 1,000 rows)" in text
    assert text.split()[-1] == "24"


def test_a_name_stays_text_in_every_place():
    section = Report({NAME: NAME}, [Table(NAME, [{NAME: NAME}]), NAME], NAME)
    report = Report({"Verdict": Verdict(NAME, True)}, [section], NAME)
    assert as_text(report).count(SPELT) == words_of(as_fragment(report)).count(SPELT) == 9
    page = as_page(Report(parts=[report, Picture(b"", '"><b>'), Code("<b>")], title=NAME))
    assert "<b>" not in page
    assert "default-src 'none'" in page


class Stop(NamedTuple):
    site: str
    spare_units: int


class Tour(Record):
    converters: Sites
    interval: Interval
    best_cost: float
    units: Mapping[Hashable, int]
    first: Stop
    stops: tuple[Stop, ...]
    problem: ItsProblem
    _secret: str = "hidden"


def test_a_new_record_has_a_report_from_its_fields_alone(ibaraki):
    tour = Tour(
        converters=("A", "B"),
        interval=(0.1, 0.2),
        best_cost=1 / 3,
        units={"A": 2},
        first=Stop("B", 1),
        stops=(Stop("A", 7),),
        problem=ibaraki,
    )
    network, *lines = (" ".join(line.split()) for line in str(tour).splitlines())
    assert network.startswith("Network ibaraki: 14 nodes, 3 wavelengths")
    assert [line for line in lines if line.strip("─")] == [
        "Converters A, B",
        "Interval 0.1 to 0.2",
        "Best cost 0.333333",
        "Units A: 2",
        "First site: B, spare_units: 1",
        "Stops",
        "Site Spare units",
        "A 7",
    ]


@pytest.fixture(scope="module")
def problem():
    return wp.Problem(wp.Network.from_networkx(nx.path_graph(["A", NAME, "C"])), 4, 0.5)


@pytest.mark.parametrize(
    "make",
    [
        lambda problem: wp.solve(problem, 1),
        lambda problem: wp.sweep(problem, 1),
        lambda problem: wp.fewest_converters(problem, 0.1),
        lambda problem: wp.plan(problem, 0.5, k=1, site_cost=3, time_limit=2),
        lambda problem: wp.curve(problem, k=1, loads=[3], precision=0.5),
        lambda problem: wp.cuts(problem, calls=100),
        lambda problem: wp.simulate(problem, [NAME], pools=1, calls=1000),
        lambda problem: wp.compare(problem, [[], [NAME]], calls=1000),
        lambda problem: wp.capacity(problem, target=0.1),
    ],
    ids=["solve", "sweep", "fewest", "plan", "curve", "cuts", "simulate", "compare", "capacity"],
)
def test_str_and_a_notebook_say_the_same_and_simulate_nothing(make, problem, monkeypatch):
    found = make(problem)
    if isinstance(found, wp.Result):
        assert found.simulated  # the one short run, which is made on first use
    monkeypatch.setattr(_core, "Simulator", None)
    text = str(found)
    assert "\x1b" not in text
    words = text.replace("─", "").replace("Verdict ", "").split()  # HTML sets a verdict apart
    assert sorted(words) == sorted(words_of(found._repr_html_()))


def test_a_command_prints_what_its_result_does(tmp_path):
    path = (tmp_path / "plan.json").as_posix()
    done = run(f"plan ibaraki -F 8 --total-load 20 --target 2% --time-limit 2 -o {path}")
    assert done.stdout == f"{wp.Plan.load(path)}\n"

"""Small tables are the easiest to mistake for one another: random ones must never be misread.

WAVEPLACE_TABLES sets how many of each layout are tried, and WAVEPLACE_TABLES_SEED which.
"""

import itertools
import logging
import os
import random

import pytest

import waveplace as wp

COUNT = int(os.environ.get("WAVEPLACE_TABLES", "300"))
SEED = int(os.environ.get("WAVEPLACE_TABLES_SEED", "7"))
TOWNS = ["Bern", "Basel", "New York", "Oslo", "Lyon", "Graz", "São Paulo", "Kobe"]
HEADINGS = ["source", "target", "length", "from", "to", "name", "load", "lat", "lon", "x", "y"]
POOLS = [
    TOWNS,
    [f"Node {n}" for n in range(1, 9)],
    [f"Site {letter}" for letter in "ABCDEFGH"],
    list("ABCDEFGH"),
    list("XYZUVSTD"),
    [str(n) for n in range(8)],
    [str(n) for n in range(1, 9)],
    [str(n) for n in range(101, 109)],
    [f"{n:03}" for n in range(1, 9)],
    ["Bern", "101", "Basel", "12", "Oslo", "7", "Hub", "001"],
    ["NA", "inf", "SUM", "X", "Total", "All", "nan", "AMS"],
    [*HEADINGS, *TOWNS[:3]],
]


def random_network(rng):
    size, pool = rng.randint(3, 8), rng.choice(POOLS)
    names = pool[:size] if rng.random() < 0.5 else rng.sample(pool, size)
    pairs = {(rng.randrange(i), i) for i in range(1, size)}
    pairs |= {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.25}
    lengths = rng.choice([[None], range(5, 14), range(100, 999), [0.5, 12.25, 70]])
    return names, {(names[a], names[b]): rng.choice(lengths) for a, b in sorted(pairs)}


def random_demands(names, rng):
    loads, share = rng.choice([range(1, 10), [0.5, 2.25, 70]]), rng.choice([0.4, 1])
    pairs = [pair for pair in itertools.permutations(names, 2) if rng.random() < share]
    return {pair: rng.choice(loads) for pair in pairs or [tuple(names[:2])]}


def as_list(names, values, rng, third):
    rows = [[a, b] if value is None else [a, b, value] for (a, b), value in values.items()]
    if rng.random() < 0.5:
        rng.shuffle(rows)
    ends = rng.choice([None, None, ["source", "target"], ["From", "To"], ["Node A", "Node Z"]])
    if rows[0] in (["source", "target"], ["from", "to"]):
        ends = ends or ["From", "To"]  # without it, this would be another network's headed list
    return ([[*ends, third][: len(rows[0])]] if ends else []) + rows, names


def as_matrix(names, values, rng, third):
    if third == "km":
        values = {pair: km or 1 for (a, b), km in values.items() for pair in ((a, b), (b, a))}
    labels = rng.choice(["both", "top", "side", "none"])
    none = rng.choice([0, 0, "-"] + [-1] * (third == "km"))
    rows = [[values.get((a, b), none if a != b else 0) for b in names] for a in names]
    if labels in ("both", "side"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if labels in ("both", "top"):
        rows.insert(0, [rng.choice(["", "node"])] * (labels == "both") + names)
    return rows, [str(i + 1) for i in range(len(names))] if labels == "none" else names


def as_text(rows, rng):
    mark = rng.choice(",;\t ")
    cells = [[f'"{c}"' if mark in str(c) else str(c) for c in row] for row in rows]
    return rng.choice(["", "", "Backbone\n"]) + "\n".join(map(mark.join, cells))


def links_case(lay_out, rng):
    names, links = random_network(rng)
    rows, labels = lay_out(names, links, rng, "km")
    label = dict(zip(names, labels, strict=True))

    def read(path):
        network = wp.load(path)
        return {frozenset(link): network.lengths.get(link) for link in network.links}

    return rows, read, {frozenset(map(label.get, pair)): km for pair, km in links.items()}


def traffic_case(lay_out, rng):
    names, links = random_network(rng)
    if all(name[-1].isdigit() for name in names):  # unlabelled rows go by node number
        names = sorted(names)
    network, demands = wp.Network(nodes=names, links=list(links)), random_demands(names, rng)
    rows, _ = lay_out(names, demands, rng, "load")
    return rows, lambda path: wp.load_traffic(path, network), demands


def sites_case(_, rng):
    names, _ = random_network(rng)
    digits = rng.choice([None, 2])
    # Points on a parabola are distinct, and never three on a line.
    xs = [round(x + rng.random() / 3, digits) for x in rng.sample(range(9), len(names))]
    points = {name: (x, round(x * x, digits)) for name, x in zip(names, xs, strict=True)}
    header = rng.choice(
        [["name", "x", "y"], ["Site", "Longitude", "Latitude"], ["id", "lon", "lat"]]
    )
    order = rng.sample(range(3), 3)
    rows = [header, *([name, *xy] for name, xy in points.items())]
    return [[row[i] for i in order] for row in rows], lambda path: wp.load(path).coordinates, points


@pytest.mark.parametrize(
    ("case", "lay_out"),
    [*itertools.product([links_case, traffic_case], [as_list, as_matrix]), (sites_case, None)],
)
def test_none_is_misread_and_few_are_questioned(case, lay_out, saved, caplog):
    caplog.set_level(logging.ERROR, "waveplace")
    rng, misread, questioned = random.Random(SEED), [], []
    for _ in range(COUNT):
        rows, read, expected = case(lay_out, rng)
        text = as_text(rows, rng)
        try:
            if read(saved(text)) != expected:
                misread.append(text)
        except wp.WaveplaceError as error:
            questioned.append((text, str(error).partition(": ")[2]))
    print(
        f"{len(misread)} misread and {len(questioned)} questioned of {COUNT}", *questioned, sep="\n"
    )
    assert not misread
    assert len(questioned) <= COUNT / 100


def test_sites_without_a_header_are_never_taken_for_links(saved):
    rng = random.Random(SEED)
    for _ in range(COUNT // 3):
        names, _ = random_network(rng)
        rows = [
            [name, round(rng.uniform(35, 60), 3), round(rng.uniform(0, 30), 3)] for name in names
        ]
        with pytest.raises(wp.WaveplaceError, match=r"site list|more than one layout"):
            wp.load(saved(as_text(rows, rng)))

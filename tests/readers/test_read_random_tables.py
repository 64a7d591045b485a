"""Small tables are the easiest to mistake for one another: random ones must never be misread."""

import itertools
import random

import pytest

import waveplace as wp


def random_links(rng):
    size, first = rng.randint(3, 8), rng.randint(0, 1)
    names = [str(first + i) for i in range(size)] if rng.random() < 0.6 else list("ABCDEFGH"[:size])
    pairs = {(rng.randrange(i), i) for i in range(1, size)}
    pairs |= {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.2}
    lengths = rng.choice([[None], range(10, 14), range(100, 999), [0.5, 12.25, 70]])
    return names, {(names[a], names[b]): rng.choice(lengths) for a, b in sorted(pairs)}


def as_list(names, links, rng):
    rows = [[a, b] if km is None else [a, b, km] for (a, b), km in links.items()]
    rng.shuffle(rows)
    header = ["from", "to", "km"][: len(rows[0])]
    return rng.choice([[], [header], [[len(names)], [len(rows)]]]) + rows, names


def as_matrix(names, links, rng):
    cells = {frozenset(pair): km or 1 for pair, km in links.items()}
    none = rng.choice([0, -1, "-"])
    rows = [[cells.get(frozenset((a, b)), none if a != b else 0) for b in names] for a in names]
    top, side = rng.random() < 0.5, rng.random() < 0.5
    if side:
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if top:
        rows.insert(0, ["node"] * side + names)
    return rows, names if top or side else [str(i + 1) for i in range(len(names))]


@pytest.mark.parametrize("lay_out", [as_list, as_matrix])
def test_read_rightly_or_refused(lay_out, saved):
    rng, refused = random.Random(7), 0
    for _ in range(150):
        names, links = random_links(rng)
        rows, labels = lay_out(names, links, rng)
        delimiter = rng.choice(",;\t ")
        text = rng.choice(["", "Plan 7\n"]) + "\n".join(delimiter.join(map(str, r)) for r in rows)
        try:
            network = wp.load(saved(text))
        except wp.WaveplaceError:
            refused += 1
            continue
        label = dict(zip(names, labels, strict=True))
        expected = {frozenset(map(label.get, pair)): km for pair, km in links.items()}
        assert {frozenset(x): network.lengths.get(x) for x in network.links} == expected, text
    assert refused < 8

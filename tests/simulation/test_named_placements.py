import pytest

import waveplace as wp


def test_compare_takes_names():
    problem = wp.Problem(wp.load("ibaraki"), 3, 0.1)
    named = wp.compare(problem, {"None": [], "Mine": ["Mito"]}, calls=20_000)
    listed = wp.compare(problem, [[], ["Mito"]], calls=20_000)
    assert (named.runs, named.names) == (listed.runs, ("None", "Mine"))
    assert named.difference("Mine", "None") == listed.difference(1, 0)
    assert "\nMine " in str(named)
    assert "Minus None" in str(named)
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'Mine'"):
        named.difference("mine", 0)


IBARAKI = wp.Problem(wp.load("ibaraki"), 4, total_load=40)
NAMED = {"none": [], "one": ["Mito"], "two": ["Mito", "Ishioka"]}


def pools_of(placements, pools):
    return [run.pools for run in wp.compare(IBARAKI, placements, pools=pools, calls=100).runs]


def test_a_run_is_found_by_its_name_or_index():
    found = wp.compare(IBARAKI, NAMED, calls=1000)
    assert found["one"] is found.runs[1] is found[1] is found[-2]
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'two'"):
        found["twoo"]


def test_pools_go_by_the_placements_names():
    each = {"Mito": 1, "Ishioka": 3}
    assert pools_of(NAMED, {"two": each, "one": 2}) == [None, {"Mito": 2}, each]
    assert pools_of(NAMED, {"one": 2}) == [None, {"Mito": 2}, None]
    assert pools_of(NAMED, each) == [{}, {"Mito": 1}, each]
    curve = wp.curve(IBARAKI, NAMED, pools={"one": 2}, loads=[40])
    assert curve.pools == {"none": None, "one": {"Mito": 2}, "two": None}


def test_a_number_for_each_site_is_by_site_even_if_placements_have_their_names():
    named, units = {"Mito": ["Mito", "Ishioka"], "Ishioka": ["Ishioka"]}, {"Mito": 1, "Ishioka": 3}
    assert pools_of(named, units) == [units, {"Ishioka": 3}]
    assert pools_of(named, {"Mito": 1}) == [{"Mito": 1, "Ishioka": 1}, None]
    assert pools_of(named, {"Mito": units, "Ishioka": 5}) == [units, {"Ishioka": 5}]


@pytest.mark.parametrize(
    ("pools", "message"),
    [
        ({"onee": 2}, "'onee', which names no placement. Did you mean 'one'"),
        ({"one": 2, "Mito": 3}, "must all be sites, or all be among the placements"),
        ({"Mito": 3}, "no number of units for Ishioka"),
    ],
)
def test_other_keys_are_refused(pools, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        pools_of(NAMED, pools)


def test_a_number_that_names_one_run_never_gives_another():
    by_k = wp.compare(IBARAKI, {1: NAMED["one"], 2: NAMED["two"]}, calls=1000)
    with pytest.raises(wp.WaveplaceError, match=r'Write \["1"\] for the name'):
        by_k[1]
    assert by_k["1"] is by_k[0] is by_k.runs[0]
    assert by_k.difference(1, 0) == by_k.difference("2", "1")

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

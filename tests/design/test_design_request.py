"""The arguments of a design but its services: links, lengths, reaches and sites."""

import pytest

import waveplace as wp
from waveplace._design.request import checked_request

LINKS = [("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")]
BARE = wp.Network(nodes="ABC", links=LINKS)
MEASURED = wp.Network(
    nodes="ABC", links=LINKS, lengths=dict(zip(LINKS, [10, 12, 30, 30], strict=True))
)
SERVICES = [{"source": "A", "target": "C"}]
MODES = [{"rate": 100, "slots": 4, "reach": 50}, {"rate": 400, "slots": 6}]


def request(network=MEASURED, wavelengths=8, services=SERVICES, **options):
    return checked_request(network, wavelengths, services, **options)


def from_text(tmp_path, text):
    (tmp_path / "links.csv").write_text(text)
    return wp.load(tmp_path / "links.csv")


def test_the_defaults():
    found = request(BARE)
    assert found.modes == (("fixed", None, 1, None, 1, None),)
    assert (found.duplex, found.lengths) == (True, None)
    assert (found.slots, found.fibres) == ((8,) * 4, (1,) * 4)
    assert found.site_costs == {"A": 0, "B": 0, "C": 0}


def test_duplex_takes_the_worse_direction():
    counts = {"link_wavelengths": {("A", "B"): 4, ("B", "A"): 6}, "link_fibres": {("C", "B"): 2}}
    both, each = request(**counts), request(**counts, duplex=False)
    assert (both.slots, both.fibres, both.lengths) == ((4, 4, 8, 8), (1, 1, 2, 2), (12, 12, 30, 30))
    assert (each.slots, each.lengths) == ((4, 6, 8, 8), (10, 12, 30, 30))


def test_the_file_gives_the_links_as_built(tmp_path):
    network = from_text(tmp_path, "from,to,slots,fibres\nA,B,40,2\nB,C,80,1\n")
    built, plain = request(network, None), request(network, as_built=False)
    assert (sorted(built.slots), sorted(built.fibres)) == ([40, 40, 80, 80], [1, 1, 2, 2])
    assert (plain.slots, plain.fibres) == ((8,) * 4, (1,) * 4)
    with pytest.raises(wp.WaveplaceError, match="every link has its own count"):
        request(network)


def test_a_reach_caps_every_mode():
    assert request(reach=40).modes[0].reach == 40
    assert [mode.reach for mode in request(modes=MODES).modes] == [50, None]
    assert [mode.reach for mode in request(modes=MODES, reach=60).modes] == [50, 60]


def test_doubtful_lengths_are_left_out_unless_they_are_needed(tmp_path):
    network = from_text(tmp_path, "from,to,length\nA,B,90000\nB,C,120000\n")
    assert request(network).lengths is None
    with pytest.raises(wp.WaveplaceError, match="length_unit"):
        request(network, modes=MODES)


def test_only_candidates_have_a_site_cost():
    found = request(candidates=["C", "B"], site_cost={"C": 2, "B": 5, "A": 1})
    assert list(found.site_costs.items()) == [("B", 5), ("C", 2)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": "kanto"}, "Network"),
        ({"wavelengths": None}, "number of wavelengths is missing"),
        ({"wavelengths": 5, "modes": MODES}, "'mode 2' needs 6 slots.* wider than the grid of 5"),
        ({"network": BARE, "reach": 50}, "length of link 'A' to 'B'.*leave out reach"),
        ({"network": BARE, "modes": MODES}, "length of link.*give the modes no reach"),
        ({"network": BARE, "services": [SERVICES[0] | {"max_length": 9}]}, "no max_length"),
        ({"network": wp.Network(nodes="AC", links=[("A", "C")])}, "one-way.*duplex=False"),
        ({"reach": 0}, "reach must be above 0"),
        ({"duplex": "no"}, "true or false"),
        ({"site_cost": -1}, "0 or more"),
        ({"site_cost": {"A": 1}}, "no cost for B, C"),
        ({"candidates": ["D"]}, "'D'"),
        ({"link_fibres": {("A", "C"): 2}}, "no link joins"),
        ({"modes": []}, "no modes"),
    ],
)
def test_each_fault_has_its_message(options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        request(**options)

"""The genetic algorithm's default encoding is "bits", but a stored study keeps its own."""

import pickle

import pytest

import waveplace as wp

TOML = 'networks = "kanto"\nwavelengths = 3\nloads = 0.01\nk = 2\nmethods = "ga"\n'
KANTO = wp.Problem(wp.load("kanto"), 3, 0.01)


def found_with(**settings):
    return wp.solve(KANTO, 2, "ga", ga=wp.GAParams(**settings)).blocking


def test_the_default_is_bits():
    assert wp.solve(KANTO, 2, "ga").blocking == found_with(encoding="bits")
    assert found_with(encoding="bits") < found_with(encoding="auto")


@pytest.mark.parametrize(
    ("version", "encoding"), [("", "auto"), ("version = 4", "auto"), ("version = 5", "bits")]
)
@pytest.mark.parametrize("generations", [200, 50])
def test_a_file_means_the_default_of_its_version(tmp_path, version, encoding, generations):
    ga = "" if generations == 200 else f"ga = {{ generations = {generations} }}"
    (tmp_path / "s.toml").write_text(f"{version}\n{TOML}{ga}")
    study = wp.Study.load(tmp_path / "s.toml")
    for each in (study, pickle.loads(pickle.dumps(study))):
        (row,) = each.run()
        assert row["blocking"] == found_with(encoding=encoding, generations=generations)
        assert row["ga"] == ("generations=50" if ga else "default")


def test_a_pickle_of_version_4_keeps_its_default():
    study = wp.Study(networks="kanto", wavelengths=3, loads=0.01, k=2, methods="ga")
    restore, (document,) = study.__reduce__()
    (row,) = restore(document | {"format_version": 4}).run()
    assert row["blocking"] == found_with(encoding="auto")

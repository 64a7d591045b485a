import pytest

import waveplace as wp


@pytest.fixture(scope="session")
def kanto():
    """The paper's Kanto problem."""
    return wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)


@pytest.fixture(scope="session")
def ibaraki():
    """The paper's Ibaraki problem."""
    return wp.Problem(wp.load("ibaraki"), wavelengths=3, traffic=0.1)

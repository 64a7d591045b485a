import signal

import pytest

import waveplace as wp
from waveplace._answers import design as answer


def pytest_configure():
    # A job that a script starts in the background ignores Ctrl-C, which several tests press.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _check_every_design():
    """Whatever a test gets from `wp.design` or its command must pass the checker."""
    unchecked = answer.best_design

    def design(*arguments, **keywords):
        try:
            found = unchecked(*arguments, **keywords)
        except wp.Interrupted as interrupted:
            check(interrupted.result)
            raise
        check(found)
        return found

    def check(found):
        try:
            wp.reference.check_design(found)
        except wp.WaveplaceError as error:  # which a test of bad input would take for success
            pytest.fail(f"The design breaks a rule. {error}")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(answer, "best_design", design)
        yield


@pytest.fixture(scope="session")
def kanto():
    """The paper's Kanto problem."""
    return wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)


@pytest.fixture(scope="session")
def ibaraki():
    """The paper's Ibaraki problem."""
    return wp.Problem(wp.load("ibaraki"), wavelengths=3, traffic=0.1)

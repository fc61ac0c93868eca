import signal

import pytest

from tests.helpers.places import SHARED


@pytest.fixture(scope="session", autouse=True)
def _hear_ctrl_c():
    """A background job ignores SIGINT, and so would every command that the tests start and interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    folder = SHARED / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time that they were made, and parallel workers must agree on every test's id."""
    return argname if isinstance(val, bytes) else None

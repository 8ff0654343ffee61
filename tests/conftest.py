import os

import pytest

# Tests run side by side, and threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The only server that tests talk to is their own.
os.environ["no_proxy"] = "127.0.0.1"


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests marked as slow")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def downloads_of_its_own(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("CLIMINFER_DOWNLOADS", str(tmp_path_factory.mktemp("downloads")))

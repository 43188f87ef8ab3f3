import os

import pytest

from tests.browser.demo_reader import Reader, written_demo
from tests.browser.driver import CHROMIUM, Visitor, chromium, serving
from tests.browser.relay import Relay


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium is on PATH")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def relay():
    with Relay() as running:
        yield running


@pytest.fixture(scope="session")
def server(relay):
    """One server for all of a worker's tests. It can also be reached through the relay."""
    with serving("--allow-origin", relay.origin) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def url(browser, server):
    return server.url


@pytest.fixture
def visitor(browser):
    visitor = Visitor(browser)
    yield visitor
    visitor.context.close()
    assert visitor.faults == []


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return written_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def reader(browser):
    reader = Reader(browser)
    yield reader
    reader.context.close()
    assert reader.faults == []
    assert [url for url in reader.requests if not url.startswith(("file:", "blob:"))] == []

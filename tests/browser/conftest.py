import os

import pytest

from tests.browser.demo_reader import Reader, written_demo
from tests.browser.driver import CHROMIUM, Visitor, chromium, serving


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium is on PATH")
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def url(browser):
    with serving() as server:
        yield server.url
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def visitor(browser):
    visitor = Visitor(browser)
    yield visitor
    visitor.context.close()
    assert visitor.faults == []


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    return written_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def reader(browser):
    reader = Reader(browser)
    yield reader
    reader.context.close()
    assert reader.faults == []
    assert [url for url in reader.requests if not url.startswith(("file:", "blob:"))] == []

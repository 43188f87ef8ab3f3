"""What the browser keeps, by the messages that go between it and the server."""

import pytest

from explorer.dashboard.browser.recovery import Recovery
from explorer.dashboard.page import start_session
from explorer.data import generate
from explorer.study.links import to_query
from explorer.study.source import Source


class Tab:
    """Stands in for a browser's tab, which outlives its sessions."""

    def __init__(self, query=""):
        self.held = {}
        self.load(query)

    def load(self, query, reloaded=False):
        self.session = start_session(query, None, None, None)
        self.state, self.recovery = self.session.state, Recovery(self.session, query)
        self.recovery._send_msg = self._keep
        self.recovery._handle_msg(self.held | {"reloaded": reloaded})
        self.session.settle()

    def reload(self):
        self.session.settle()
        self.load(to_query(self.state), reloaded=True)

    def _keep(self, message):
        known = self.held.get("files", {}) | message["files"]
        self.held = message | {"files": {name: known[name] for name in message["index"].values()}}


@pytest.fixture
def tab():
    tab = Tab("count=40&function=sin(3x)*y&method=classic&mu=3&tool=edit")
    tab.session.editor.delete()
    tab.session.editor.leave_out([3, 5])
    tab.session.settle()
    return tab


def test_edits_come_back_with_their_truth_and_settings(tab):
    before = tab.state.scene
    tab.reload()
    points = tab.state.scene.points
    assert (points.key, points.left_out) == (before.points.key, (3, 5))
    assert points.truth(points.points) == pytest.approx(points.values)
    assert (tab.state.settings, tab.state.notice) == (before.settings, "")


def test_an_address_that_lags_an_edit_behind_still_gets_them(tab):
    old = to_query(tab.state)
    tab.session.editor.leave_out([7])
    tab.session.settle()
    tab.load(old, reloaded=True)
    assert tab.state.scene.points.left_out == (3, 5, 7)
    tab.load(old)  # but a link to other points does not
    assert "cannot carry" in tab.state.notice
    assert tab.state.own.load().left_out == (3, 5, 7)


def test_work_and_a_lessons_edits_are_kept_apart(tab):
    before = tab.state.scene
    tab.session.open_tab("learn")
    tab.session.editor.delete()
    tab.reload()
    assert len(tab.state.scene.points.values) == 4
    tab.session.open_tab("explore")
    assert (tab.state.scene.points.key, tab.state.settings) == (before.points.key, before.settings)


def test_points_that_are_too_large_are_flagged_and_not_sent(tab):
    tab.state.load(Source.of(generate(count=300_000)))
    tab.session.settle()
    assert (tab.recovery.too_large, tab.held["files"]) == (True, {})

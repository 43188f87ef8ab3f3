"""Whatever a visitor has done, the page shows what a fresh one with the same work would."""

import numpy as np
import pytest

from explorer.dashboard.inspector.lesson import turn_page
from explorer.dashboard.workspace import Workspace
from explorer.engine import METHODS, Classic
from explorer.study.settings import titles
from tests.dashboard.conftest import change, opened, pictures
from tests.dashboard.test_kept_work import Tab


def moves_of(session, random):
    state, editor = session.state, session.editor

    def any_of(options):
        return list(options)[random.integers(len(options))]

    def parameter():
        name, declared = any_of(state.settings.method.parameters().items())
        state.set_parameter(name, any_of(declared.sweep or [declared.default]))

    def setting():
        name = any_of(["function", "dimensions", "shading", "error", "tool", "maps", "palette"])
        state.update(**{name: any_of(titles(name))})

    def drag():
        editor.grab(*state.scene.places[0]) if len(state.scene.places) else None
        editor.drop(*random.random(2))

    return [
        *[parameter, setting] * 3,
        lambda: state.choose_method(any_of(METHODS)),
        lambda: state.update(
            data=any_of(["halton", "lattice", "lines", "nag"]), count=any_of([3, 20, 90])
        ),
        lambda: state.update(function=any_of(["sin(3x)*y^2", "abs(x-y)", "x+z", "1/(x-x)"])),
        lambda: state.update(log=not state.settings.log),
        lambda: state.update(mouse=any_of(["move", "add", "out", "back"])),
        lambda: session.open_tab(any_of(titles("tab"))),
        lambda: session.open_tab("learn") or turn_page(session, int(random.integers(-3, 9))),
        lambda: state.leave_lesson("explore", keep=True),
        lambda: state.update(focus=tuple(random.random(2)), step=int(random.integers(9))),
        lambda: editor.tap(*random.random(2)),
        lambda: editor.lasso(random.random((3, 2))),
        drag,
        editor.delete,
        editor.undo,
        editor.redo,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 6])
def test_a_random_walk_with_reconnections(seed):
    random, tab = np.random.default_rng(seed), Tab("count=60")
    for _ in range(3):
        app, moves = Workspace(tab.session), moves_of(tab.session, random)
        for _ in range(60):
            tab.session.guarded(moves[random.integers(len(moves))])()
            tab.session.pump(0.004)
        tab.session.open_tab("explore")
        change(app, maps="all", tool="probe", mouse="move", method=Classic(random.uniform(1, 4)))
        fresh, before = opened(), tab.state.scene
        fresh.session.state.own = tab.state.own
        change(fresh, **vars(tab.state.settings))
        for mine, theirs in zip(pictures(app).values(), pictures(fresh).values(), strict=True):
            np.testing.assert_equal(vars(mine), vars(theirs))
        tab.reload()
        assert tab.state.settings == before.settings
        assert tab.state.scene.points.key == before.points.key
        assert tab.state.scene.points.left_out == before.points.left_out

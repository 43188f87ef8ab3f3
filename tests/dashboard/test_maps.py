"""Close-ups, geography and what the pointer is given."""

import numpy as np
import pytest

from explorer.dashboard.maps import grid
from explorer.data import load_example
from explorer.data.reading.options import ReadOptions
from explorer.engine import METHODS, Multinode
from explorer.pictures.layers.node_facts import node_facts
from explorer.pictures.maps import PAINTERS
from explorer.pictures.wording import place
from explorer.study.box import Box
from explorer.study.links import open_query
from explorer.study.loading import from_bytes, work_file
from explorer.study.state import State
from tests.dashboard.conftest import change


def scene_of(query, own=None):
    open_query(state := State(own), query)
    return state.scene


@pytest.mark.parametrize("count", [300, 20_000])
@pytest.mark.parametrize("key", sorted(METHODS.keys() - {"iterative", "iterative-mesh"}))
def test_a_close_up_holds_its_piece_at_a_readable_size(key, count):
    close = scene_of(f"method={key}&count={count}").close_up
    nodes = close.places[close.surface.piece_nodes(close.piece)]
    assert close.window.contains(nodes).all()
    assert close.window.contains(close.places).sum() < 600
    assert len(nodes) == 1 or np.ptp(nodes, axis=0).max() > 40 * close.pixel


def test_the_surface_shows_where_the_close_ups_are():
    scene = scene_of("count=2000")
    assert Box.around(PAINTERS["surface"](scene).strokes[-1].path) == pytest.approx(
        scene.close_up.window
    )


def test_a_released_link_with_a_view_shows_it_on_every_map():
    scene = scene_of("view=0.1,0.2,0.7,0.8")
    assert scene.close_up.window == scene.window == pytest.approx((0.1, 0.2, 0.7, 0.8))
    assert scene_of("view=0.1,0.2,0.7,0.8&linked=false").close_up.window != scene.window


def test_ticks_in_degrees_stand_where_their_meridians_cross_the_edge():
    scene = scene_of("data=temperature&method=classic")
    picture, window = PAINTERS["surface"](scene), scene.window
    assert len(picture.ticks[0]) >= 2
    for x, label in picture.ticks[0].items():
        longitude = scene.globe.from_plane(np.array([[x, window.bottom]]))[0, 0]
        assert -longitude == pytest.approx(float(label.removesuffix("°W")), abs=0.02)
    key_west = load_example("temperature").frame.to_plane(np.array([[-80.4, 25.2]]))
    assert np.nanmin(np.linalg.norm(picture.geography[-1].path - key_west, axis=1)) < 30


def test_nodes_keep_their_rows_and_names_through_saved_work():
    rows = "".join(f"W{k},{179000 + k * k},{331000 + 7 * k % 5},{k or ''}\n" for k in range(9))
    source = from_bytes("a.csv", f"well,x,y,z\n{rows}".encode(), ReadOptions()).source
    scene = scene_of("method=classic", source)
    assert place(scene, np.array([179775.0, 331857.0])) == "(179775, 331857)"
    ((name, content),) = work_file(scene).items()
    again = scene_of("method=classic", from_bytes(name, content, ReadOptions()).source)
    assert node_facts(again)[0]["name"][:2] == ["W1 (row 2)", "W2 (row 3)"]


def test_a_crowded_server_draws_the_surface_coarsely_and_then_sharply(app, monkeypatch):
    surface, widths = app.tabs["explore"].grid.maps["surface"], []
    sharp, show = surface.picture.image["image"][0].shape[1], surface.show

    def record(scene, picture):
        widths.append(picture.image["image"][0].shape[1])
        show(scene, picture)

    monkeypatch.setattr(surface, "show", record)
    monkeypatch.setattr(grid, "is_crowded", lambda: True)
    for mu in (3, 4, 3):
        change(app, method=Multinode(mu=mu))
    assert widths[1::2] == [sharp] * 3
    assert max(widths[::2]) < sharp / 2

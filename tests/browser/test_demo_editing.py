"""Changing the demo's nodes by mouse, finger and keyboard, and pasting other nodes."""

import numpy as np
import pytest

from explorer.engine import Classic
from tests.browser.demo_reader import Reader

HOSTILE = "<img src=x onerror=alert(1)>"
GAUGES = [[0, 12], [1, 17], [3, 32], [6, 24], [10, 10]]
ON_THE_GAUGES = "method=classic&maps=surface&points=" + ";".join(f"{x},{v}" for x, v in GAUGES)


def test_the_nodes_stay_as_they_are_until_a_question_is_answered(reader, demo):
    reader.show(demo).drag((3, 32), (3, 15))
    reader.sees("Answer the question first")
    assert reader.rows().tolist() == GAUGES
    reader.press("28 mm")
    reader.drag((3, 32), (3, 15))
    assert reader.rows()[2, 1] == pytest.approx(15, abs=0.3)


def test_the_mouse_edits_a_curve_and_the_address_carries_the_edits(reader, demo):
    page = reader.show(demo, lesson="five-points", page=1).page
    reader.drag((3, 32), (3.5, 15))
    reader.sees("Well done.")
    page.mouse.click(*reader.spot(8, 30))
    page.mouse.dblclick(*reader.spot(1, 17))
    edited = reader.rows()
    expected = [[0, 12], [3.5, 15], [6, 24], [10, 10], [8, 30]]
    assert edited == pytest.approx(np.array(expected), abs=0.1)
    address = reader.address()

    reader.press("Reset")
    assert reader.rows().tolist() == GAUGES
    reader.press("Undo")
    assert (reader.rows() == edited).all()
    for _ in ("the removal", "the new node", "the whole drag"):
        page.keyboard.press("Control+z")
    assert reader.rows().tolist() == GAUGES
    assert (reader.show(demo, address).rows() == edited).all()


def test_the_mouse_edits_a_map_and_the_surface_follows(reader, demo):
    page = reader.show(demo, method="classic", count=10, maps="surface").page
    before = reader.rows()
    start, end = reader.spot(*before[2, :2]), reader.spot(0.9, 0.1)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end)
    # The map follows while the button is still down.
    reader.until("() => shepard.stage.views.surface.picture.layers[1].places[4] > 0.89")
    page.mouse.up()
    reader.type("Value", "2")
    page.mouse.dblclick(*reader.spot(0.05, 0.7))
    page.mouse.dblclick(*reader.spot(*before[0, :2]))
    rows = reader.rows()
    assert len(rows) == 10
    assert rows[1] == pytest.approx([0.9, 0.1, 2], abs=0.005)
    assert rows[-1, :2] == pytest.approx([0.05, 0.7], abs=0.005)
    x, y, heights = reader.raster()
    exact = Classic().fit(rows[:, :2], rows[:, 2]).raster(x, y).to_numpy()
    assert np.abs(heights - exact).max() < 1e-5

    reader.choose("Test function", "F3: saddle")
    reader.sees("Undo brings them back")
    reader.press("Undo")
    assert (reader.rows() == rows).all()


def test_the_keyboard_alone_edits_the_nodes(reader, demo):
    page = reader.show(demo, f"{ON_THE_GAUGES}&focus=5.5,0").page
    page.locator("#surface").focus()
    for key in ("a", "n", "ArrowRight", "ArrowUp", "Shift+N", "Shift+N", "Delete"):
        page.keyboard.press(key)
    first, second, moved, last, added = reader.rows().tolist()
    assert [first, second, last] == [GAUGES[k] for k in (0, 1, 4)]
    assert 6 < moved[0] < 6.3 and 24 < moved[1] < 25
    estimate = Classic().fit(np.array(GAUGES)[:, :1], np.array(GAUGES)[:, 1])([[5.5]])[0]
    assert added == pytest.approx([5.5, estimate], abs=0.06)
    reader.press("Reset")
    assert reader.rows().tolist() == GAUGES


def test_a_finger_drags_a_node_and_every_control_leaves_the_picture_in_view(browser, demo):
    phone = Reader(browser, 390, 700, is_mobile=True, has_touch=True)
    page = phone.show(demo, ON_THE_GAUGES).page
    touch, (x, y) = phone.context.new_cdp_session(page), phone.spot(3, 32)
    ys = np.linspace(y + 12, phone.spot(3, 15)[1] + 12, 5)  # A finger lands beside its target.
    for kind, at in [("touchStart", ys[0]), *(("touchMove", each) for each in ys[1:])]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": at}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert phone.rows()[2] == pytest.approx([3, 15], abs=0.3)
    page.get_by_role("button", name="Remove").tap()
    page.touchscreen.tap(*phone.spot(8, 30))
    assert phone.rows()[:, 0] == pytest.approx([0, 1, 6, 10, 8], abs=0.1)

    phone.choose("Points", "Evenly scattered (Halton)")
    phone.slider("Noise").scroll_into_view_if_needed()
    picture, control = page.locator("#surface").bounding_box(), phone.slider("Noise").bounding_box()
    assert 0 < picture["y"] < picture["y"] + 250 < picture["y"] + picture["height"] < control["y"]
    assert control["y"] + control["height"] <= 700
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    phone.context.close()
    assert phone.faults == []


def test_nodes_that_cannot_be_fitted_get_a_sentence_and_can_be_mended(reader, demo):
    reader.show(demo, "method=triangular&maps=surface&points=0,0,1;1,1,2;2,2,0")
    assert "line" in reader.page.locator("#messages").inner_text()
    reader.drag((1, 1), (0.5, 1.5))
    assert reader.figures()["Triangles"] == "1"
    reader.type("x", "0")
    reader.type("y", "0")
    reader.sees("Nodes 0 and 1 are at the same place")
    reader.press("Remove")
    reader.sees("A triangle needs 3 nodes")
    reader.page.mouse.dblclick(*reader.spot(2, 0))
    reader.choose("Method", "Multinode")
    reader.press("Use r = 1")
    assert reader.figures()["Tuples"] == "1"
    for _ in range(3):
        reader.page.locator("#surface").press("n")
        reader.page.keyboard.press("Delete")
    reader.sees("There are no nodes")
    reader.press("Add a node")
    assert len(reader.rows()) == 1


USABLE = {
    "0\t1\r\n2\t3\r\n\r\n": [[0, 1], [2, 3]],
    "east;north;2020\n1,5;2;−3\n4;5,25;6e1;": [[1.5, 2, -3], [4, 5.25, 60]],
    '# A comment\n"depth, m",t\n1, 2\n3, .5': [[1, 2], [3, 0.5]],
    "  1   2  3\n 4 5 6": [[1, 2, 3], [4, 5, 6]],
}
UNUSABLE = {
    "x\ty\n1\t2\n\n3\tn/a": "In line 4, “n/a” is not a number",
    "1\t2\t3\n4\t\t6": "In line 2, column 2 is empty",
    "my x,my y\n1,2\n3,4\ntotal": "Line 4 has 1 column, but line 1 has 2",
    "1,2,3,4": "Line 1 has 4 columns",
    "0\t1,234\n1\t2,500": "In line 1, the comma in “1,234” could mark thousands",
    "1 2 3\n5 5 5\n1.0 2 4": "Lines 1 and 3 put two nodes at the same place",
    "x,y": "no numbers follow",
    " \n": "nothing to read",
    f"1;2\n3;{HOSTILE}": f"“{HOSTILE}” is not a number",
    "".join(f"{k},0\n" for k in range(2001)): "Line 2001 is the first that is too many",
}


def test_a_paste_is_used_or_its_faulty_line_is_named(reader, demo):
    page = reader.show(demo).page
    for text, rows in USABLE.items():
        reader.paste(text)
        assert reader.rows().tolist() == rows
    for text, message in UNUSABLE.items():
        reader.paste(text)
        assert message in page.locator("#paste-problem").inner_text()
        assert page.get_by_role("textbox").input_value() == text
    assert reader.rows().tolist() == rows
    assert page.locator("img").count() == 0


def test_a_dropped_file_is_read_and_its_names_travel_in_the_address(reader, demo):
    def drop(name, content):
        reader.page.evaluate(
            """([name, bytes]) => {
            const dataTransfer = new DataTransfer()
            dataTransfer.items.add(new File([Uint8Array.from(bytes)], name))
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true})) }""",
            [name, list(content)],
        )

    reader.show(demo, count=10)
    drop("book.xlsx", b"PK\3\4\0\0")
    reader.sees("“book.xlsx” is not a text file")
    drop("gauges.csv", f"km,°C {HOSTILE}\n0,1\n2,5\n3,4\n7,2".encode("utf-16"))
    reader.sees("RMS held out")
    reader.show(demo, reader.address())
    assert reader.rows().tolist() == [[0, 1], [2, 5], [3, 4], [7, 2]]
    labels = reader.page.evaluate("shepard.stage.views.surface.picture.axes.labels")
    assert labels == ["km", f"°C {HOSTILE}"]
    reader.paste("".join(f"{k / 7},{k / 3}\n" for k in range(400)))
    reader.sees("too many to fit in the address")
    assert "points" not in reader.address()

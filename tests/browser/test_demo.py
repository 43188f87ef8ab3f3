"""The demo, opened from a file with no network."""

from dataclasses import asdict
from urllib.parse import urlencode

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from explorer.cli import main
from explorer.data import generate, read_points
from explorer.engine import Classic, EnhancedTriangular, Multinode, Triangular
from tests.browser.driver import Visitor

HOSTILE = "</script><img src=x onerror=alert(1)>"


def written(folder, *arguments):
    assert main(["demo", *map(str, arguments), "-o", str(folder / "demo.html")]) == 0
    return folder / "demo.html"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return written(tmp_path_factory.mktemp("demo"))


def sharp(page):
    page.locator("#maps[aria-busy=false]").wait_for(state="attached")


def show(visitor, path, **settings):
    visitor.context.set_offline(True)
    visitor.page.goto(f"{path.as_uri()}#{urlencode(settings)}")
    visitor.page.wait_for_timeout(50)  # for a changed address to be noticed
    sharp(visitor.page)
    return visitor.page


def raster_of(page, name):
    box, shape, values = page.evaluate(
        f"""() => {{
        const {{box, values}} = shepard.maps.{name}.picture.layers[0]
        return [box, values.shape, [...values].join()] }}"""
    )
    x, y = (
        box[low] + (np.arange(cells) + 0.5) / cells * (box[high] - box[low])
        for low, high, cells in (("left", "right", shape[1]), ("bottom", "top", shape[0]))
    )
    return x, y, np.array(values.split(","), float).reshape(shape)


def test_the_evaluator_agrees_with_the_engine(visitor, demo):
    data, random = generate(), np.random.default_rng(0)
    beside = (data.points + gap * random.normal(size=(300, 2)) for gap in (1e-13, 1e-7, 1e-3))
    targets = np.vstack([data.points, *beside, random.random((300, 2)), [[0, 0], [1, 1]]])
    for method in (
        Classic(mu=0.1),
        Classic(mu=10),
        Triangular(mu=10, triangulation="compact"),
        EnhancedTriangular(mu=2.7),
        Multinode(r=1, q=0, mu=0.1),
        Multinode(r=6, q=0, mu=10),
        Multinode(r=6, q=20, mu=50),
        Multinode(r=6, mu=0.1, algorithm=2),
    ):
        page, surface = show(visitor, demo, method=method.key, **asdict(method)), data.fit(method)
        tolerance = 1e-6 * np.ptp(data.values)
        found = page.evaluate("(points) => shepard.valuesAt(points)", targets.tolist())
        assert np.abs(found - surface(targets)).max() < tolerance, method
        x, y, heights = raster_of(page, "surface")
        assert np.abs(heights - surface.raster(x, y).to_numpy()).max() < tolerance, method
        truth = data.truth(np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)).reshape(heights.shape)
        assert np.abs(heights - truth - raster_of(page, "error")[2]).max() < tolerance
        x, y, logs = raster_of(page, "weight")
        weight = surface.weight(surface.piece_at([0.42, 0.55])).raster(x, y).to_numpy()
        assert np.abs(10**logs - weight).max() < 1e-6, method


def test_the_tour_the_keys_and_the_address(visitor, demo):
    assert demo.stat().st_size < 8_000_000
    page = show(visitor, demo)
    visitor.sees("0.00334")  # the dashboard's RMS error
    for number in range(2, 9):
        page.keyboard.press("PageDown")
        visitor.sees(f"({number} of 8)")
        visitor.sees("Try:")
    visitor.press("Explore")
    for label in ("Degree r", "Spare candidates q", "Power mu"):
        visitor.slider(label).press("ArrowRight")
    page.mouse.click(
        *page.evaluate(
            """() => { const map = shepard.maps.surface, {x, y} = map.canvas.getBoundingClientRect()
        const [dx, dy] = map.toScreen(0.8, 0.2); return [x + dx, y + dy] }"""
        )
    )
    page.keyboard.press("ArrowUp")
    page.keyboard.press("+")
    visitor.until("/r=3&q=12&mu=4.1.*view=/.test(location.hash)")
    focus = np.array(page.url.split("focus=")[1].split("&")[0].split(","), float)
    assert focus == pytest.approx((0.8, 0.225), abs=0.01)
    piece = generate().fit(Multinode(r=3, q=12, mu=4.1)).piece_at(focus)
    table = page.locator("table").inner_text()
    assert page.locator("tr.chosen td").first.inner_text() == str(piece)
    page.reload()
    assert page.locator("table").inner_text() == table

    page.get_by_role("combobox", name="Method").select_option("Iterative")
    before = raster_of(page, "error")[2]
    visitor.slider("Scale ratio gamma").press("ArrowRight")
    assert not np.array_equal(before, raster_of(page, "error")[2])
    show(visitor, demo, method="multinode", r=99, theme="dark")
    visitor.sees("The address's r could not be used")
    violations = Axe().run(page).response["violations"]
    assert [each for each in violations if each["impact"] in ("serious", "critical")] == []


def test_it_works_in_a_sandboxed_frame_on_a_phone(browser, demo):
    phone = Visitor(browser, 390, 800, device_scale_factor=2, is_mobile=True, has_touch=True)
    (host := demo.with_name("host.html")).write_text(
        '<meta name="viewport" content="width=device-width"><body style="margin: 0">'
        '<iframe src="demo.html" sandbox="allow-scripts" style="width: 390px; height: 800px; '
        'border: 0"></iframe>'
    )
    phone.page.goto(host.as_uri())
    frame = phone.page.frame_locator("iframe")
    frame.get_by_text("Probe at 0.42, 0.55").wait_for()
    frame.locator("#surface").tap(position={"x": 80, "y": 80})
    frame.get_by_text("Probe at 0.1").wait_for()
    assert frame.locator("html").evaluate("page => page.scrollWidth") <= 390
    phone.context.close()
    assert phone.faults == []


def test_a_survey_and_a_lecturers_lesson_stay_text(visitor, tmp_path, capsys):
    data = generate(count=60)
    rows = np.column_stack([data.points * 900 + (5e5, 4e6), np.exp(3 * data.values)])
    file = tmp_path / "survey.csv"
    file.write_text(f"x,y,{HOSTILE}\n" + "".join(f"{x},{y},{v}\n" for x, y, v in rows))
    (tmp_path / "own.toml").write_text(
        f"""title = "{HOSTILE}"
        step = [
          {{title = "First", text = "{HOSTILE} $x^2$", settings = {{count = 20}}}},
          {{title = "A cut", text = "Drag.", settings = {{tool = "section"}}}},
        ]"""
    )
    path = written(tmp_path, file, "--method", "triangular", "--log", "--lessons", tmp_path)
    said = capsys.readouterr().err
    assert "contains the points" in said
    assert "Section tool needs the server: step 2" in said
    page = show(visitor, path)
    visitor.sees(f"{HOSTILE} in survey.csv")
    points = read_points(file)
    x, y, heights = raster_of(page, "surface")
    exact = points.fit(Triangular(), log=True).raster(x, y).to_numpy()
    assert np.abs(heights - exact).max() < 1e-6 * np.ptp(points.values)
    assert page.evaluate("shepard.maps.error.picture.layers.at(-1).values.length") == 60
    visitor.press("Learn")
    page.get_by_role("img", name="x^2").wait_for()
    assert HOSTILE in page.locator("#lesson p").inner_text()
    assert page.locator("img").count() == 0


def test_the_dashboards_button_writes_it_and_large_sets_get_frames(visitor, url, tmp_path):
    visitor.open(url + "?method=classic&mu=3&count=20&dimensions=3").press("Export and share")
    saved = visitor.download("Offline page", tmp_path)
    visitor.sees("contains the points")
    page = show(visitor, saved)
    visitor.sees("every method shows stored frames")
    assert visitor.slider("Power mu").get_attribute("aria-valuetext") == "3"
    x, y, heights = raster_of(page, "surface")
    surface = generate(count=20, dimensions=3).fit(Classic(mu=3))
    assert np.abs(heights - surface.raster(x, y, at=[0.5] * 3).to_numpy()).max() < 0.000501

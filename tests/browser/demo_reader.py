"""A reader who uses a demo from its file, with no network. The benchmark uses this too."""

from urllib.parse import urlencode

import numpy as np

from explorer.cli import main
from tests.browser.driver import Visitor

_LISTENER = """addEventListener("painted", ({detail}) => {
  if (detail.facts && detail.isNewest) globalThis.scoredFor = shepard.asked
})"""


def written_demo(folder, *arguments):
    assert main(["demo", *map(str, arguments), "-o", str(folder / "demo.html")]) == 0
    return folder / "demo.html"


class Reader(Visitor):
    def __init__(self, browser, width=1000, height=520, **options):
        super().__init__(browser, width, height, offline=True, **options)
        self.context.set_default_timeout(30_000)
        self.context.add_init_script(_LISTENER)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))

    def show(self, path, address="", **settings):
        self.page.goto("about:blank")
        self.page.goto(f"{path.as_uri()}#{address or urlencode(settings)}")
        return self.scored()

    def scored(self):
        """Wait for the figures of the present state, which come before its sharpest pictures."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        self.page.wait_for_function(
            "() => globalThis.shepard"
            " && (shepard.visit.nodes.stills || globalThis.scoredFor === shepard.asked)"
        )
        return self

    def finished(self):
        self.scored().page.locator("#stage[aria-busy=false]").wait_for()
        return self

    def figures(self):
        cells = self.scored().page.locator("#figures :is(dt, dd)").all_inner_texts()
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def rows(self):
        """The nodes, each as its coordinates followed by its value."""
        nodes = self.page.evaluate("(({points, values}) => [points, values])(shepard.visit.nodes)")
        return np.column_stack(nodes)

    def address(self):
        """The address, once it holds the present state."""
        self.page.wait_for_function("() => shepard.addressTimer === null")
        return self.page.evaluate("location.hash.slice(1)")

    def spot(self, x, y, plot="surface"):
        return self.scored().page.evaluate(
            f"""() => {{
            const view = shepard.stage.views.{plot}, corner = view.canvas.getBoundingClientRect()
            const [across, down] = view.toScreen({x}, {y})
            return [corner.x + across, corner.y + down] }}"""
        )

    def drag(self, start, end):
        start, end = self.spot(*start), self.spot(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def choose(self, label, choice):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=choice)

    def paste(self, text):
        if not self.page.get_by_role("dialog").is_visible():
            self.press("Paste points")
        # `fill` takes seconds to type thousands of lines.
        self.page.get_by_role("textbox").evaluate("(box, text) => (box.value = text)", text)
        self.press("Use these points")

    def raster(self, plot="surface"):
        """The x and y of a finished map's cells, and its values."""
        box, shape, values = self.finished().page.evaluate(
            f"""() => {{
            const {{box, shape, values}} = shepard.stage.views.{plot}.picture.layers[0]
            return [box, shape, values.join()] }}"""
        )
        x, y = (
            box[low] + (np.arange(cells) + 0.5) / cells * (box[high] - box[low])
            for low, high, cells in (("left", "right", shape[1]), ("bottom", "top", shape[0]))
        )
        return x, y, np.array(values.split(","), float).reshape(shape)

"""Saving work and downloading results."""

import io
from collections.abc import Callable
from functools import partial

import panel_material_ui as pmui
from panel.viewable import Viewable
from panel_material_ui import Select

from explorer.dashboard.charts.saving import FORMATS, Drawing, save_figure
from explorer.dashboard.controls.layout import column, fold, row
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import WIDE, bind, button, file_button, select, show_when
from explorer.dashboard.session import Session
from explorer.data.crs import WGS84, parse_crs, with_crs
from explorer.data.export.grid import make_grid
from explorer.data.export.grid_files import GRID_FORMATS, grid_format
from explorer.data.export.tables import write_predictions, write_tuples
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.targets import read_targets
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.work import safe_stem
from explorer.demo.page import CONTAINS_THE_DATA, demo_page
from explorer.engine.errors import InputError
from explorer.engine.runtime.limits import LIMITS
from explorer.study.loading import script_files, work_file
from explorer.study.scene import Scene
from explorer.web.markup import paragraph

Files = dict[str, bytes]

_SIZES = (128, 256, 512, 1024, 2048)  # larger grids are for the command line, which streams them


def _file(scene: Scene, ending: str, write: Callable[[io.BytesIO], None]) -> Files:
    content = io.BytesIO()
    write(content)
    return {f"{safe_stem(scene.points.name)}-{ending}": content.getvalue()}


def grid_file(scene: Scene, suffix: str, size: int) -> Files:
    kind, points = grid_format(f"grid{suffix}"), with_crs(scene.points, scene.settings.crs)
    at = points.frame.from_plane(scene.at[None])[0]
    grid = make_grid(points, scene.surface, kind.cells(size), scene.mask, scene.axes, at)
    files = _file(scene, f"grid{suffix}", partial(kind.write, grid))
    if prj := kind.prj(grid):
        files[f"{safe_stem(points.name)}-grid.prj"] = prj
    return files


def prediction_file(scene: Scene, name: str, content: bytes) -> Files:
    reading = scene.source.reading
    targets = read_targets(
        content, name, scene.points, reading.options if reading else ReadOptions()
    )
    return _file(
        scene,
        "predictions.csv",
        lambda file: write_predictions(file, scene.points, scene.surface, targets, scene.mask),
    )


def _crs_control(session: Session) -> Viewable:
    state, about = session.state, Text()

    def write(text: str) -> None:
        name = with_crs(state.scene.points, text).crs if text.strip() else ""
        state.update(crs=name)

    def read(scene: Scene) -> str:
        if scene.settings.data in LAYOUTS:
            return ""
        return scene.settings.crs or scene.points.crs or WGS84 * bool(scene.globe)

    def describe() -> None:
        try:
            words = parse_crs(read(state.scene)).name
        except InputError:
            words = "Without one, a GIS cannot put the grid in place."
        about.html = paragraph(words, "quiet small inline")

    box = pmui.TextInput(label="Reference system", placeholder="EPSG:28992", **WIDE)
    state.follow(describe, read)
    both = column(bind(session, box, read, write), about, gap=0)
    return show_when(session, both, lambda scene: scene.source.origin not in LAYOUTS)


def tuple_file(scene: Scene) -> Files:
    return _file(scene, "tuples.csv", lambda file: write_tuples(file, scene.points, scene.surface))


def offline_page(scene: Scene) -> Files:
    return {f"{safe_stem(scene.points.name)}-demo.html": demo_page(scene).html}


def export_section(session: Session, drawing: Callable[[], Drawing]) -> Viewable:
    state = session.state

    def download(make: Callable[..., Files], *arguments: object) -> None:
        session.saver.download(partial(make, state.scene, *arguments))

    def action(label: str, make: Callable[..., Files], *widgets: Select) -> Viewable:
        return button(session, label, lambda: download(make, *(widget.value for widget in widgets)))

    def build() -> list[Viewable]:
        kind = select("Grid format", {suffix: each.title for suffix, each in GRID_FORMATS.items()})
        sizes = [size for size in _SIZES if size <= LIMITS.max_raster] or [LIMITS.max_raster]
        size = select("Cells", {size: f"{size:,}" for size in sizes}, value=sizes[:3][-1])
        figure = select("Figure format", FORMATS)

        def save() -> None:
            save_figure(session, state.settings.tab, drawing(), figure.value)

        def save_offline_page() -> None:
            download(offline_page)
            state.notice = CONTAINS_THE_DATA

        return [
            row(button(session, "Save figure", save), figure),
            row(kind, size),
            _crs_control(session),
            row(action("Download grid", grid_file, kind, size), action("Tuples", tuple_file)),
            file_button(session, "Predict at a file's points…", partial(download, prediction_file)),
            row(action("Save work", work_file), action("Python script", script_files)),
            button(session, "Offline page", save_offline_page),
            Text(
                paragraph("To share these settings, copy the address of this page.", "quiet small")
            ),
        ]

    return fold("Export and share", build, major=True)

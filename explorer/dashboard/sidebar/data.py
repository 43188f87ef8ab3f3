"""The choice of points."""

from functools import partial

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import BuiltOnDemand, column, fold
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import Binding, select, setting, show_when
from explorer.dashboard.session import Session
from explorer.dashboard.sidebar.files import FileControls
from explorer.dashboard.sidebar.function import function_control
from explorer.dashboard.sidebar.site import site_section
from explorer.dashboard.sidebar.slices import SliceControls
from explorer.dashboard.sidebar.value_column import ColumnSwitch, can_switch
from explorer.data.synthetic.generators import LAYOUTS
from explorer.study.advice import choose_data
from explorer.study.scene import Scene
from explorer.study.settings import OWN, titles
from explorer.web.markup import bullets, heading


def _generated(scene: Scene) -> bool:
    return scene.source.origin in LAYOUTS


def data_section(session: Session, files: FileControls) -> Viewable:
    state = session.state
    chooser = Binding(session, select("Points", titles("data")), partial(choose_data, state))
    notes = Text(styles={"max-height": "9.5em", "overflow-y": "auto"})
    degree = BuiltOnDemand(lambda: [setting(session, "degree")])
    slices = BuiltOnDemand(lambda: [SliceControls(session).layout])
    columns = BuiltOnDemand(lambda: [ColumnSwitch(session).layout])
    site = BuiltOnDemand(lambda: [site_section(session)])

    def rarer() -> list[Viewable]:
        return [setting(session, name) for name in ("noise", "seed", "dimensions")]

    def follow() -> None:
        scene = state.scene
        has_own = state.own or scene.settings.data == OWN
        offered = {title: key for key, title in titles("data").items() if has_own or key != OWN}
        chooser.show(scene.settings.data, options=offered)
        notes.html = "" if _generated(scene) else bullets(scene.points.notes)
        notes.visible = bool(notes.html)
        degree.show(_generated(scene) and scene.settings.function == "polynomial")
        slices.show(scene.source.dimensions > 2)
        columns.show(can_switch(scene))
        site.show(scene.settings.data not in LAYOUTS)

    state.follow(follow, lambda scene: (scene.source.key, scene.settings.data))
    state.param.watch(lambda event: None if event.old else follow(), "own")
    generator_options = column(
        function_control(session),
        degree.place,
        setting(session, "count"),
        fold("Noise, seed and dimensions", rarer),
    )
    return column(
        Text(heading("Data")),
        chooser.widget,
        columns.place,
        show_when(session, generator_options, _generated),
        notes,
        slices.place,
        files.layout,
        site.place,
    )

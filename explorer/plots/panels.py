"""What a scene's maps and tabs look like in print."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import holoviews as hv

from explorer.engine.methods.multinode import Multinode
from explorer.pictures.diagnosis import diagnose, paint_scored_errors
from explorer.pictures.layers.geography import graticule
from explorer.pictures.layers.palettes import PALETTES
from explorer.pictures.maps import PAINTERS, Painter
from explorer.pictures.relief import EYE, relief_heights
from explorer.pictures.rivals import paint_rival
from explorer.pictures.section import cut
from explorer.pictures.surface import value_scale
from explorer.plots.backends import styled
from explorer.plots.charts import agreement_chart, residual_chart, section_chart, spacing_chart
from explorer.plots.figures import Panel
from explorer.plots.layers import overlay_of
from explorer.study.scene import Scene
from explorer.study.scoring.orders import DEGREES, Generator, by_spacing

_SIDE, _SIDE_AMONG_SEVERAL = 400, 290
_SHARPNESS = 3.2  # 300 dots an inch


def map_panel(scene: Scene, paint: Painter, side: int = _SIDE) -> Panel:
    """The window, without the empty margins that the shape of a screen adds."""
    settings = scene.settings
    box = scene.window if scene.view else scene.home
    if not settings.extrapolate and (scene.view or not scene.closer):
        box = box.within(scene.data_box.scaled(1.04)) or box
    shown = scene.framing(box, side, _SHARPNESS)
    picture = paint(shown)
    return Panel(overlay_of(shown, picture), shown.screen[:2], picture.legend)


def drawn_section(scene: Scene) -> hv.Overlay:
    along = "distance along the line, from its square end"
    return section_chart(cut(scene), scene.points.value_name[:48], along)


def _maps(scene: Scene) -> list[Panel]:
    side = _SIDE if len(scene.maps) == 1 else _SIDE_AMONG_SEVERAL
    panels = [map_panel(scene.of_map(name), PAINTERS[name], side) for name in scene.maps]
    if scene.settings.tool == "section":
        panels.append(Panel(drawn_section(scene), (side, 190)))
    return panels


def relief_panel(scene: Scene, eye: Sequence[float] = EYE) -> Panel:
    """Coloured by height, and seen from the direction `eye`."""
    (pixels, heights), (x, y, z) = relief_heights(scene), eye
    scale, (across, up) = value_scale(scene, heights), scene.axis_labels
    ticks = graticule(scene.globe, pixels.box, pixels.box.width / 300)[1] if scene.globe else ()
    surface = styled(
        hv.Surface((pixels.x, pixels.y, heights)),
        matplotlib={
            "cmap": PALETTES[scale.palette],
            "clim": (scale.low, scale.high),
            "colorbar": True,
            "rstride": 1,
            "cstride": 1,
            "antialiased": False,
            **{
                f"{name}ticks": list(each.items()) or 0
                for name, each in zip("xy", ticks, strict=False)
            },
            "azimuth": round(math.degrees(math.atan2(y, x))),
            "elevation": round(math.degrees(math.atan2(z, math.hypot(x, y)))),
        },
        xlabel=across,
        ylabel=up,
        zlabel="",
        clabel=scale.label,
    )
    return Panel(surface, (_SIDE, _SIDE * pixels.box.height / pixels.box.width))


def _rivals(scene: Scene) -> list[Panel]:
    return [map_panel(scene, partial(paint_rival, k), _SIDE_AMONG_SEVERAL) for k in range(3)]


def _diagnostics(scene: Scene) -> list[Panel]:
    found, size = diagnose(scene), (_SIDE_AMONG_SEVERAL, _SIDE_AMONG_SEVERAL)
    return [
        Panel(agreement_chart(found, scene.points.value_name), size),
        Panel(residual_chart(found), size),
        map_panel(scene, paint_scored_errors, _SIDE_AMONG_SEVERAL),
    ]


def _convergence(scene: Scene) -> list[Panel]:
    methods = [method := scene.settings.method]
    if scene.settings.curves == "degrees":
        base = method if "r" in method.parameters() else Multinode()
        methods = [base.replace(r=r) for r in DEGREES]
    return [Panel(spacing_chart([by_spacing(Generator.of(scene), each) for each in methods]))]


_TABS: dict[str, Callable[[Scene], list[Panel]]] = {
    "3d": lambda scene: [relief_panel(scene)],
    "compare": _rivals,
    "tune": _diagnostics,
    "converge": _convergence,
}


def tab_panels(scene: Scene) -> list[Panel]:
    return _TABS.get(scene.settings.tab, _maps)(scene)

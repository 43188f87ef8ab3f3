"""The method and the mask with which real data are first shown."""

from typing import NamedTuple

from explorer.data.masks import usual_gap
from explorer.engine.method import Method
from explorer.engine.tuning.suggestion import suggestion
from explorer.study.scene import Scene
from explorer.study.settings import Settings


class Advice(NamedTuple):
    """Values for some settings, the values that they had, and the reason for the method."""

    changes: dict[str, Method | float | None]
    before: dict[str, Method | float | None]
    reason: str = ""

    def still_applied(self, settings: Settings) -> list[str]:
        return [name for name, value in self.changes.items() if getattr(settings, name) == value]

    def undoing(self, settings: Settings) -> dict[str, Method | float | None]:
        """What takes back the part that the visitor has not changed since."""
        return {name: self.before[name] for name in self.still_applied(settings)}


NO_ADVICE = Advice({}, {})


def gap_reach(scene: Scene) -> float | None:
    """The setting `reach` that hides voids."""
    gap = usual_gap(scene.points)
    return gap and min(1.0, float(f"{gap / scene.source.extent:.2g}"))


def advise(scene: Scene) -> Advice:
    """On the settings that the scene awaits."""
    settings, points, reason = scene.settings, scene.points, ""
    changes: dict[str, Method | float | None] = {}
    if "method" in settings.awaited:
        changes["method"], reason = suggestion(points.plane_points, points.values, settings.log)
    if "reach" in settings.awaited:
        changes["reach"] = gap_reach(scene)
    return Advice(changes, {name: getattr(settings, name) for name in changes}, reason)

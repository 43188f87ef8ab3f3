"""The method and the mask with which real data are first shown."""

from typing import NamedTuple

from explorer.data.masks import usual_gap
from explorer.engine.method import Method
from explorer.engine.tuning.suggestion import suggestion
from explorer.study.scene import Scene
from explorer.study.settings import Settings

Changes = dict[str, Method | float | None]


class Advice(NamedTuple):
    """Values for some settings, the values that they had, and the reason for the method."""

    changes: Changes
    before: Changes
    reason: str = ""

    def still_applied(self, settings: Settings) -> list[str]:
        return [name for name, value in self.changes.items() if getattr(settings, name) == value]

    def undoing(self, settings: Settings) -> Changes:
        """What takes back the part that the visitor has not changed since."""
        return {name: self.before[name] for name in self.still_applied(settings)}


NO_ADVICE = Advice({}, {})


def hiding_the_far(scene: Scene) -> Changes:
    """The masks that hide voids, and all beyond the outermost nodes."""
    gap = usual_gap(scene.points)
    reach = gap and min(1.0, float(f"{gap / scene.source.extent:.2g}"))
    return {"reach": reach, "hull": gap is not None}


def advise(scene: Scene) -> Advice:
    """On the settings that the scene awaits."""
    settings, points, reason = scene.settings, scene.points, ""
    changes: Changes = {}
    if "method" in settings.awaited:
        changes["method"], reason = suggestion(points.plane_points, points.values, settings.log)
    if "mask" in settings.awaited:
        changes |= hiding_the_far(scene)
    return Advice(changes, {name: getattr(settings, name) for name in changes}, reason)

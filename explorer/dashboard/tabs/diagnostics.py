"""The Tune tab's lower row: the current setting's score, and three views of its errors."""

from collections.abc import Hashable

from explorer.dashboard.charts.chart import Chart
from explorer.dashboard.controls.layout import tiles
from explorer.dashboard.controls.text import Text
from explorer.dashboard.maps.arrangement import aspect_of
from explorer.dashboard.maps.map import Map
from explorer.dashboard.maps.viewport import Viewport
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.engine.errors import InputError
from explorer.pictures.diagnosis import diagnose, paint_scored_errors
from explorer.pictures.picture import Picture
from explorer.pictures.wording import number, rms_error
from explorer.plots.charts import agreement_chart, residual_chart
from explorer.study.scene import Scene
from explorer.study.scoring.scores import basis_of, evaluation_key, score_of
from explorer.web.markup import paragraph


def _score_key(scene: Scene) -> Hashable | None:
    return (evaluation_key(scene), scene.settings.method) if scene.settings.tab == "tune" else None


def _summarise(scene: Scene) -> tuple[str, Picture]:
    scores = score_of(scene)
    uncovered = f" {scores.uncovered:,} points are uncovered, and count as the worst."
    summary = (
        f"The current setting has an RMS error of {rms_error(scores)}, a mean absolute error of "
        f"{number(scores.mae)} and a bias (predicted minus observed) of {number(scores.bias)}, "
        f"{basis_of(scene)}."
    )
    return summary + uncovered * bool(scores.uncovered), paint_scored_errors(scene)


class Diagnostics:
    def __init__(self, session: Session) -> None:
        self.summary = Text()
        self.map = Map(Viewport(session, ("tune",)), "residuals", paint_scored_errors)
        session.scheduler.add(
            View(lambda scene: _score_key(scene) and scene.key, _summarise, self._show, self._fail)
        )
        self.agreement = Chart(
            session,
            "agreement",
            _score_key,
            lambda scene: agreement_chart(diagnose(scene), scene.points.value_name),
        )
        self.histogram = Chart(
            session, "histogram", _score_key, lambda s: residual_chart(diagnose(s))
        )
        self.layout = tiles(self.agreement.pane, self.histogram.pane, self.map.pane, columns=3)

    def _show(self, scene: Scene, result: tuple[str, Picture]) -> None:
        self.summary.html = paragraph(result[0], "inline")
        self.map.shape(aspect_of(scene))
        self.map.show(scene, result[1])

    def _fail(self, scene: Scene, error: InputError) -> None:
        nothing = Picture("Residuals", notice="This setting gives none.")
        self._show(scene, ("The current setting cannot be scored.", nothing))

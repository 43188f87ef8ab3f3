"""The Converge tab's second chart: the multinode method's error against the degree r."""

from collections.abc import Hashable

import holoviews as hv

from explorer.dashboard.charts.chart import Chart
from explorer.dashboard.session import Session
from explorer.pictures.caption import described
from explorer.plots.charts import degree_chart
from explorer.study.scene import Scene
from explorer.study.scoring.orders import Generator, Series, by_degree, degree_count


def generated_sets(scene: Scene) -> Generator:
    """Return the generated sets on which the Converge tab measures errors."""
    return Generator.of(scene.settings, scene.source.dimensions)


class DegreeChart(Chart):
    def __init__(self, session: Session) -> None:
        self.series: list[Series] = []
        super().__init__(session, "degree", self._key, self._measure, 7, self._caption)

    def _key(self, scene: Scene) -> Hashable | None:
        if scene.settings.tab != "converge":
            return None
        sets = generated_sets(scene)
        other_parameters = self._state.last_used("multinode").replace(r=1, algorithm=1)
        return sets, degree_count(scene.settings, sets), other_parameters

    def _measure(self, scene: Scene) -> hv.Overlay:
        sets = generated_sets(scene)
        count = degree_count(scene.settings, sets)
        self.series = by_degree(sets, self._state.last_used("multinode"), count)
        return degree_chart(self.series, count)

    def _caption(self, scene: Scene) -> str:
        rest = self.series[0].method.setting.split(", ")[1:-1]
        return f"{described(generated_sets(scene))} Multinode has {' and '.join(rest)}."

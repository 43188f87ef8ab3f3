"""Which data are fitted, and by which method."""

import time
from dataclasses import dataclass, field

from explorer.engine.interpolant import Interpolant
from explorer.engine.method import Method
from explorer.engine.runtime.cache import CACHE
from explorer.study.caching import DRAWINGS, key_of, lazy
from explorer.study.source import Source


@dataclass(frozen=True)
class Fit:
    source: Source
    method: Method
    use_gradients: bool = True
    log: bool = False
    given: Interpolant | None = field(default=None, compare=False)  # the caller's own surface

    @lazy
    def surface(self) -> Interpolant:
        if self.given:
            return self.given
        started, points, key = time.perf_counter(), self.source.points, key_of(self)
        surface = CACHE.get(
            "named fit", key, lambda: points.fit(self.method, self.use_gradients, log=self.log)
        )
        DRAWINGS.get("fit time", key, lambda: time.perf_counter() - started)
        return surface

    @property
    def seconds(self) -> float:
        """How long the fit took when it was first computed."""
        return DRAWINGS.get("fit time", key_of(self), lambda: 0.0)

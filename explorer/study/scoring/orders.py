"""The experiments of the Converge tab. They need a known function, so they use generated sets."""

from collections.abc import Hashable
from typing import NamedTuple

from explorer.data.synthetic.convergence import Run, measure_errors
from explorer.data.synthetic.generators import LAYOUTS, generate
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.methods.multinode import Multinode
from explorer.engine.runtime.jobs import part_of
from explorer.engine.runtime.limits import LIMITS
from explorer.study.scene import DRAWINGS, Scene

COUNTS = tuple(
    count for count in (250, 500, 1000, 2000, 4000, 8000, 16000) if count <= LIMITS.max_nodes
)
_DEGREES = range(1, 9)
_MOST_NODES_BY_DEGREE = 10_000


class Series(NamedTuple):
    method: Method
    runs: dict[int, Run]  # by the number of nodes, or by r
    refusal: str


def generator_options(scene: Scene) -> dict:
    """The sidebar's generator; or the usual one, if the points are not generated."""
    settings = scene.settings
    chosen = {name: getattr(settings, name) for name in ("function", "degree", "seed", "noise")}
    if settings.data not in LAYOUTS:
        return {"layout": "halton", "function": "f1", "dimensions": 2}
    return chosen | {"layout": settings.data, "dimensions": settings.dimensions}


def generator_key(scene: Scene) -> Hashable:
    return tuple(generator_options(scene).items()), scene.settings.gradients


def _series(scene: Scene, method: Method, steps: dict[int, tuple[Method, int]]) -> Series:
    runs, refusal = {}, ""
    for done, (place, (setting, count)) in enumerate(steps.items()):

        def measure(setting: Method = setting, count: int = count) -> Run:
            return measure_errors(
                setting, generate(count=count, **generator_options(scene)), scene.settings.gradients
            )

        try:
            with part_of(f"Measuring {method.title}", done / len(steps), (done + 1) / len(steps)):
                runs[place] = DRAWINGS.get("run", (generator_key(scene), setting, count), measure)
        except InputError as error:
            refusal = str(error)
    return Series(method, runs, refusal)


def by_spacing(scene: Scene, method: Method) -> Series:
    return _series(scene, method, {count: (method, count) for count in COUNTS})


def degree_count(scene: Scene) -> int:
    generated = scene.settings.data in LAYOUTS
    return min(scene.settings.count if generated else 1000, _MOST_NODES_BY_DEGREE, LIMITS.max_nodes)


def by_degree(scene: Scene, method: Multinode) -> list[Series]:
    """Algorithms 1 and 2."""
    both = (method.replace(algorithm=algorithm) for algorithm in (1, 2))
    count = degree_count(scene)
    return [
        _series(scene, each, {r: (each.replace(r=r), count) for r in _DEGREES}) for each in both
    ]

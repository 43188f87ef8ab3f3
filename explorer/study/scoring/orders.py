"""The experiments of the Converge tab. They need a known function, so they use generated sets."""

from functools import partial
from typing import NamedTuple

from explorer.data.synthetic.convergence import Run, measure_errors
from explorer.data.synthetic.generators import LAYOUTS, generate
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.runtime.jobs import part_of
from explorer.engine.runtime.limits import LIMITS
from explorer.study.scene import DRAWINGS, Scene

COUNTS = tuple(
    count for count in (250, 500, 1000, 2000, 4000, 8000, 16000) if count <= LIMITS.max_nodes
)
DEGREES = range(1, 5)  # whose orders are first compared
_ALL_DEGREES = range(1, 9)
_MOST_NODES_BY_DEGREE = 10_000


class Series(NamedTuple):
    method: Method
    runs: dict[int, Run]  # by the number of nodes, or by r
    refusal: str


class Generator(NamedTuple):
    """The arguments of `generate` but for the count, and whether its gradients are used."""

    layout: str = "halton"
    function: str = "f1"
    dimensions: int = 2
    degree: int = 2
    seed: int = 0
    noise: float = 0.0
    gradients: bool = True

    @classmethod
    def of(cls, scene: Scene) -> "Generator":
        """The sidebar's; or the usual one, if the points are not generated."""
        settings = scene.settings
        if settings.data not in LAYOUTS:
            return cls(gradients=settings.gradients)
        return cls(settings.data, *(getattr(settings, name) for name in cls._fields[1:]))

    def measure(self, method: Method, count: int) -> Run:
        options = self._asdict()
        use_gradients = options.pop("gradients")
        return measure_errors(method, generate(count=count, **options), use_gradients)


def _series(sets: Generator, method: Method, steps: dict[int, tuple[Method, int]]) -> Series:
    runs, refusal = {}, ""
    for done, (place, step) in enumerate(steps.items()):
        try:
            with part_of(f"Measuring {method.title}", done / len(steps), (done + 1) / len(steps)):
                runs[place] = DRAWINGS.get("run", (sets, step), partial(sets.measure, *step))
        except InputError as error:
            refusal = str(error)
    return Series(method, runs, refusal)


def by_spacing(sets: Generator, method: Method, counts: tuple[int, ...] = COUNTS) -> Series:
    return _series(sets, method, {count: (method, count) for count in counts})


def degree_count(scene: Scene) -> int:
    generated = scene.settings.data in LAYOUTS
    return min(scene.settings.count if generated else 1000, _MOST_NODES_BY_DEGREE, LIMITS.max_nodes)


def by_degree(scene: Scene, method: Method) -> list[Series]:
    """A setting of Multinode, with Algorithms 1 and 2."""
    both = (method.replace(algorithm=algorithm) for algorithm in (1, 2))
    sets, count = Generator.of(scene), degree_count(scene)
    return [
        _series(sets, each, {r: (each.replace(r=r), count) for r in _ALL_DEGREES}) for each in both
    ]

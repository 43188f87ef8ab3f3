"""What a figure shows, in sentences."""

from explorer.data.synthetic.functions import function_title
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.study.scene import Scene
from explorer.study.scoring.orders import Generator
from explorer.study.settings import titles


def named(method: Method) -> str:
    return method.title + (f" ({method.setting})" if method.setting != "defaults" else "")


def described(sets: Generator) -> str:
    noise = f", with noise {sets.noise:g}" if sets.noise else ""
    function = function_title(sets.function)
    return f"{function}{noise}, in {sets.dimensions}-D. Nodes: {titles('data')[sets.layout]}."


def caption(scene: Scene) -> str:
    settings, points = scene.settings, scene.points
    if settings.tab == "converge":
        methods = "Multinode" if settings.curves == "degrees" else named(settings.method)
        return f"{methods}. {described(Generator.of(scene))}"
    methods = named(settings.method)
    if settings.tab == "compare":
        methods = f"A: {methods}; B: {named(settings.rival)}"
    data = f"{points.value_name} in {points.name}."
    if settings.data in LAYOUTS:
        data = described(Generator.of(scene))
    sentences = [
        f"Shepard interpolation of {len(points.values):,} nodes by {methods}. Data: {data}"
    ]
    if scene.source.dimensions > 2:
        held = enumerate(zip(scene.source.axis_names, scene.at, strict=True))
        where = (f"{name} = {at:.4g}" for axis, (name, at) in held if axis not in scene.axes)
        sentences.append(f"The slice is at {', '.join(where)}.")
    try:
        # What was estimated is part of the setting, and so is a logarithm.
        surface = scene.surface
        sentences += surface.notes if surface.uncertainty else surface.notes[: surface.logarithmic]
    except InputError:
        pass
    mask, unit = scene.mask, " km" * (points.frame.kind == "lonlat")
    hidden = ["outside the nodes' hull"] * mask.hull
    if mask.distance:
        hidden.append(f"farther than {float(f'{mask.distance:.2g}'):g}{unit} from a node")
    return " ".join(sentences + [f"Blank: {' or '.join(hidden)}."] * bool(hidden))

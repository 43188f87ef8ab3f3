"""What a scene is exported as: saved work, a recipe for a grid, or a Python script."""

from explorer.data.crs import with_crs
from explorer.data.export.recipe import Recipe
from explorer.data.export.script import DataCall, script
from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.work import SUFFIX, safe_stem, save_work
from explorer.study.links import flatten
from explorer.study.loading import BOX_KEY, FILE_KEY, ORIGIN_KEY, built_in_points, same_points
from explorer.study.scene import Scene
from explorer.study.state import DEFAULTS


def work_file(scene: Scene, names_its_file: bool = False) -> dict[str, bytes]:
    source = scene.source
    extra = {BOX_KEY: [source.lower.tolist(), source.upper.tolist()], ORIGIN_KEY: source.origin}
    content = save_work(
        scene.points,
        flatten(scene.settings) | extra | ({FILE_KEY: source.file} if names_its_file else {}),
    )
    return {safe_stem(scene.points.name) + SUFFIX: content}


def exported_points(scene: Scene) -> PointSet:
    """Return the points with the reference system that was typed on the page, if one was."""
    if scene.points.dimensions == 1:  # A reference system may be left over from earlier points.
        return scene.points
    return with_crs(scene.points, scene.settings.crs)


def recipe_of(scene: Scene) -> Recipe:
    settings = scene.settings
    axes, through = (0, 1), None
    if scene.source.dimensions > 1:
        axes = scene.slice.axes
        through = tuple(scene.source.frame.from_plane(scene.slice.at[None])[0].tolist())
    return Recipe(
        settings.method,
        settings.log,
        settings.gradients,
        scene.mask,
        axes,
        through,
        settings.grid_size,
        settings.cell_size,
    )


def script_files(scene: Scene) -> dict[str, bytes]:
    """Return the script and, if no file of the user's holds these points, a file that does."""
    points, files = exported_points(scene), {}
    call = _built_in_call(scene) or _file_call(scene, points)
    if call is None:
        # The checksum keeps this name apart from work that the user saved earlier.
        name = f"{safe_stem(points.name)}-{points.checksum[:6]}{SUFFIX}"
        (files[name],) = work_file(scene).values()
        call = DataCall("read_points", name, {})
    code = script(call, points, recipe_of(scene))
    return {f"{safe_stem(points.name)}-surface.py": code.encode()} | files


def _built_in_call(scene: Scene) -> DataCall | None:
    """Return the call that makes these points, if they are built-in ones without edits."""
    settings, origin, left_out = scene.settings, scene.source.origin, scene.points.left_out
    built_in = origin and built_in_points(flatten(settings) | {"data": origin})
    if not (origin and built_in and same_points(built_in, scene.source.all_points)):
        return None
    if origin not in LAYOUTS:
        return DataCall("load_example", origin, {}, left_out)
    keywords = {"count": settings.count, "function": settings.function}
    for name in ("dimensions", "seed", "noise", "degree"):
        if getattr(settings, name) != getattr(DEFAULTS, name):
            keywords[name] = getattr(settings, name)
    return DataCall("generate", origin, keywords, left_out)


def _file_call(scene: Scene, points: PointSet) -> DataCall | None:
    """Return the call that reads these points, if they come unedited from a file."""
    file = scene.source.file
    if file is None or file.checksum != scene.source.all_points.checksum:
        return None
    keywords = dict(file.keywords)
    if scene.settings.crs and points.dimensions > 1:
        # Left to a guess, a reference system in degrees could change how distances are measured.
        keywords |= {"crs": points.crs, "coordinates": points.frame.kind}
    return DataCall("read_points", file.name, keywords, points.left_out)

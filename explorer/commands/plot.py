"""`shepard-explorer plot`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from explorer.commands.flags import add_json_flag
from explorer.commands.scene_flags import add_scene_flags, chosen_scene
from explorer.commands.terminal import print_json, progress
from explorer.data.errors import FileError, quoted
from explorer.data.export.atomic import replacing
from explorer.engine.errors import InputError
from explorer.pictures.caption import caption
from explorer.study.scene import Scene
from explorer.study.scoring.scores import validation_check

_KINDS = ("pdf", "svg", "png")


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help="the figure file to write: .pdf, .svg or .png",
    )
    add(
        "--variogram",
        action="store_true",
        help="draw the variogram of --method kernel instead of the maps",
    )
    add_json_flag(parser)
    add_scene_flags(parser, "dashboard settings (--maps is surface by default)")


def _site_notes(scene: Scene) -> list[str]:
    boundary = scene.source.boundary
    notes = boundary.notes(scene.points, has_extent=True) if boundary else []
    if scene.source.validation:
        try:
            notes += validation_check(scene.fit, scene.mask, scene.settings.crs).notes
        except InputError as refusal:
            notes.append(str(refusal))
    return notes


def run(options: Namespace) -> None:
    kind = Path(options.output).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise FileError(f"{quoted(Path(options.output).name)} must end in .pdf, .svg or .png.")
    with progress("Drawing"), replacing(options.output) as file:
        scene = chosen_scene(options)
        from explorer.plots.figures import (  # slow to import, so refusals come first
            Panel,
            missing_font_note,
            write_figure,
        )
        from explorer.plots.panels import tab_panels
        from explorer.plots.variograms import drawn_variogram, variogram_caption

        if options.variogram:
            panels, text = [Panel(drawn_variogram(scene))], variogram_caption(scene)
        else:
            panels, text = tab_panels(scene), caption(scene)
        file.write(write_figure(panels, text, kind))
        notes = [*scene.points.notes, text, *_site_notes(scene)]
        notes += filter(None, [missing_font_note(panels, text, kind)])
    method = repr(scene.settings.method)
    if options.json:
        print_json({"written": [options.output], "method": method, "notes": notes})
        return
    print("".join(f"- {note}\n" for note in notes), end="", file=sys.stderr)
    print(f"Wrote {options.output} with {method}.")

"""`shepard-explorer plot`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from explorer.commands.flags import add_json_flag
from explorer.commands.scene_flags import add_scene_flags, chosen_scene
from explorer.commands.terminal import print_json, progress
from explorer.data.errors import FileError, quoted
from explorer.data.export.atomic import replacing
from explorer.pictures.caption import caption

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
    add_json_flag(parser)
    add_scene_flags(parser, "dashboard settings (--maps is surface by default)")


def run(options: Namespace) -> None:
    kind = Path(options.output).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise FileError(f"{quoted(Path(options.output).name)} must end in .pdf, .svg or .png.")
    with progress("Drawing"), replacing(options.output) as file:
        scene = chosen_scene(options)
        from explorer.plots.figures import write_figure  # slow to import, so refusals come first
        from explorer.plots.panels import tab_panels

        file.write(write_figure(tab_panels(scene), caption(scene), kind))
    notes, method = [*scene.points.notes, caption(scene)], repr(scene.settings.method)
    if options.json:
        print_json({"written": [options.output], "method": method, "notes": notes})
        return
    print("".join(f"- {note}\n" for note in notes), end="", file=sys.stderr)
    print(f"Wrote {options.output} with {method}.")

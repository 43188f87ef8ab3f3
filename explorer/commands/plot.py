"""`shepard-explorer plot`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from urllib.parse import parse_qsl

from explorer.commands.flags import add_file_flags, add_json_flag, reading_flags
from explorer.commands.method_flags import add_method_flags, parameter_flags
from explorer.commands.terminal import print_json, progress
from explorer.data.errors import FileError, quoted
from explorer.data.export.atomic import replacing
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import file_content
from explorer.engine import METHODS, ParameterError
from explorer.engine.tuning.suggestion import AUTO
from explorer.pictures.caption import caption
from explorer.study.advice import advise
from explorer.study.links import restore
from explorer.study.loading import from_bytes
from explorer.study.scene import Scene
from explorer.study.settings import OPTIONS, OWN
from explorer.study.state import State

_KINDS = ("pdf", "svg", "png")
_NOT_FLAGS = {
    "log",
    "gradients",
    "present",
    "lesson",
    "page",
    "crs",
}  # they have others, or no effect
_KEYS = [name for name in OPTIONS if name not in _NOT_FLAGS]


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", required=True, help="the figure: .pdf, .svg or .png")
    add("--link", metavar="ADDRESS", help="take the settings from a page's address, or its query")
    add_json_flag(parser)
    add = parser.add_argument_group("keys of links (--maps is surface by default)").add_argument
    for name in _KEYS:
        declared = OPTIONS[name]
        bare = {"nargs": "?", "const": "true"} if declared.kind is bool else {}
        about = ", ".join(map(str, declared.choices)) or declared.label or declared.help
        add(f"--{name}", dest=f"key_{name}", metavar="V", help=about, **bare)  # type: ignore[arg-type]
    add_method_flags(parser, default=None)
    add_file_flags(parser, required=False)


def _settings(options: Namespace, saved: dict[str, object] | None) -> dict[str, object]:
    """Flags go before a link, and a link before saved work. A bare file is as in the page."""
    flat: dict[str, object] = dict(saved or {})
    if options.link:
        flat = dict(parse_qsl(options.link.rpartition("?")[2]))
    elif not saved:
        flat = {"maps": "surface"} | ({"method": AUTO} if options.file else {})
    given_parameters = parameter_flags(options)
    if options.method or (given_parameters and flat.get("method") == AUTO):
        stale = {name for kind in METHODS.values() for name in kind.parameters()}
        flat = {key: value for key, value in flat.items() if key not in stale}
        flat["method"] = options.method or "multinode"
    flat |= given_parameters
    if options.file and (options.link or not saved):
        flat["data"] = OWN
    given = {name: getattr(options, f"key_{name}") for name in _KEYS} | {"log": options.log or None}
    return flat | {name: value for name, value in given.items() if value is not None}


def _scene(options: Namespace) -> Scene:
    source = saved = None
    if options.file:
        content, reading = file_content(options.file), ReadOptions(**reading_flags(options))
        source, saved = from_bytes(Path(options.file).name, content, reading)
    state = State(source)
    if problems := restore(state, _settings(options, saved)):
        raise ParameterError(problems[0])
    if state.settings.awaited:
        state.take_advice(advise(state.scene))
    return state.scene


def run(options: Namespace) -> None:
    kind = Path(options.output).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise FileError(f"{quoted(Path(options.output).name)} must end in .pdf, .svg or .png.")
    if options.file and Path(options.file).resolve() == Path(options.output).resolve():
        raise FileError("The figure would overwrite the input. Choose another name.")
    with progress("Drawing"), replacing(options.output) as file:
        scene = _scene(options)
        from explorer.plots.figures import write_figure  # slow to import, so refusals come first
        from explorer.plots.panels import tab_panels

        file.write(write_figure(tab_panels(scene), caption(scene), kind))
    notes, method = scene.points.notes, repr(scene.settings.method)
    if options.json:
        print_json({"written": [options.output], "method": method, "notes": notes})
        return
    print("".join(f"- {note}\n" for note in notes), end="", file=sys.stderr)
    print(f"Wrote {options.output} with {method}.")

"""`shepard-explorer grid`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from explorer.commands.flags import add_file_flags, add_json_flag, reading_flags
from explorer.commands.method_flags import add_method_flags, chosen_method, suggested_method
from explorer.commands.terminal import print_json, progress
from explorer.data.errors import FileError
from explorer.data.export.atomic import replacing
from explorer.data.export.grid import Gridded, cell_centres, make_grid
from explorer.data.export.grid_files import GRID_FORMATS, grid_format
from explorer.data.export.script import script
from explorer.data.export.tables import write_predictions, write_tuples
from explorer.data.masks import Mask, usual_gap
from explorer.data.overshoot import find_overshoot
from explorer.data.pointset import PointSet
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import file_content, read_points
from explorer.data.reading.targets import read_targets
from explorer.engine import Interpolant, ParameterError

_CURES = {
    "kernel": "--method kernel allows for noise.",
    "mask": "--hull --max-distance {gap:g} leaves voids out.",
    "log": "--log keeps the surface above zero.",
}


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", help=f"the grid: {', '.join(GRID_FORMATS)}")
    add(
        "--size",
        type=int,
        default=512,
        metavar="N",
        help="cells along the longer side; default: 512",
    )
    add("--cell", type=float, metavar="D", help="or the side of a cell, in the data's units")
    add(
        "--at",
        metavar="TARGETS",
        help="write values and gradients at this file's points to OUT.csv",
    )
    add("--tuples", metavar="CSV", help="write the tuples or triangles")
    add("--script", metavar="PY", help="write a Python script that reproduces the surface")
    add("--hull", action="store_true", help="leave out what is outside the nodes' convex hull")
    add(
        "--max-distance",
        type=float,
        metavar="D",
        help="or is farther from any node (km for degrees)",
    )
    add("--axes", type=int, nargs=2, default=(0, 1), metavar="K", help="of a slice; default: 0 1")
    add(
        "--through",
        type=float,
        nargs="+",
        metavar="X",
        help="a point of the slice; default: the middle",
    )
    add_json_flag(parser)
    add_method_flags(parser)
    add_file_flags(parser)


def _outputs(options: Namespace) -> list[str]:
    outputs = [name for name in (options.output, options.tuples, options.script) if name]
    if not outputs or (options.at and not options.output):
        raise ParameterError("Say where to write, as in -o out.nc.")
    paths = [Path(name).resolve() for name in outputs]
    inputs = {Path(name).resolve() for name in (options.file, options.at) if name}
    if len(set(paths) - inputs) < len(paths):
        raise FileError(
            "An output would overwrite an input or another output. Choose another name."
        )
    if options.at and Path(options.output).suffix.lower() != ".csv":
        raise FileError("Predictions at points are written as CSV. End the output's name in .csv.")
    return outputs


def _grid_notes(points: PointSet, surface: Interpolant, grid: Gridded) -> list[str]:
    empty = int(np.isnan(grid.values).sum())
    notes = [f"The grid has {len(grid.x):,} × {len(grid.y):,} cells, {empty:,} of them empty."]
    overshoot = find_overshoot(
        points, surface, grid.values, lambda at: points.frame.to_plane(grid.plane.points_at(at))
    )
    if overshoot:
        cure = _CURES[overshoot.cure].format(gap=usual_gap(points)) if overshoot.cure else ""
        notes.append(f"{overshoot.note} {cure}".strip())
    return notes


def run(options: Namespace) -> None:
    chosen, outputs = chosen_method(options), _outputs(options)
    mask, axes = Mask(options.hull, options.max_distance), tuple(options.axes)
    kind = grid_format(options.output) if options.output and not options.at else None
    with progress("Reading"), ExitStack() as stack:
        files = {name: stack.enter_context(replacing(name)) for name in outputs}
        points = read_points(options.file, **reading_flags(options))
        if kind:
            cells = kind.cells(options.size, options.cell)
            cell_centres(points, cells)  # refuses a bad size before the fit
        notes = list(points.notes)
        method = chosen or suggested_method(points, options.log, notes)
        surface = points.fit(method, log=options.log)
        notes += surface.notes
        through = options.through and np.array(options.through)
        if kind:
            grid = make_grid(points, surface, cells, mask, axes, through)
            kind.write(grid, files[options.output])
            if prj := kind.prj(grid):
                outputs.append(str(Path(options.output).with_suffix(".prj")))
                stack.enter_context(replacing(outputs[-1])).write(prj)
            if kind.lacks_crs(grid):
                notes.append("The grid has no reference system. State one, as in --crs EPSG:28992.")
            notes += _grid_notes(points, surface, grid)
            if not (chosen or mask) and (gap := usual_gap(points)):
                notes.append(f"--hull --max-distance {gap:g} leaves out what is far from the data.")
        if options.at:
            reading = ReadOptions(**reading_flags(options))
            targets = read_targets(file_content(options.at), options.at, points, reading)
            write_predictions(files[options.output], points, surface, targets, mask)
        if options.tuples:
            write_tuples(files[options.tuples], points, surface)
        if options.script:
            at = None if through is None else points.frame.to_plane(through[None])[0]
            code = script(
                "read_points",
                options.file,
                reading_flags(options),
                method,
                True,
                axes,
                at,
                options.log,
            )
            files[options.script].write(code.encode())
    if options.json:
        print_json({"written": outputs, "method": repr(method), "notes": notes})
        return
    print("".join(f"- {note}\n" for note in notes), end="", file=sys.stderr)
    print(f"Wrote {', '.join(outputs)} with {method!r}.")

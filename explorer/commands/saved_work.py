"""Opening a command's file, together with its settings if it is saved work."""

from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from explorer.commands.flags import reading_flags
from explorer.data.errors import FileError
from explorer.data.export.recipe import Recipe
from explorer.data.pointset import PointSet, locked
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import file_content, to_points
from explorer.data.work import is_work
from explorer.study.exports import exported_points, recipe_of
from explorer.study.loading import from_work, show
from explorer.study.state import State


class Input(NamedTuple):
    points: PointSet
    saved: Recipe | None = None  # the settings, if the file is saved work
    score: str = "auto"  # the saved way of holding out nodes


def open_input(options: Namespace) -> Input:
    reading, content = ReadOptions(**reading_flags(options)), file_content(options.file)
    if not is_work(content):
        table = read_table(content, Path(options.file).name, reading)
        return Input(locked(to_points(table, reading).points))
    loaded, state = from_work(content, reading), State()
    if not loaded.settings:
        return Input(loaded.source.load())
    show(state, loaded)
    if state.notice:
        raise FileError(state.notice)
    return Input(exported_points(state.scene), recipe_of(state.scene), state.settings.score)

"""Point sets: generated, bundled, or read from files. docs/api.md describes these names."""

from explorer.data.errors import FileError
from explorer.data.examples import load_example
from explorer.data.export.grid import to_grid
from explorer.data.opening import read_points
from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import generate

__all__ = ["FileError", "PointSet", "generate", "load_example", "read_points", "to_grid"]

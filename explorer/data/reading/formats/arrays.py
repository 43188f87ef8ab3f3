"""Readers for NumPy's .npy and .npz, and for named arrays in general. Pickles are never loaded."""

import io
import math
import zipfile
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.lib import format as npy

from explorer.data.errors import FileError, listed, quoted
from explorer.data.reading.formats.grids import unfolded
from explorer.data.reading.formats.packing import damage_reported, require_table_size, unzip
from explorer.data.reading.formats.parsed import Field, Parsed, number_field
from explorer.data.reading.names import axis_of
from explorer.data.reading.notes import Notes

_MOST_POINT_COLUMNS = 30  # an array that is longer than this both ways is a grid


def load_array(content: bytes) -> np.ndarray:
    """Return the array as a view of the bytes, so that a false header cannot allocate memory."""
    with damage_reported("NumPy file"):
        stream = io.BytesIO(content)
        version = npy.read_magic(stream)[0]
        read_header = npy.read_array_header_1_0 if version == 1 else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
        if version == 3 and dtype.names:  # version 3 is version 2 with UTF-8 field names
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
        if dtype.hasobject:
            raise FileError(
                "This NumPy file holds pickled objects, which could run code and are never "
                "loaded. Save an array of plain numbers."
            )
        flat = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if fortran else "C")


def read_npy(content: bytes, notes: Notes) -> Parsed:
    return parse_arrays({"": load_array(content)}, notes)


def read_npz(archive: zipfile.ZipFile, notes: Notes) -> Parsed:
    members = [member for member in archive.namelist() if member.endswith(".npy")]
    return parse_arrays({m[:-4]: load_array(unzip(archive, m)) for m in members}, notes)


def parse_arrays(arrays: dict[str, np.ndarray], notes: Notes) -> Parsed:
    """Turn named arrays into columns.

    The arrays may be a grid with its two axes, the matrices of a mesh grid, or vectors and
    matrices that have an entry for each point. Arrays of another shape are left out with a note.
    """
    squeezed = {key: array.squeeze() for key, array in arrays.items() if array.size > 1}
    usable = {
        key: array
        for key, array in squeezed.items()
        if array.ndim <= 2 and (array.dtype.kind in "fiu" or array.dtype.names)
    }
    if not usable:
        raise FileError(
            "The file holds no vector or matrix of real numbers. Save one array with a row for "
            "each point, or vectors named x, y and value."
        )
    if grid := _grid(usable, list(squeezed), notes):
        return grid
    shape, alike = Counter(array.shape for array in usable.values()).most_common(1)[0]
    if alike >= 3 and len(shape) == 2:  # These are the matrices X, Y and Z of a mesh grid.
        usable = {key: array.ravel() for key, array in usable.items() if array.shape == shape}
    length = _point_count(list(usable.values()))
    fitting = {key: array for key, array in usable.items() if length in array.shape}

    columns: list[tuple[str, np.ndarray]] = []
    # Matrices come first: given the arrays `points` and `values`, the matrix holds the coordinates.
    for key, array in sorted(fitting.items(), key=lambda item: -item[1].ndim):
        if len(array) != length:
            array = array.T
            notes.add(f"Read each column of the {array.shape[::-1]} array as one point.")
        columns += _columns(key if len(fitting) > 1 else "", array)
        require_table_size(length, len(columns))
    if unused := [key for key in squeezed if key not in fitting]:
        _note_unused(unused, notes)
    return Parsed([_field(*column) for column in columns], has_unread_arrays=bool(unused))


def _point_count(arrays: list[np.ndarray]) -> int:
    """Guess the number of points from the shapes of the arrays."""
    lengths = Counter(len(array) for array in arrays if array.ndim == 1)
    for length, vectors in lengths.most_common(1):
        if vectors >= 3:
            return length
    if len(arrays) == 1 and arrays[0].ndim == 2:
        rows, columns = arrays[0].shape
        has_a_point_per_column = rows <= 4 and columns > 10
        if columns <= _MOST_POINT_COLUMNS and not has_a_point_per_column:
            return rows
    return max(max(array.shape) for array in arrays)


def _note_unused(names: list[str], notes: Notes) -> None:
    notes.add(f"Left out the arrays of another shape or type: {listed(names, len(names))}.")


def _is_monotonic(vector: np.ndarray) -> bool:
    steps = np.diff(vector.astype(float))
    return bool((steps > 0).all() or (steps < 0).all())


def _grid(arrays: dict[str, np.ndarray], all_names: list[str], notes: Notes) -> Parsed | None:
    """Return the cells if two monotonic vectors are the axes of a matrix, and otherwise None."""
    plain = {key: array for key, array in arrays.items() if not array.dtype.names}
    vectors = [key for key, array in plain.items() if array.ndim == 1]
    ordered = [key for key in vectors if _is_monotonic(plain[key])]
    ordered.sort(key=lambda key: axis.number if (axis := axis_of(key)) else 2)
    for x, y in combinations(ordered[:10], 2):
        shape = len(plain[y]), len(plain[x])
        matrices = {key: a for key, a in plain.items() if a.shape in (shape, shape[::-1])}
        if matrices and sum(len(plain[key]) == shape[1] for key in vectors) < 3:
            layers = {key: a if a.shape == shape else a.T for key, a in matrices.items()}
            if shape[0] == shape[1]:
                notes.add(
                    f"The matrix is square. Guessed that each row is for one value of {quoted(y)}."
                )
            if unused := [key for key in all_names if key not in (x, y, *layers)]:
                _note_unused(unused, notes)
            return unfolded(plain[x], plain[y], layers, notes, (x, y))
    return None


def _columns(key: str, array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    if array.dtype.names:
        return [(field, array[field]) for field in array.dtype.names if array[field].ndim == 1]
    if array.ndim == 1:
        return [(key, array)]
    if array.shape[1] > _MOST_POINT_COLUMNS:
        raise FileError(
            f"An array of shape {array.shape} is a grid, not a list of points. "
            "Save the array together with its x and y vectors, or save a row for each point."
        )
    return [(f"{key}[{index}]" if key else "", cells) for index, cells in enumerate(array.T)]


def _field(label: str, cells: np.ndarray) -> Field:
    if cells.dtype.kind in "fiu":
        return number_field(label, cells)
    return Field(label, pd.Series(cells.tolist(), dtype=object), is_text=True)

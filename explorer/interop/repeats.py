"""Merging repeated locations, which SciPy and scikit-learn allow and interpolation does not."""

from explorer.data.reading.notes import Notes
from explorer.data.reading.rows.cleaning import merge_repeats
from explorer.engine.arrays import Floats


def with_repeats_merged(points: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Return each location (n, d) once, with the means of its values (n, k), as the reader does."""
    first_rows, means = merge_repeats(points, columns, "mean", Notes())
    return (points if first_rows is None else points[first_rows]), means

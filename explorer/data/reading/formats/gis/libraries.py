"""Calls to GDAL and calamine. They run in a child process, so they import nothing from explorer.

In that process GDAL loads only the driver that is needed, and a parser's crash does no harm.
"""

import io
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6,) * 2)


def layers(
    files: dict[str, bytes], most_features: int, shapes: Sequence[str], megabytes: int
) -> dict[str, tuple]:
    """Return the reference system, geometries and attributes of layers that may hold `shapes`."""
    import pyogrio
    import pyogrio.raw

    _limit_memory(megabytes)
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in files.items():
            Path(folder, f"points{suffix}").write_bytes(content)
        path = Path(folder, f"points{next(iter(files))}")
        for name, kind in pyogrio.list_layers(path):
            if kind and any(shape in kind for shape in (*shapes, "Unknown")):
                about, _, geometries, fields = pyogrio.raw.read(
                    path, name, max_features=most_features, datetime_as_string=True
                )
                attributes = dict(zip(about["fields"], fields, strict=True))
                found[name] = about["crs"], list(geometries), attributes
    return found


def sheets(content: bytes, megabytes: int) -> dict[str, tuple[bool, Sequence[Sequence[object]]]]:
    """Return (is visible, rows) for each sheet of a workbook, by title."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _limit_memory(megabytes)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        each.name: (
            each.visible == SheetVisibleEnum.Visible,
            book.get_sheet_by_name(each.name).to_python(),
        )
        for each in book.sheets_metadata
    }

"""The reader for Parquet, with points in GeoParquet, GeoArrow or Parquet's own geometry type."""

import io
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from explorer.data.crs import WGS84
from explorer.data.errors import FileError
from explorer.data.reading.formats.gis.layers import Place, parse_layer, places_in_wkb
from explorer.data.reading.formats.packing import (
    damage_reported,
    import_optional,
    require_file_size,
    require_table_size,
)
from explorer.data.reading.formats.parsed import Parsed, attribute_field
from explorer.data.reading.notes import Notes

_GEOARROW_ENCODINGS = {b"geoarrow.wkb": "WKB", b"geoarrow.point": "point"}


class GeometryColumn(NamedTuple):
    """The column that holds the shapes, and what the file states about that column."""

    column: str
    crs: str | dict | None  # a code, WKT or PROJJSON
    encoding: str = "WKB"  # or the name of a shape that is stored as numbers, such as "point"


def read_parquet(content: bytes, notes: Notes) -> Parsed:
    parquet = import_optional("pyarrow.parquet", "a Parquet file")
    arrow = import_optional("pyarrow", "a Parquet file")
    with damage_reported("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        require_table_size(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        require_file_size(sum(group.total_byte_size for group in groups), "Unpacked, the file")
        batches, size = [], 0
        for batch in file.iter_batches(2000):  # repeated text takes far more room once it is read
            batches.append(batch)
            require_file_size(size := size + batch.nbytes, "Unpacked, the file")
        frame = arrow.Table.from_batches(batches, file.schema_arrow).to_pandas(ignore_metadata=True)
        cells = {str(key): frame[key] for key in frame if not key.startswith("__index_level")}
        metadata = about.metadata or {}
        geometry = geoparquet_geometry(metadata) or _native(file, metadata) or _geoarrow(file)
        if geometry is None:
            return Parsed([attribute_field(key, each) for key, each in cells.items()])
        places = _places(cells.pop(geometry.column), geometry.encoding)
        if not any(places):
            raise FileError("This Parquet file holds no points. Export a layer of points.")
        return parse_layer(places, cells, crs_as_text(geometry.crs), notes)


def geoparquet_geometry(metadata: Mapping[bytes, bytes]) -> GeometryColumn | None:
    """Return the main column of shapes that GeoParquet's metadata name, or None without them."""
    if not (geo := json.loads(metadata.get(b"geo", "{}"))):
        return None
    column = geo["primary_column"]
    about = geo["columns"][column]
    return GeometryColumn(column, about.get("crs", WGS84), about.get("encoding", "WKB"))


def _native(file: Any, metadata: Mapping[bytes, bytes]) -> GeometryColumn | None:
    """Return the first column of the type GEOMETRY or GEOGRAPHY, whose default is WGS 84."""
    for column in file.schema:
        kind = json.loads(column.logical_type.to_json())
        if kind["Type"] in ("Geometry", "Geography") and column.path == column.name:
            crs = kind.get("crs") or WGS84
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = metadata.get(crs.partition(":")[2].encode(), crs.encode()).decode()
            elif isinstance(crs, str) and crs.startswith("srid:"):
                crs = None if crs == "srid:0" else crs.replace("srid", "EPSG")
            return GeometryColumn(column.name, crs)
    return None


def _geoarrow(file: Any) -> GeometryColumn | None:
    """Return the first column that GeoArrow marks as points or as well-known binary (WKB)."""
    for field in file.schema_arrow:
        about = field.metadata or {}
        if encoding := _GEOARROW_ENCODINGS.get(about.get(b"ARROW:extension:name", b"")):
            stated = json.loads(about.get(b"ARROW:extension:metadata") or "{}")
            return GeometryColumn(field.name, stated.get("crs"), encoding)
    return None


def _places(geometries: pd.Series, encoding: str) -> list[list[Place]]:
    """Return each row's points, whether they are stored as WKB or as numbers."""
    shapes = geometries.astype(object).where(geometries.notna(), None).tolist()
    if any(isinstance(shape, bytes) for shape in shapes):
        return places_in_wkb(shapes)
    if encoding == "point":
        return [[] if shape is None else [_place(shape)] for shape in shapes]
    if encoding == "multipoint":
        return [[] if shape is None else list(map(_place, shape)) for shape in shapes]
    return []  # Lines and polygons are not points.


def _place(point: Any) -> Place:
    """Return x, y and perhaps z from a struct or a list. A struct's measure, m, is left out."""
    if isinstance(point, dict):
        return [point[axis] for axis in "xyz" if axis in point]
    return list(point)


def crs_as_text(crs: str | dict | None) -> str | None:
    """Return PROJJSON as WKT. Other forms, and PROJJSON that is not understood, stay as text."""
    import pyproj  # slow to import

    text = json.dumps(crs) if isinstance(crs, dict) else crs
    try:
        return pyproj.CRS.from_json(text).to_wkt() if text and text.startswith("{") else text
    except (pyproj.exceptions.CRSError, ValueError):
        return text

"""Readers for Parquet files and for laser scans in LAS and LAZ."""

import io
import json

import numpy as np

from explorer.data.reading.formats.gis.layers import (
    attribute_column,
    layer_table,
    places_in_wkb,
    stated_crs,
)
from explorer.data.reading.formats.packing import (
    damage_reported,
    import_optional,
    require_file_size,
    require_table_size,
)
from explorer.data.reading.table import Column, Table, coordinate_column

_LAS_FIELDS = ("z", "intensity", "classification", "return_number")


def read_las(content: bytes, name: str) -> Table:
    laspy = import_optional("laspy", "a LAS or LAZ file")
    with damage_reported("LAS file"), laspy.open(io.BytesIO(content)) as reader:
        header = reader.header
        if header.are_points_compressed:
            import_optional("lazrs", "a LAZ file")
        require_table_size(header.point_count, 2 + len(_LAS_FIELDS))
        require_file_size(header.point_count * header.point_format.size, "Unpacked, the file")
        points, crs, notes = reader.read(), header.parse_crs(), list[str]()
        if len(points) < header.point_count:
            raise EOFError("it has fewer points than its header says")
        stated, degrees = stated_crs(crs and crs.to_wkt(), notes)
        columns = [coordinate_column(np.array(points[a]), k, degrees) for k, a in enumerate("xy")]
        fields = [*_LAS_FIELDS, *header.point_format.extra_dimension_names]
        fields = [field for field in fields if np.ndim(points[field]) == 1]
        columns += [Column.of(np.array(points[field])) for field in fields]
    if len(np.unique(columns[4].cells)) > 1:
        notes.append(
            "The points are of several classes, such as ground and vegetation. "
            "To use only the ground, filter the rows (--where classification=2)."
        )
    return Table(name, ["x", "y", *fields], columns, tuple(notes), crs=stated)


def read_parquet(content: bytes, name: str, decimal: str | None) -> Table:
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
        if geo := json.loads((about.metadata or {}).get(b"geo", "{}")):
            return _geoparquet(name, cells, geo, decimal)
        return Table(
            name, list(cells), [attribute_column(each, decimal) for each in cells.values()]
        )


def _geoparquet(name: str, cells: dict, geo: dict, decimal: str | None) -> Table:
    import pyproj

    about, geometries = geo["columns"][geo["primary_column"]], cells.pop(geo["primary_column"])
    crs = about.get("crs", "EPSG:4326")
    crs = pyproj.CRS.from_json_dict(crs).to_wkt() if isinstance(crs, dict) else crs
    if about["encoding"] == "point":
        places: list = [[list(point.values())] if point else [] for point in geometries]
    else:
        places = places_in_wkb(geometries)
    return layer_table(name, places, cells, crs, decimal)

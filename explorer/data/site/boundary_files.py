"""Reading a boundary from GeoJSON, a shapefile, a GeoPackage, KML, GPX or GeoParquet."""

import io
import json
import re
from collections.abc import Iterator, Mapping

import shapely

from explorer.data.crs import WGS84, crs_name
from explorer.data.errors import FileError, listed, printable, quoted
from explorer.data.reading.formats.detect import SHAPEFILE_START
from explorer.data.reading.formats.gis.vector import SHAPEFILE_PARTS, read_with_gdal
from explorer.data.reading.formats.packing import (
    damage_reported,
    gunzip,
    import_optional,
    open_zip,
    unzip,
)
from explorer.data.site.boundary import MOST_CORNERS, Boundary
from explorer.engine.errors import LimitError
from explorer.engine.runtime.limits import MEGABYTE

MOST_MB = 20
_XML_ROOT = re.compile(rb"<(kml|gpx)[\s>]")


def read_boundary(content: bytes, name: str) -> Boundary:
    """Return all polygons of a file as one boundary. The format is told from the content."""
    name = printable(name)[:200]
    if content.startswith(b"\x1f\x8b"):
        content = gunzip(content)
    if len(content) > MOST_MB * MEGABYTE:
        raise LimitError(f"A boundary's file may have at most {MOST_MB} MB. Simplify it in a GIS.")
    if content.startswith(b"PK\x03\x04"):
        return _from_archive(content, name)
    if content.startswith(SHAPEFILE_START):
        raise FileError("This is only part of a shapefile. Zip all of its files, and open the zip.")
    if content.startswith(b"SQLite format 3\0"):
        return _from_layers({".gpkg": content}, name)
    if content.startswith(b"PAR1"):
        return _from_parquet(content, name)
    if re.match(rb"(\xef\xbb\xbf)?\s*[\[{]|\xff\xfe", content):
        with damage_reported("GeoJSON file"):
            return boundary_of_geojson(json.loads(content), name)
    if root := _XML_ROOT.search(content):
        return _from_layers({f".{root[1].decode()}": content}, name)
    raise FileError(
        f"The file {quoted(name)} is not in a format that holds a boundary. Use GeoJSON, a zipped "
        "shapefile, a GeoPackage, KML, GPX or GeoParquet."
    )


def boundary_of_geojson(document: Mapping | list, name: str) -> Boundary:
    """GeoJSON that names no reference system is taken to be in the data's own coordinates."""
    with damage_reported("GeoJSON file"):
        shapes = [shapely.geometry.shape(each) for each in _geometries(document)]
        stated = document.get("crs") if isinstance(document, Mapping) else None
        if isinstance(stated, Mapping):
            stated = stated["properties"].get("name") or stated["properties"]["code"]
        return Boundary.of(shapes, name, crs_name(stated) if stated else None)


def _geometries(part: Mapping | list | None) -> Iterator[Mapping]:
    if isinstance(part, Mapping) and "coordinates" in part:
        yield part
    elif isinstance(part, Mapping):
        yield from _geometries(part.get("features", part.get("geometries", part.get("geometry"))))
    else:
        for each in part or ():
            yield from _geometries(each)


def _from_archive(content: bytes, name: str) -> Boundary:
    archive = open_zip(content)
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
    main = [m for m in members if m.lower().endswith((".shp", ".kml"))] or members
    if len(main) != 1:
        raise FileError("This archive holds several files. Zip only the files of the boundary.")
    if not main[0].lower().endswith(".shp"):
        inner = unzip(archive, main[0])
        if inner.startswith((b"PK\x03\x04", b"\x1f\x8b")):
            raise FileError("This archive holds another archive. Unpack it first.")
        return read_boundary(inner, name)
    parts = {m[-4:].lower(): m for m in members if m[:-4] == main[0][:-4]}
    if ".shx" not in parts:
        raise FileError("A shapefile needs its .shx file. Open a zip of all its files.")
    return _from_layers({s: unzip(archive, parts[s]) for s in SHAPEFILE_PARTS if s in parts}, name)


def _from_layers(files: dict[str, bytes], name: str) -> Boundary:
    layers = read_with_gdal(files, MOST_CORNERS, ("Polygon", "LineString"))
    with damage_reported("boundary"):
        shapes = {
            title: [shapely.from_wkb(blob) for blob in blobs if blob]
            for title, (_, blobs, _) in layers.items()
        }
        areas = [title for title, each in shapes.items() if any(shape.area for shape in each)]
        titles = areas or [title for title, each in shapes.items() if each]
        if len(titles) > 1 and ".gpkg" in files:  # The layers of KML and GPX are only folders.
            raise FileError(
                f"This GeoPackage has several layers that could be the boundary: {listed(titles)}. "
                "Export the one that you want to a file of its own."
            )
        crs = layers[titles[0]][0] if titles else None
        joined = [shape for title in titles for shape in shapes[title]]
        is_stated = crs and "Undefined" not in crs[:40]  # as a GeoPackage calls no system
        return Boundary.of(joined, name, crs_name(crs) if is_stated else None)


def _from_parquet(content: bytes, name: str) -> Boundary:
    parquet = import_optional("pyarrow.parquet", "a Parquet file")
    with damage_reported("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(content))
        about = json.loads((file.metadata.metadata or {}).get(b"geo", "null"))
        if not about or file.metadata.num_rows > MOST_CORNERS:
            raise FileError(f"{quoted(name)} is not a GeoParquet file of a few polygons.")
        column = about["primary_column"]
        shapes = shapely.from_wkb(file.read([column])[column].drop_null().to_pylist())
        crs = about["columns"][column].get("crs", WGS84)
        if isinstance(crs, dict):
            from pyproj import CRS  # slow to import

            crs = CRS.from_json_dict(crs).to_wkt()
        return Boundary.of(list(shapes), name, crs_name(crs) if crs else None)

"""Detection of a file's format from its content, because names and suffixes are often wrong."""

import dataclasses
import re

from explorer.data.errors import FileError, printable
from explorer.data.reading.coordinates import with_coordinates
from explorer.data.reading.formats.arrays import read_npy, read_npz
from explorer.data.reading.formats.gis.columnar import read_las, read_parquet
from explorer.data.reading.formats.gis.geojson import read_geojson
from explorer.data.reading.formats.gis.layers import stated_crs
from explorer.data.reading.formats.gis.netcdf import HDF5, read_netcdf
from explorer.data.reading.formats.gis.vector import read_shapefile, read_vector
from explorer.data.reading.formats.grids import ESRI_START, read_esri, read_surfer
from explorer.data.reading.formats.matlab import is_matlab, read_matlab
from explorer.data.reading.formats.packing import gunzip, open_zip, require_file_size, unzip
from explorer.data.reading.formats.text.delimited import read_text
from explorer.data.reading.formats.text.encoding import as_utf8
from explorer.data.reading.formats.text.exercises import as_table
from explorer.data.reading.formats.workbook import read_other_workbook, read_workbook
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.table import Table

SHAPEFILE_START = b"\0\0\x27\x0a"
_XML = re.compile(rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<(?P<root>kml|gpx)[\s>]")
_JSON = re.compile(rb"\s*((```|//).*\n\s*)*(?=\{|\[\s*\{)")  # perhaps copied from a web page


def read_table(content: bytes, name: str, options: ReadOptions, verbatim: bool = False) -> Table:
    """Parse a file of any format. `verbatim` keeps every row, with cells as text, for export."""
    require_file_size(len(content))
    name = printable(name)[:200]
    if content.startswith(b"\x1f\x8b"):
        content = gunzip(content)
    read = _read_archive if content.startswith(b"PK\x03\x04") else _read_single
    return with_coordinates(read(content, name, options, verbatim))


def _read_archive(content: bytes, name: str, options: ReadOptions, verbatim: bool) -> Table:
    archive = open_zip(content)
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]

    def ending(suffix: str) -> list[str]:
        return [member for member in members if member.lower().endswith(suffix)]

    if "xl/workbook.xml" in members:
        return read_workbook(content, name, options)
    if "content.xml" in members:
        return read_other_workbook(content, name, options, ".ods")
    if ending(".npy"):
        return read_npz(archive, name)
    if ending(".shp"):
        return read_shapefile(archive, members, name, options)
    tables = ending(".kml") or [member for member in members if member not in ending(".prj")]
    if len(tables) != 1:
        raise FileError("This archive holds several files. Unpack it and open the file of points.")
    table = _read_single(unzip(archive, tables[0]), name, options, verbatim)
    if not ending(".prj"):
        return table
    notes = list(table.notes)
    crs = stated_crs(unzip(archive, ending(".prj")[0]).decode(errors="replace"), notes)[0]
    return dataclasses.replace(table, crs=crs, notes=tuple(notes))


def _read_single(content: bytes, name: str, options: ReadOptions, verbatim: bool) -> Table:
    if content.startswith(b"\x93NUMPY"):
        return read_npy(content, name)
    if is_matlab(content):
        return read_matlab(content, name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_other_workbook(content, name, options, ".xls")
    if content.startswith(SHAPEFILE_START):
        raise FileError(
            "This is only part of a shapefile. Zip the .shp, .shx and .dbf files, and open the zip."
        )
    if content.startswith(b"SQLite format 3\0"):
        return read_vector({".gpkg": content}, name, options)
    if xml := _XML.match(content):
        return read_vector({f".{xml['root'].decode()}": content}, name, options)
    if content.startswith(b"LASF") and b"\0" in content[:100]:
        return read_las(content, name)
    if content.startswith(b"PAR1\x15"):
        return read_parquet(content, name, options.decimal)
    if content.startswith((b"CDF\x01", b"CDF\x02", HDF5)):
        return read_netcdf(content, name, options.decimal)
    if content.startswith(b"\x1e"):  # a sequence of GeoJSON texts
        content = content.replace(b"\x1e", b"")
    return _read_text_format(*as_utf8(content, options.encoding), name, options.decimal, verbatim)


def _read_text_format(
    text: bytes, notes: list[str], name: str, decimal: str | None, verbatim: bool
) -> Table:
    if not re.search(rb"\S", text):
        raise FileError("The file is empty. Give each point a row with its coordinates and value.")
    if re.match(rb"\s*<[?!a-zA-Z]", text) and re.search(rb"</\w+>\s*$", text[-200:]):
        raise FileError(
            "Of XML and HTML files, only KML and GPX can be read. Save the points as CSV."
        )
    if ESRI_START.match(text):
        return read_esri(text, name)
    if re.match(rb"DSAA\s", text):
        return read_surfer(text, name)
    if exercise := as_table(text):
        return read_text(exercise[0], name, decimal, notes + exercise[1])
    if start := _JSON.match(text):
        return read_geojson(text[start.end() :].rstrip(b"` \n"), name, decimal)
    return read_text(text, name, decimal, notes, verbatim)

"""Which format some bytes are in. The content decides, as names and suffixes are often wrong."""

import re

from explorer.data.errors import FileError, printable
from explorer.data.reading.formats.arrays import read_npy, read_npz
from explorer.data.reading.formats.geojson import read_geojson
from explorer.data.reading.formats.matlab import read_matlab
from explorer.data.reading.formats.packing import gunzip, open_zip, require_file_size, unzip
from explorer.data.reading.formats.text.delimited import read_text
from explorer.data.reading.formats.text.encoding import as_utf8
from explorer.data.reading.formats.workbook import read_workbook
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.table import Table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(content: bytes, name: str, options: ReadOptions) -> Table:
    require_file_size(len(content))
    name = printable(name)[:200]
    if content.startswith(b"\x1f\x8b"):
        content = gunzip(content)
    if content.startswith(b"PK\x03\x04"):
        archive = open_zip(content)
        members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
        if "xl/workbook.xml" in members:
            return read_workbook(content, name, options.sheet, options.decimal)
        if any(member.endswith(".npy") for member in members):
            return read_npz(archive, name)
        if len(members) != 1:
            raise FileError("This archive is neither xlsx nor npz. Unpack it and open its table.")
        content = unzip(archive, members[0])
    if content.startswith(b"\x93NUMPY"):
        return read_npy(content, name)
    if re.match(rb"MATLAB [0-9.]+ MAT-file", content):
        return read_matlab(content, name)
    if content.startswith(_OLD_EXCEL):
        raise FileError("Excel's old .xls format is not read. Save the sheet as .xlsx or CSV.")
    text, notes = as_utf8(content, options.encoding)
    if not re.search(rb"\S", text):
        raise FileError("The file is empty. It needs a row for each point: x, y and a value.")
    if re.match(rb"\s*(\{|\[\s*\{)", text):
        return read_geojson(text, name, options.decimal)
    return read_text(text, name, options.decimal, notes)

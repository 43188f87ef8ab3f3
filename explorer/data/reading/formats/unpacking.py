"""The first stage, which takes a file out of its gzip or zip wrapping."""

import zipfile
from typing import NamedTuple

from explorer.data.errors import FileError
from explorer.data.reading.formats.packing import gunzip, open_zip, require_file_size, unzip


class Unpacked(NamedTuple):
    content: bytes
    archive: zipfile.ZipFile | None = None  # set if the format is itself a zip, as .xlsx is
    crs: str | None = None  # the text of a .prj file that was packed beside the content


def unpack(content: bytes) -> Unpacked:
    """Take a file out of its gzip or zip. A format that is itself a zip stays an archive."""
    require_file_size(len(content))
    if content.startswith(b"\x1f\x8b"):
        content = gunzip(content)
    if not content.startswith(b"PK\x03\x04"):
        return Unpacked(content)
    archive = open_zip(content)
    if {"xl/workbook.xml", "content.xml"} & set(members(archive)):
        return Unpacked(content, archive)
    if members(archive, ".npy") or members(archive, ".shp"):
        return Unpacked(content, archive)
    systems = members(archive, ".prj")
    tables = members(archive, ".kml") or [m for m in members(archive) if m not in systems]
    if len(tables) != 1:
        raise FileError("This archive holds several files. Unpack it and open the file of points.")
    crs = unzip(archive, systems[0]).decode(errors="replace") if systems else None
    return Unpacked(unzip(archive, tables[0]), crs=crs)


def members(archive: zipfile.ZipFile, suffix: str = "") -> list[str]:
    """Return the names of the archive's files, or of those that end in the suffix."""
    names = (m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m)
    return [name for name in names if name.lower().endswith(suffix)]

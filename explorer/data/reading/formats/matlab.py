"""MATLAB's .mat files, up to version 7."""

import io
import struct
import zlib

import numpy as np

from explorer.data.errors import FileError
from explorer.data.reading.formats.arrays import table_of_arrays
from explorer.data.reading.formats.packing import damage_reported, require_file_size
from explorer.data.reading.table import Table
from explorer.engine.runtime.limits import MEGABYTE

_HEADER, _COMPRESSED = 128, 15
_WANTED = {"double", "single", "struct"} | {
    f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)
}


def read_matlab(content: bytes, name: str) -> Table:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise FileError("MATLAB's version 7.3 files are not read. Save it with the option '-v7'.")
    with damage_reported("MATLAB file"):
        _require_unpacked_size(content)
        listing = whosmat(io.BytesIO(content))
        require_file_size(
            8 * sum(int(np.prod(shape, dtype=float)) for _, shape, _ in listing),
            "Unpacked, the file",
        )
        names = [key for key, _, kind in listing if kind in _WANTED]
        variables = loadmat(io.BytesIO(content), variable_names=names, simplify_cells=True)
    arrays: dict[str, np.ndarray] = {}
    for key in names:
        fields = variables[key] if isinstance(variables[key], dict) else {key: variables[key]}
        arrays |= {field: array for field, array in fields.items() if isinstance(array, np.ndarray)}
    return table_of_arrays(arrays, name)


def _require_unpacked_size(content: bytes) -> None:
    order, at, size = "<" if content[126:128] == b"IM" else ">", _HEADER, 0
    while at < len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        rest, unpacker = content[at + 8 : at + 8 + length], zlib.decompressobj()
        while kind == _COMPRESSED and rest and not unpacker.eof:
            size += len(unpacker.decompress(rest, 4 * MEGABYTE))
            rest = unpacker.unconsumed_tail
            require_file_size(size, "Unpacked, the file")
        at += 8 + length

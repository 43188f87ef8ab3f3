"""The reader for NetCDF grids and station data, including time series."""

import io
import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.errors import FileError, listed
from explorer.data.reading.formats.gis.layers import attribute_column, stated_crs
from explorer.data.reading.formats.packing import (
    damage_reported,
    import_optional,
    require_file_size,
    require_table_size,
)
from explorer.data.reading.names import Axis, axis_of
from explorer.data.reading.table import Table

if TYPE_CHECKING:
    import xarray

HDF5 = b"\x89HDF"


def read_netcdf(content: bytes, name: str, decimal: str | None) -> Table:
    import xarray

    with damage_reported("NetCDF file"):
        engine = _checked_hdf5_engine(content) if content.startswith(HDF5) else "scipy"
        with xarray.open_dataset(
            io.BytesIO(content), engine=engine, decode_timedelta=False
        ) as data:
            return _table(_by_observation(data), name, decimal)


def _checked_hdf5_engine(content: bytes) -> str:
    """Return xarray's engine for HDF5, after refusing links that would open other files."""
    h5py = import_optional("h5py", "a NetCDF-4 file")
    import_optional("h5netcdf", "a NetCDF-4 file")
    with h5py.File(io.BytesIO(content)) as file:
        sizes = []

        def leads_outside(path: str, link: object) -> bool | None:
            if not isinstance(link, h5py.HardLink):
                return True
            if isinstance(item := file[path], h5py.Dataset):
                sizes.append(item.nbytes)
                return bool(item.external or item.is_virtual) or None
            return None

        if file.visititems_links(leads_outside):
            raise FileError("This NetCDF file contains links. Save all its data in one file.")
    require_file_size(sum(sizes), "Unpacked, the file")
    return "h5netcdf"


def _by_observation(data: "xarray.Dataset") -> "xarray.Dataset":
    """Expand a CF ragged array, which lists each station once, to one entry per observation."""
    import xarray

    for variable in data.variables.values():
        if samples := variable.attrs.get("sample_dimension"):
            require_table_size(int(variable.sum()), 1)
            stations = np.repeat(np.arange(variable.size), variable.values.astype(int))
            return data.isel({variable.dims[0]: xarray.Variable(samples, stations)})
        if instances := variable.attrs.get("instance_dimension"):
            return data.isel({instances: variable.astype(int)})
    return data


def _table(data: "xarray.Dataset", name: str, decimal: str | None) -> Table:
    variables = {str(key): each for key, each in data.variables.items() if each.ndim}
    axes = {key: axis for key, each in variables.items() if (axis := _axis(key, each.attrs))}
    spatial = {dimension for key in axes for dimension in variables[key].dims}
    measured = [
        each
        for key, each in variables.items()
        if key in data.data_vars
        and key not in axes
        and spatial <= set(each.dims)
        and each.dtype.kind in "fiu"
    ]
    if not measured:
        raise FileError("This NetCDF file has coordinates, but no numbers to interpolate.")
    sizes = dict(max(measured, key=lambda each: each.size).sizes)
    kept = {key: each for key, each in variables.items() if set(each.dims) <= set(sizes)}
    require_table_size(math.prod(sizes.values()), len(kept))
    others = [key for key in variables if key not in kept]
    notes = [f"Left out the variables of another shape: {listed(others)}."] if others else []
    mappings = (each.attrs.get("crs_wkt") for each in data.variables.values())
    crs, _ = stated_crs(next(filter(None, mappings), None), notes)
    columns = []
    for key, each in kept.items():
        column = attribute_column(each.set_dims(sizes).transpose(*sizes).values.ravel(), decimal)
        axis = axes.get(key)
        # A station's height is the same at all times, and is seldom what was measured.
        constant = each.size < math.prod(sizes.values()) or key in data.coords
        columns.append(replace(column, axis=axis, last_resort=constant and not axis))
    return Table(name, list(kept), columns, tuple(notes), crs=crs)


def _axis(key: str, attributes: dict) -> Axis | None:
    units, standard = str(attributes.get("units")), str(attributes.get("standard_name"))
    for number, (side, length) in enumerate([("east", "projection_x"), ("north", "projection_y")]):
        if standard.startswith(length):
            return Axis(number, False, 4)
        if units.startswith("degree") and units.endswith(side):
            return Axis(number, True, 3)
    named = axis_of(key)
    return named if named and named.certainty > 1 else None

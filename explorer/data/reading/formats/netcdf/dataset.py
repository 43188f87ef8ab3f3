"""Conversion of NetCDF grids, stations and profiles to one row per cell or observation."""

import io
import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.errors import FileError, listed, quoted
from explorer.data.reading.formats.netcdf.decoding import decoded, is_time
from explorer.data.reading.formats.netcdf.placement import (
    Placement,
    Variables,
    axis_pairs,
    find_placement,
)
from explorer.data.reading.formats.packing import (
    damage_reported,
    import_optional,
    require_file_size,
    require_table_size,
)
from explorer.data.reading.formats.parsed import Field, Parsed, attribute_field
from explorer.data.reading.names import FROM_FORMAT, Axis
from explorer.data.reading.notes import Notes

if TYPE_CHECKING:
    import xarray

HDF5 = b"\x89HDF"
# These attributes list variables that describe a measurement, and are not measurements themselves.
_HELPER_ATTRIBUTES = ("coordinates", "ancillary_variables", "cell_measures")
_BACKWARD_DEGREES = re.compile("degrees?[_ ]?(west|w|south|s)", re.IGNORECASE)
_BOUNDS_NAME = re.compile(r"(^|_)(bnds|bounds|vertices)(_|$)")
_VERTICAL_NAME = re.compile(r"depth|height|altitude|(air|sea_water)_pressure")


def read_netcdf(content: bytes, value: object, notes: Notes) -> Parsed:
    """Read the variable named `value`, or else the largest, with those that fit its shape."""
    import xarray

    with damage_reported("NetCDF file"):
        engine = _checked_hdf5_engine(content) if content.startswith(HDF5) else "scipy"
        with xarray.open_dataset(
            io.BytesIO(content),
            engine=engine,
            mask_and_scale=False,
            decode_times=False,
            decode_timedelta=False,
            decode_coords=False,
        ) as data:
            variables = {str(key): each.to_base_variable() for key, each in data.variables.items()}
            return _parse(_by_observation(_without_bounds(variables)), value, notes)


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


def _named_in(variables: Variables, *attributes: str) -> set[str]:
    """Return the names that these attributes of any variable list."""
    texts = (str(each.attrs.get(key, "")) for each in variables.values() for key in attributes)
    return {name for text in texts for name in text.split()}


def _without_bounds(variables: Variables) -> Variables:
    """Leave out the edges of cells, since each cell becomes one point at its centre."""
    bounds = _named_in(variables, "bounds", "climatology")
    return {
        key: each
        for key, each in variables.items()
        if key not in bounds and not (each.ndim > 1 and _BOUNDS_NAME.search(key))
    }


def _by_observation(variables: Variables) -> Variables:
    """Expand CF's ragged arrays, which list each station or profile once, to their observations."""
    import xarray

    # Stations are expanded to their profiles first, and then profiles to their samples.
    for attribute in ("instance_dimension", "sample_dimension"):
        for key in [key for key, each in variables.items() if attribute in each.attrs]:
            link, other = variables[key], variables[key].attrs[attribute]
            numbers = np.nan_to_num(decoded(link).values, nan=-1).astype(int)
            if attribute == "instance_dimension":
                owners, samples = other, link.dims[0]
                used = np.flatnonzero(numbers >= 0)  # samples not yet written have no instance
                positions = numbers[used]
            else:
                owners, samples = link.dims[0], other
                require_table_size(int(numbers.clip(0).sum()), 1)
                positions = np.repeat(np.arange(link.size), numbers.clip(0))
                used = np.arange(len(positions))
            picks = {owners: xarray.Variable(samples, positions), samples: used}
            variables = {
                name: each.isel(picks, missing_dims="ignore")
                for name, each in variables.items()
                if name != key
            }
    return variables


def _main_variable(variables: Variables, value: object) -> str:
    """Return the variable whose shape and grid mapping the table takes."""
    helpers = _named_in(variables, *_HELPER_ATTRIBUTES)
    numeric = [
        key
        for key, each in variables.items()
        if each.ndim and each.dims != (key,) and each.dtype.kind in "fiu" and not is_time(each)
    ]
    pairs = {key: axis_pairs(key, variables) for key in numeric}
    axes = {name for each in pairs.values() for pair in each.values() for name in pair}
    if not (measured := [key for key in numeric if key not in axes]):
        raise FileError("This NetCDF file has coordinates, but no numbers to interpolate.")
    largest = max(measured, key=lambda k: (bool(pairs[k]), k not in helpers, variables[k].size))
    wanted = next((key for key in measured if key.casefold() == str(value).casefold()), largest)
    return largest if _fits(variables[wanted], variables[largest]) else wanted


def _fits(variable: "xarray.Variable", main: "xarray.Variable") -> bool:
    """Return True if a variable can share a table with the main variable.

    It must lie along the main variable's dimensions, and name no other grid mapping.
    """
    mappings = {each.attrs.get("grid_mapping") for each in (variable, main)} - {None}
    is_unplaced = "grid_mapping" not in variable.attrs or "grid_mapping" in main.attrs
    return set(variable.dims) <= set(main.dims) and len(mappings) < 2 and is_unplaced


def _parse(variables: Variables, value: object, notes: Notes) -> Parsed:
    main = _main_variable(variables, value)
    sizes = dict(variables[main].sizes)
    placement = find_placement(main, variables, notes)
    axes = placement.axes if placement else ()
    arrays = {key: each for key, each in variables.items() if each.ndim}
    kept = [key for key, each in arrays.items() if key in axes or _fits(each, variables[main])]
    require_table_size(math.prod(sizes.values()), len(kept))
    if others := [key for key in arrays if key not in kept]:
        notes.add(
            "Left out the variables of another shape or grid mapping: "
            f"{listed(others, len(others))}. To read one of them, name it as the value (--value)."
        )
    coordinates = _named_in(variables, "coordinates")
    helpers = _named_in(variables, *_HELPER_ATTRIBUTES)
    fields = []
    for key in kept:
        variable = variables[key]
        cells = decoded(variable).set_dims(sizes).transpose(*sizes).values.ravel()
        if key in axes and _counts_backwards(variable, cells):
            cells = -cells
            notes.add(
                f"Variable {quoted(key)} counts degrees west or south, so its sign was reversed."
            )
        is_coordinate = key in coordinates or variable.dims == (key,)
        # A station's height is the same at all times, and is seldom what was measured.
        is_secondary = is_coordinate or key in helpers or variable.size < len(cells)
        field = _described(attribute_field(key, cells), variable, is_secondary, is_coordinate)
        fields.append(_as_axis(field, placement) if placement and key in axes else field)
    if placement is None:
        return Parsed(fields)
    return Parsed(fields, crs=placement.crs, axis_unit=placement.unit)


def _counts_backwards(variable: "xarray.Variable", cells: np.ndarray) -> bool:
    """Return True for positive degrees west or south. Negative ones already have their sign."""
    units = str(variable.attrs.get("units")).strip()
    return bool(_BACKWARD_DEGREES.fullmatch(units) and (cells > 0).any())


def _described(
    field: Field, variable: "xarray.Variable", is_secondary: bool, is_coordinate: bool
) -> Field:
    """Return the field with the role that the variable's attributes give it, such as a depth."""
    attributes = variable.attrs
    is_flag = "flag_values" in attributes or "flag_masks" in attributes
    has_vertical_name = _VERTICAL_NAME.fullmatch(str(attributes.get("standard_name")))
    is_vertical = "positive" in attributes or attributes.get("axis") == "Z"
    is_measurement = not (is_secondary or is_flag or is_time(variable))
    return replace(
        field,
        last_resort=not is_measurement,
        is_measurement=is_measurement,
        is_identifier="cf_role" in attributes,
        is_vertical=is_vertical or bool(is_coordinate and has_vertical_name),
        is_text=field.is_text or (is_time(variable) and field.cells.dtype.kind not in "fiu"),
    )


def _as_axis(field: Field, placement: Placement) -> Field:
    axis = Axis(placement.axes.index(field.label), placement.in_degrees, FROM_FORMAT)
    return replace(field, axis=axis, last_resort=False)

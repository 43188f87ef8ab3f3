"""NetCDF files are read as the CF conventions say."""

import numpy as np
import pyproj
import pytest
import xarray

from tests.data.test_awkward_files import notes
from tests.data.test_reading import read

LON, LAT = np.array([8.0, 9, 10, 11]), np.array([45.0, 46, 47])
CELLS = np.arange(12.0).reshape(3, 4) * 7 % 12 + 0.5
UTM = pyproj.CRS(32632)
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 40.0,
    "grid_north_pole_longitude": -170.0,
}


def netcdf(**variables):
    data = xarray.Dataset(variables)
    no_fill = {k: {"_FillValue": None} for k in data.variables if "_FillValue" not in data[k].attrs}
    return bytes(data.to_netcdf(engine="scipy", encoding=no_fill))


def on_degrees(cells=CELLS, others=None, **attributes):
    return netcdf(lon=LON, lat=LAT, v=(("lat", "lon"), cells, attributes), **others or {})


def projected(x, y, units, mapping, **others):
    x, y = (
        (name, numbers, {"units": units, "standard_name": f"projection_{name}_coordinate"})
        for name, numbers in (("x", x), ("y", y))
    )
    cells = (("y", "x"), CELLS, {"grid_mapping": "own"})
    return netcdf(**others, x=x, y=y, v=cells, own=((), 0, mapping))


def assert_is_the_grid(found, x=LON, y=LAT):
    np.testing.assert_allclose(found.points, [(a, b) for b in y for a in x], rtol=1e-12)
    assert found.values.tolist() == CELLS.ravel().tolist()


@pytest.mark.parametrize("units", ["degrees_{0}", "degree{0}", "degree_{0}", "degrees{0}"])
def test_units_show_the_axes_and_components_do_not(units):
    east, north = ({"units": units.format(side)} for side in "EN")
    direction = {"units": "degrees from north", "standard_name": "wind_from_direction"}
    content = netcdf(
        x_wind=(("b", "a"), CELLS),
        y_wind=(("b", "a"), -CELLS),
        direction=(("b", "a"), CELLS * 3, direction),
        a=("a", LON, east | {"bounds": "edges"}),
        b=("b", LAT, north),
        edges=(("a", "two"), np.c_[LON - 0.5, LON + 0.5]),
    )
    assert_is_the_grid(found := read(content))
    assert (found.frame.kind, found.value_name) == ("lonlat", "x_wind")


@pytest.mark.parametrize(
    ("units", "calendar", "second"),
    [
        ("days since 2000-01-01", "standard", "2000-02-29"),
        ("days since 2000-01-01", "noleap", "2000-03-01"),
        ("days since 2000-1-1 0:0:0", "360_day", "2000-02-30"),
        ("months since 1960-01-01", "360_day", "1964-12"),
        ("days since 0001-01-01", "julian", "59"),
    ],
)
def test_one_time_of_any_calendar(units, calendar, second):
    time = ("time", [0.0, 59.0], {"units": units, "calendar": calendar})
    content = netcdf(lon=LON, lat=LAT, time=time, v=(("time", "lat", "lon"), [CELLS * 0, CELLS]))
    assert_is_the_grid(read(content, where=f"time={second}"))


PACKED = {"scale_factor": 0.5, "add_offset": 100.0}
BYTES = np.int8([4, -100] + [-1] * 10).reshape(3, 4)  # Unsigned, they are 4, 156 and 255.


@pytest.mark.parametrize(
    ("stored", "attributes", "kept"),
    [
        (CELLS, {"valid_min": 2.0}, CELLS[CELLS > 2]),
        (CELLS, {"valid_max": 9.5}, CELLS[CELLS < 10]),
        (CELLS.astype("i2"), PACKED | {"valid_range": np.int16([0, 3])}, [100, 101, 100.5, 101.5]),
        (np.where(CELLS > 2, -32767, 4).astype("i2"), PACKED, [102, 102]),
        (np.where(CELLS > 2, -2147483647, 4).astype("i4"), {}, [4, 4]),
        (np.where(CELLS > 2, -1, 4.0), {"missing_value": -1.0}, [4, 4]),
        (CELLS.astype("i2"), {"scale_factor": -1.0, "valid_min": -2.0}, [0, -1, -2]),
        (BYTES, {"valid_range": np.int16([0, 200])}, [4, 156]),
        (BYTES, {"valid_range": np.int16([0, 255]), "_FillValue": np.int8(-1)}, [4, 156]),
        (BYTES, {"valid_range": np.int16([0, 255]), "missing_value": np.int8(-1)}, [4, 156]),
        (BYTES, {"_Unsigned": "true", "missing_value": np.int8(-1)}, [4, 156]),
        (BYTES, {"_Unsigned": "true", "valid_range": np.int8([0, -2])}, [4, 156]),
    ],
)
def test_invalid_cells_are_missing(stored, attributes, kept):
    assert sorted(read(on_degrees(stored, **attributes)).values) == sorted(kept)


def test_levels_are_a_third_coordinate():
    level = ("lev", [5.0, 20.0], {"positive": "down"})
    found = read(netcdf(lon=LON, lat=LAT, lev=level, v=(("lev", "lat", "lon"), [CELLS, -CELLS])))
    assert (found.points[12].tolist(), found.values[12]) == ([8, 45, 20], -0.5)


def test_ragged_profiles_of_stations():
    found = read(
        netcdf(
            lon=("station", LON[:2]),
            lat=("station", LAT[:2]),
            number=("station", [71, 72], {"cf_role": "timeseries_id"}),
            owner=("profile", [1, 0], {"instance_dimension": "station"}),
            size=("profile", [2, 3], {"sample_dimension": "obs"}),
            z=("obs", [0.0, 5, 0, 4, 9], {"axis": "Z"}),
            salt=("obs", [35.1, 35.2, 34.1, 34.2, 34.3], {"coordinates": "lon lat z"}),
        )
    )
    assert found.points.tolist() == [[9, 46, 0], [9, 46, 5], [8, 45, 0], [8, 45, 4], [8, 45, 9]]
    assert (found.values[2], found.node_name(2)) == (34.1, "71 (row 3)")


@pytest.mark.parametrize(("units", "metres"), [("km", 1000), ("m", 1), ("feet", 0.3048)])
def test_axes_are_converted_to_the_unit_of_the_mapping_that_is_named(units, metres):
    first = ((), 0, pyproj.CRS(28992).to_cf())
    found = read(projected(LON + 400, LAT + 5200, units, UTM.to_cf(), first=first))
    assert_is_the_grid(found, (LON + 400) * metres, (LAT + 5200) * metres)
    assert found.crs == "EPSG:32632"


@pytest.mark.parametrize(("units", "metres"), [("km", 1000), ("m", 1)])
def test_a_mapping_may_have_only_parameters(units, metres):
    mapping = {k: v for k, v in UTM.to_cf().items() if k != "crs_wkt"}
    mapping["false_easting"] /= metres
    found = read(projected((LON - 8 + 500e3) / metres, LAT * 1e5 / metres, units, mapping))
    to_degrees = pyproj.Transformer.from_crs(found.crs, 4326, always_xy=True)
    assert to_degrees.transform(*found.points[0]) == pytest.approx((9, 40.6509), abs=1e-4)


@pytest.mark.parametrize(
    ("units", "mapping", "cause"),
    [("furlong", UTM.to_cf(), "unknown unit"), ("m", {"grid_mapping_name": "odd"}, "not known")],
)
def test_a_placement_that_is_not_understood_is_dropped_with_a_note(units, mapping, cause):
    found = read(projected(LON, LAT, units, mapping))
    assert found.crs is None and found.frame.kind == "plane" and cause in notes(found)


@pytest.mark.parametrize(("x", "y"), [("rlon", "rlat"), ("lon", "lat"), ("x", "y")])
def test_a_rotated_pole_is_undone(x, y):
    cells = ((y, x), CELLS, {"grid_mapping": "pole"})
    found = read(netcdf(**{x: LON - 8, y: LAT - 45}, v=cells, pole=((), 0, POLE)))
    np.testing.assert_allclose(found.points[[0, 4]], [[10, 50], [10, 51]], atol=1e-9)
    assert found.frame.kind == "lonlat"


def test_a_rotated_pole_that_is_not_stated_gives_no_place():
    found = read(netcdf(rlon=LON, rlat=LAT, v=(("rlat", "rlon"), CELLS)))
    assert (found.frame.kind, found.crs) == ("plane", None) and "rotated pole" in notes(found)


@pytest.mark.parametrize("written", [LON, -LON])
def test_degrees_west_lie_west(written):
    west = ("lon", written, {"units": "degrees_west"})
    found = read(netcdf(lon=west, lat=LAT, v=(("lat", "lon"), CELLS)))
    assert_is_the_grid(found, x=-LON)
    assert ("its sign was reversed" in notes(found)) == (written[0] > 0)

"""What LAS, GeoPackage, KML and Parquet state is obeyed, and no grid lands in the wrong place."""

import io
import json
import struct

import numpy as np
import pyproj
import pytest

from explorer.cli import main
from explorer.data import read_points
from explorer.data.crs import crs_name
from explorer.engine import InputError
from tests.data.test_awkward_files import DEGREES, METRES, VALUES, notes
from tests.data.test_gis import FRAME, UTM, grid, vector
from tests.data.test_reading import read

CSV = FRAME.to_csv(index=False)


def laser_scan(keys=None, wkt=None, extra=None, transform=None, places=METRES):
    import laspy
    from laspy.vlrs import known

    header = laspy.LasHeader(point_format=3, version="1.4")
    header.offsets = [*places.min(axis=0).round(-3), 0]
    if keys:
        record = known.GeoKeyDirectoryVlr()
        record.geo_keys = [known.GeoKeyEntryStruct(k, 0, 1, code) for k, code in keys.items()]
        record.geo_keys_header.number_of_keys = len(keys)
        header.vlrs.append(record)
    if transform is not None:
        header.vlrs.append(laspy.VLR("LASF_Projection", 2111, record_data=transform))
    if wkt is not None:
        header.vlrs.append(known.WktCoordinateSystemVlr(wkt))
    if extra is not None:
        about = {"scales": [0.5], "offsets": [0], "no_data": [-100]}
        header.add_extra_dim(laspy.ExtraBytesParams("gain", "i2", **about))
    scan = laspy.LasData(header)
    scan.x, scan.y, scan.z = *places.T, VALUES
    if extra is not None:
        scan.gain = extra
    scan.write(stream := io.BytesIO())
    return stream.getvalue()


def test_an_extra_dimension_has_its_own_marker():
    content = laser_scan(extra=np.r_[-50, np.arange(11.0)])
    assert read(content, value="gain").values.tolist() == list(range(11))


@pytest.mark.parametrize(("heights", "name"), [(6360, "z (US survey foot)"), (5703, "z")])
def test_wkt_states_the_unit_of_the_heights(heights, name):
    found = read(laser_scan(wkt=pyproj.CRS(f"{UTM}+{heights}").to_wkt("WKT1_GDAL")))
    assert (found.crs, found.value_name) == (UTM, name)


def test_no_swap_is_suggested_for_axes_that_the_format_defines():
    new_york = METRES - METRES.min(axis=0) + (1_010_000, 200_000)
    assert "swap" not in notes(read(laser_scan({1024: 1, 3072: 2263}, places=new_york)))


def test_a_math_transform_is_not_the_reference_system():
    content = laser_scan(wkt=pyproj.CRS(UTM).to_wkt(), transform=b'PARAM_MT["Affine"]\0')
    assert read(content).crs == UTM


def test_keys_that_state_feet_are_obeyed():
    found = read(laser_scan({1024: 1, 3072: 32632, 3076: 9002, 4099: 9002}))
    np.testing.assert_allclose(found.points, METRES * 0.3048)
    assert (found.crs, found.value_name) == (UTM, "z (foot)")


@pytest.mark.parametrize(
    ("stated", "note"),
    [
        ({"wkt": ""}, ""),
        ({"wkt": "nonsense"}, "is not known"),
        ({"keys": {3072: 1234}}, "is not known"),
        ({"keys": {3072: 32767, 2048: 4326}}, "no EPSG code"),
        ({"wkt": pyproj.CRS(4978).to_wkt()}, "not a system for maps"),
    ],
)
def test_points_survive_a_system_that_cannot_be_used(stated, note):
    found = read(laser_scan(**stated))
    np.testing.assert_allclose(found.points, METRES)
    assert found.crs is None and note in notes(found)


def test_grads_become_degrees(tmp_path):
    vector(tmp_path / "a.gpkg", "GPKG", np.c_[VALUES * 0, 50 + np.arange(12) / 10], "EPSG:4807")
    found = read_points(tmp_path / "a.gpkg")
    assert found.crs == "EPSG:4326"
    np.testing.assert_allclose(found.points[0], [2.3372, 45], atol=1e-3)  # the meridian of Paris


def test_names_of_placemarks_are_not_the_value():
    marks = "".join(
        f"<Placemark><name>{v}</name><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        for (x, y), v in zip(DEGREES, VALUES, strict=True)
    )
    comment = f"<!-- <b>{'A long licence. ' * 600}</b> -->\n"
    content = f'{comment}<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'
    with pytest.raises(InputError, match=r'only holds their names.*--value "Name"'):
        read(content)


@pytest.mark.parametrize(
    ("places", "stated", "crs"), [(METRES, UTM, UTM), (DEGREES, "OGC:CRS84", "EPSG:4326")]
)
def test_the_geometry_type_of_parquet(places, stated, crs):
    import pyarrow as arrow
    from pyarrow import parquet

    class Geometry(arrow.ExtensionType):
        def __arrow_ext_serialize__(self):
            return json.dumps({"crs": stated}).encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, storage, _):
            return cls(storage, "geoarrow.wkb")

    shapes = arrow.array([struct.pack("<BIdd", 1, 1, *place) for place in places])
    column = Geometry(arrow.binary(), "geoarrow.wkb").wrap_array(shapes)
    table = arrow.table({"a": VALUES, "b": VALUES * 2, "c": VALUES * 3, "shape": column})
    parquet.write_table(table, stream := io.BytesIO(), store_schema=False)
    found = read(stream.getvalue())
    np.testing.assert_array_equal(found.points, places)
    assert (found.value_name, found.crs) == ("a", crs)


def geoparquet(shapes, encoding):
    import pyarrow as arrow
    from pyarrow import parquet

    about = {"primary_column": "shape", "columns": {"shape": {"encoding": encoding}}}
    table = arrow.table({"shape": shapes, "v": VALUES}, metadata={"geo": json.dumps(about)})
    parquet.write_table(table, stream := io.BytesIO())
    return stream.getvalue()


def test_geoparquet_shapes_that_are_stored_as_numbers():
    points = [{"x": x, "y": y, "m": x * y} for x, y in DEGREES]
    for shapes, encoding in [(points, "point"), ([[each] for each in points], "multipoint")]:
        found = read(geoparquet(shapes, encoding))
        np.testing.assert_array_equal(found.points, DEGREES)
        assert "height" not in notes(found)
    with pytest.raises(InputError, match="holds no points"):
        read(geoparquet([points] * len(points), "linestring"))


def test_only_an_exact_match_becomes_a_code():
    unknown_datum = pyproj.CRS("+proj=utm +zone=23 +south +ellps=intl")
    assert unknown_datum.to_epsg()
    assert pyproj.CRS(crs_name(unknown_datum.to_wkt())).datum == unknown_datum.datum
    for code in (4326, 28992, 25832, 27700, 2263):
        assert crs_name(pyproj.CRS(code).to_wkt("WKT1_ESRI")) == f"EPSG:{code}"


@pytest.mark.parametrize(
    ("code", "cause"), [(4978, "Geocentric"), (5703, "Vertical"), (4807, "ordinary degrees")]
)
def test_systems_that_cannot_place_a_map_are_refused(code, cause):
    with pytest.raises(InputError, match=cause):
        read("x,y,v\n1,2,3\n4,5,6\n", crs=str(code))


def test_a_grid_does_not_inherit_the_files_of_an_earlier_one(tmp_path, capsys):
    grid(tmp_path, CSV, "out.asc", "--size", "8", "--crs", UTM, "--coordinates", "rescale")
    assert len(list(tmp_path.glob("out.*"))) == 3
    grid(tmp_path, CSV, "out.asc", "--size", "8")
    assert [path.name for path in tmp_path.glob("out.*")] == ["out.asc"]
    assert 'Removed "out.prj"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"), [([], "belongs to a shapefile"), (["--crs", "5515"], "Write a .tif")]
)
def test_an_esri_grid_that_cannot_be_placed_is_refused(flags, cause, tmp_path, capsys):
    for name, content in (("in.csv", CSV), ("out.shp", ""), ("out.prj", "kept")):
        (tmp_path / name).write_text(content)
    output = ["--size", "8", "-o", str(tmp_path / "out.asc")]
    assert main(["grid", str(tmp_path / "in.csv"), *flags, *output])
    assert cause in capsys.readouterr().err
    assert (tmp_path / "out.prj").read_text() == "kept" and not (tmp_path / "out.asc").exists()

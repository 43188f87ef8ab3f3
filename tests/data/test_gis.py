"""The formats of geographic information systems, in and out."""

import io
import json
import shutil
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray

from explorer.cli import main
from explorer.data import read_points
from explorer.engine import InputError, LimitError
from explorer.engine.runtime.limits import LIMITS
from tests.data.test_awkward_files import DEGREES, METRES, VALUES, table
from tests.data.test_reading import read

UTM = "EPSG:32632"


def vector(path, driver, places, crs, field="zinc", **options):
    from pyogrio.raw import write

    shapes = np.array([struct.pack("<BIdd", 1, 1, *place) for place in places], object)
    write(path, shapes, [VALUES], [field], driver=driver, geometry_type="Point", crs=crs, **options)


def zipped_shapefile(path):
    vector(path.with_suffix(".shp"), "ESRI Shapefile", METRES, UTM)
    with zipfile.ZipFile(path, "w") as archive:
        for part in (".shp", ".shx", ".dbf", ".prj"):
            archive.write(path.with_suffix(part), f"folder/wells{part}")


def laser_scan(path):
    import laspy

    scan = laspy.create(point_format=6, file_version="1.4")
    scan.header.offsets = [431_000, 5_212_000, 0]
    scan.header.add_crs(pyproj.CRS(UTM))
    scan.x, scan.y, scan.z = *METRES.T, VALUES
    scan.write(path)


def stations(path, engine):
    east, north = ({"units": f"degrees_{side}"} for side in ("east", "north"))
    places = {"a": ("station", DEGREES[:, 0], east), "b": ("station", DEGREES[:, 1], north)}
    xarray.Dataset({"tas": ("station", VALUES)}, places).to_netcdf(path, engine=engine)


FRAME = pd.DataFrame({"x": METRES[:, 0], "y": METRES[:, 1], "zinc": VALUES})
WGS = "EPSG:4326"
FORMATS = {
    "a.shp": (lambda path: vector(path, "ESRI Shapefile", METRES, UTM), METRES, UTM),
    "a.zip": (zipped_shapefile, METRES, UTM),
    "a.gpkg": (lambda path: vector(path, "GPKG", METRES, UTM), METRES, UTM),
    "a.kml": (lambda path: vector(path, "KML", DEGREES, WGS), DEGREES, WGS),
    "a.gpx": (lambda path: vector(path, "GPX", DEGREES, WGS, "ele"), DEGREES, WGS),
    "a.las": (laser_scan, METRES, UTM),
    "a.laz": (laser_scan, METRES, UTM),
    "a.parquet": (FRAME.to_parquet, METRES, None),
    "classic.nc": (lambda path: stations(path, "scipy"), DEGREES, None),
    "hdf.nc": (lambda path: stations(path, "h5netcdf"), DEGREES, None),
    "a.xls": (lambda p: shutil.copy(Path(__file__).with_name("wells.xls"), p), METRES, None),
    "a.ods": (lambda p: shutil.copy(Path(__file__).with_name("wells.ods"), p), METRES, None),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
def test_format(name, tmp_path, monkeypatch):
    write, places, crs = FORMATS[name]
    write(tmp_path / name)
    found = read_points(tmp_path / name)
    np.testing.assert_allclose(found.points, places, rtol=1e-12)
    np.testing.assert_allclose(found.values, VALUES, rtol=1e-12)
    assert (found.crs, found.frame.kind == "lonlat") == (crs, places is DEGREES)
    monkeypatch.setattr(LIMITS, "max_nodes", 5)
    with pytest.raises(LimitError):
        read_points(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "module", "words"),
    [
        ("a.gpkg", "pyogrio", "GeoPackage.*pip install pyogrio"),
        ("a.las", "laspy", "LAS.*pip install laspy"),
        ("a.ods", "python_calamine", "ods.*pip install python-calamine"),
    ],
)
def test_without_the_extra(name, module, words, tmp_path, monkeypatch):
    FORMATS[name][0](tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=words):
        read_points(tmp_path / name)


@pytest.mark.slow
def test_an_upload_cannot_name_another_file(tmp_path):
    import h5py

    vector(other := tmp_path / "other.gpkg", "GPKG", DEGREES, WGS)
    source = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    virtual = f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"
    (tmp_path / "numbers").write_bytes(VALUES.tobytes())
    with h5py.File(linked := io.BytesIO(), "w") as file:
        file.create_dataset("v", (12,), float, external=[(tmp_path / "numbers", 0, 96)])
    for content in (virtual, f"<kml>{virtual}</kml>", f"<gpx>{virtual}</gpx>"):
        with pytest.raises(InputError, match=r"only KML|no points|damaged"):
            read(content)
    with pytest.raises(InputError, match="contains links"):
        read(linked.getvalue())
    with pytest.raises(InputError, match="no reference system"):
        read(FRAME.to_csv(), crs=f"+proj=longlat +nadgrids={other}")


def grid(folder, content, output, *flags):
    (folder / "in.csv").write_text(content)
    arguments = ["grid", str(folder / "in.csv"), "--method", "multinode", "--r", "1", *flags]
    assert not main([*arguments, "-o", str(folder / output)])
    return folder / output


def as_gdal_reads(path, x, y):
    """The reference system, the cell's sides, and the centre and value of the cell at a place."""
    import rasterio

    with rasterio.open(path) as image:
        cell = image.index(x, y)
        assert image.bounds.left <= x <= image.bounds.right
        return image.crs, image.res, image.xy(*cell), image.read(1)[cell], image.bounds


@pytest.mark.parametrize("suffix", [".tif", ".nc", ".asc"])
def test_a_projected_grid_lands_in_place(suffix, tmp_path):
    content = "x,y,v\n" + "".join(f"{x},{y},{x - 431e3 + 2 * (y - 5212e3)}\n" for x, y in METRES)
    path = grid(tmp_path, content, f"out{suffix}", "--crs", UTM, "--cell", "10")
    crs, sides, centre, value, _ = as_gdal_reads(path, 431_402, 5_212_508)
    assert (crs.to_epsg(), sides, centre) == (32632, (10, 10), (431_405, 5_212_505))
    assert value == pytest.approx(405 + 2 * 505)
    if suffix != ".tif":
        assert read_points(path).crs == UTM


@pytest.mark.parametrize("suffix", [".tif", ".nc", ".asc"])
@pytest.mark.parametrize(("shift", "places"), [(360, [-71.1]), (251, [179.7, -179.7])])
def test_longitudes_stay_within_180(suffix, shift, places, tmp_path):
    content = "lon,lat,v\n" + "".join(f"{x + shift},{y},{x + shift}\n" for x, y in DEGREES)
    path = grid(tmp_path, content, f"out{suffix}", "--size", "32")
    for x in places:
        crs, _, centre, value, bounds = as_gdal_reads(path, x, -33)
        assert crs.is_geographic and max(-bounds.left, bounds.right) < 180.000001
        assert value == pytest.approx(centre[0] % 360, abs=0.01)


def test_a_missing_or_wrong_reference_system_is_pointed_out(tmp_path, capsys):
    grid(tmp_path, FRAME.to_csv(index=False), "out.nc", "--size", "16", "--json")
    assert "no reference system" in " ".join(json.loads(capsys.readouterr().out)["notes"])
    with pytest.raises(InputError, match="is in degrees, and these coordinates are not"):
        read(FRAME.to_csv(), crs="4326")


def test_rescaled_axes_give_square_cells_in_esri_s_format(tmp_path):
    path = grid(tmp_path, FRAME.to_csv(index=False), "out.asc", "--coordinates", "rescale")
    assert "cellsize" in path.read_text() and "dx" not in path.read_text()


def test_predictions_have_a_row_for_every_row_with_its_own_columns(tmp_path):
    targets = "well,x,y,owner\n#3,431400,5212500,=A1\n007,,5212500,b\nC,431500,5212400,\n"
    (tmp_path / "at.csv").write_text(targets)
    path = grid(
        tmp_path, table("x,y,v\n", "{x},{y},{x}"), "o.csv", "--at", str(tmp_path / "at.csv")
    )
    rows = pd.read_csv(path, dtype={"well": str})
    assert list(rows) == ["x", "y", "v", "d(v)/d(x)", "d(v)/d(y)", "well", "owner"]
    assert (rows.well.tolist(), rows.owner[0]) == (["#3", "007", "C"], "'=A1")
    np.testing.assert_allclose(rows.v, [431400, np.nan, 431500])


def test_shapefiles_of_one_name_are_told_apart_by_their_folders(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for year, shift in (("2023", 0), ("2024", 1000)):
            vector(tmp_path / f"{year}.shp", "ESRI Shapefile", METRES + shift, UTM)
            for part in (".shp", ".shx", ".dbf", ".prj"):
                archive.write(tmp_path / f"{year}{part}", f"{year}/wells{part}")
    first = read_points(tmp_path / "both.zip")
    np.testing.assert_allclose(first.points, METRES)
    assert "2024/wells" in " ".join(first.notes)
    second = read_points(tmp_path / "both.zip", sheet="2024/wells")
    np.testing.assert_allclose(second.points, METRES + 1000)

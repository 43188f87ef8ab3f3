"""The printed `gdal_grid` command, run by a shell with the real GDAL, against our own grid."""

import json
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import rasterio

from explorer.cli import main

CORNER = np.array([180e3, 330e3, 0])
EXTENT = "--extent 179900 181300 329950 330850"


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    """Write wells.csv, which has a repeated position and a row without a value."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.random((80, 3)) * (1000, 700, 40), columns=["x", "y", "zinc"])
    table += CORNER
    table.loc[80], table.loc[81] = table.loc[0] * np.array([1, 1, 2]), [*CORNER[:2], np.nan]
    table.to_csv("wells.csv", index=False)
    return table


@pytest.fixture
def gdal():
    if shutil.which("gdal_grid") is None:
        reason = "gdal_grid is not on PATH; on Debian it is in the package gdal-bin"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def report_of(capsys, flags, file="wells.csv", nodes="nodes.csv"):
    usual = ["-o", "ours.tif", "--size", "40", "--method", "classic", f"--gdal={nodes}", "--json"]
    assert main(["grid", file, *usual, *flags.split()]) == 0
    return json.loads(capsys.readouterr().out)


def assert_same_grid(command, theirs="nodes-gdal.tif"):
    subprocess.run(command, shell=True, check=True, capture_output=True)
    with rasterio.open("ours.tif") as ours, rasterio.open(f"./{theirs}") as other:
        np.testing.assert_allclose(other.transform, ours.transform, rtol=1e-12)
        np.testing.assert_allclose(other.read(1), ours.read(1), rtol=0, atol=1e-9)
        assert other.crs == ours.crs
        return np.isnan(ours.read(1)).mean()


@pytest.mark.parametrize(
    ("flags", "has_empty_cells"),
    [
        ("--crs EPSG:28992", False),
        ("--mu 3 --smoothing 25 --min-neighbors 4", False),
        (f"--neighbors 8 --mu 1.5 {EXTENT}", False),
        ("--neighbors 500 --cell 30", False),
        ("--radius 300", False),  # Many cells find more than GDAL's default of 12 nodes.
        ("--radius 70 --cell 25", True),
        (f"--radius 150 --neighbors 5 --min-neighbors 3 --smoothing 20 --cell 50 {EXTENT}", True),
    ],
)
def test_gdal_makes_the_same_grid(gdal, capsys, flags, has_empty_cells):
    report = report_of(capsys, flags)
    assert "The gdal_grid command gives the same grid." in report["notes"]
    assert (assert_same_grid(report["gdal_grid"]) > 0) == has_empty_cells


@pytest.mark.parametrize("name", ["Zn; it's $(touch made) µg", "--version", 'a "b"', "wkt", "2020"])
def test_names_stay_text(gdal, capsys, survey, name):
    survey.rename(columns={"zinc": name}).to_csv("wells.csv", index=False)
    stem = "-a `touch made`; it's"
    flags = ["--method", "classic", "--size", "9", f"--value={name}", f"--gdal={stem}.csv"]
    assert main(["grid", "wells.csv", "-o", "ours.tif", *flags]) == 0
    assert_same_grid(capsys.readouterr().out, f"{stem}-gdal.tif")
    assert not os.path.exists("made")


def test_every_reason_for_another_grid_is_named(capsys, survey):
    ring = [[180e3, 330e3], [181e3, 330e3], [181e3, 331e3], [180e3, 330e3]]
    with open("site.geojson", "w") as file:
        json.dump({"type": "Polygon", "coordinates": [ring]}, file)
    survey.assign(z=np.arange(82) * 9.0).to_csv("deep.csv", index=False)
    ((survey - CORNER) / 100).to_csv("degrees.csv", index=False)
    ((survey - CORNER) / 1e6).to_csv("tiny.csv", index=False)
    lattice = [(x, y, x * y) for x in range(7) for y in range(7)]
    pd.DataFrame(lattice, columns=["x", "y", "zinc"]).to_csv("lattice.csv", index=False)
    for words, file, flags in [
        ("logarithms", "wells.csv", "--log"),
        ("mask hides", "wells.csv", "--hull"),
        ("outside the boundary", "wells.csv", "--boundary site.geojson"),
        ("does not rescale", "wells.csv", "--coordinates rescale"),
        ("two of the 3 coordinates", "deep.csv", "--extra z --value zinc"),
        ("tie for the last place", "lattice.csv", "--neighbors 2"),
        ("very small", "tiny.csv", "--coordinates plane"),
        ("in degrees and not in kilometres", "degrees.csv", "--coordinates lonlat --radius 222.39"),
    ]:
        report = report_of(capsys, flags, file)
        about_gdal = [note for note in report["notes"] if "gdal" in note.lower()]
        assert words in about_gdal[0] and "gives the same grid" not in str(about_gdal)
    assert ":radius=2.0000" in report["gdal_grid"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--gdal nodes.csv", "Choose the classic method"),
        ("--gdal nodes.sh --method classic", "End its name in .csv"),
        ("--gdal wells.csv --method classic", "would overwrite"),
    ],
)
def test_refusals_write_nothing(capsys, flags, words):
    assert main(["grid", "wells.csv", *flags.split()]) != 0
    assert words in capsys.readouterr().err
    assert os.listdir() == ["wells.csv"]

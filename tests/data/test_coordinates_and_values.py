"""Targets, cells and values that used to give a plausible but wrong result."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray
from pyproj import Transformer

from explorer.cli import main
from explorer.data import generate, read_points

RANDOM = np.random.default_rng(0)
UNIT = RANDOM.random((200, 2))
UTM = (500_000, 5_300_000) + 5000 * UNIT


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(name, places, columns=("x", "y"), **values):
    pd.DataFrame(places, columns=columns).assign(**values).to_csv(name, index=False)
    return name


def grid(*words):
    return main(["grid", *map(str, words)])


@pytest.mark.parametrize("form", ["csv", "geojson"])
def test_targets_in_degrees_are_converted_to_the_nodes_system(form, capsys):
    nodes = table("utm.csv", UTM, value=UTM[:, 0] - 2 * UTM[:, 1])
    lon, lat = Transformer.from_crs(32632, 4326, always_xy=True).transform(502_000, 5_301_000)
    targets = table("at.csv", [[lat, lon]], ("lat", "lon"))
    if form == "geojson":
        point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}}
        with open(targets := "at.geojson", "w") as file:
            json.dump({"type": "FeatureCollection", "features": [point]}, file)
    assert grid(nodes, "--at", targets, "-o", "p.csv") == 2
    assert "--crs" in capsys.readouterr().err
    assert grid(nodes, "--crs", "EPSG:32632", "--at", targets, "-o", "p.csv") == 0
    row = pd.read_csv("p.csv").iloc[0]
    assert row[["x", "y", "value"]].tolist() == pytest.approx(
        [502_000, 5_301_000, -10_100_000], abs=1e-3
    )
    assert "converted from WGS 84" in capsys.readouterr().err


def test_targets_far_from_every_node_get_a_note(capsys):
    nodes, targets = table("utm.csv", UTM, value=UNIT[:, 0]), table("at.csv", UTM[:3] / 1000)
    assert grid(nodes, "--at", targets, "-o", "p.csv") == 0
    assert "All the points to predict at lie far" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        (("lon", "lat"), ("--cell", 500), "in degrees"),
        (("x", "y"), ("--cell", 500, "--crs", 28992), "metre"),
        (("x", "y"), ("--cell", 500), 'the unit of "x"'),
        (("x", "y"), ("--max-distance", 1e-9), "the mask hides all"),
    ],
)
def test_a_grid_that_would_be_empty_is_refused(columns, flags, message, capsys, tmp_path):
    assert grid(table("in.csv", 40 + UNIT, columns, value=UNIT[:, 0]), *flags, "-o", "g.nc") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "g.nc").exists()


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("pole", [-90, 90])
@pytest.mark.parametrize("cells", [("--size", 90), ("--cell", 4)])
def test_a_grid_around_a_pole_reaches_it_at_every_longitude(pole, west, cells):
    longitudes, distances = west + 40 + 250 * UNIT[:, 0], 5 + 15 * UNIT[:, 1]
    places = np.column_stack([longitudes, pole - np.sign(pole) * distances])
    values = distances * np.cos(np.radians(longitudes))  # nearly a plane through the pole
    nodes = table("polar.csv", places, ("lon", "lat"), value=values)
    assert grid(nodes, "--r", 1, *cells, "-o", "g.nc") == 0
    with xarray.open_dataset("g.nc") as dataset:
        x, y, found = dataset.x.to_numpy(), dataset.y.to_numpy(), dataset.value.to_numpy()
    np.testing.assert_allclose(x, np.arange(-178, 180, 4))
    assert (np.abs(y).max(), np.abs(y).min() - 2 <= 70) == (88, True)
    expected = np.abs(pole - y)[:, None] * np.cos(np.radians(x))
    assert np.median(np.abs(found - expected)) < 0.2


def notes_on(name, values, places=UNIT):
    return " ".join(read_points(table("v.csv", places, **{name: values})).notes)


WIND = 50 * UNIT[:, 0] - 25 + RANDOM.normal(0, 3, 200)
PATCHES = np.argmin(np.linalg.norm(UNIT[:, None] - RANDOM.random((7, 2)), axis=2), axis=1)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("value", WIND % 360),
        ("value", RANDOM.uniform(-25, 25, 200).round() % 360),
        ("value", WIND % 360 - 180),
        ("value", np.radians(WIND % 360)),
        ("wind_dir", np.round(WIND, -1) % 360),
    ],
)
def test_angles_that_wrap_are_pointed_out(name, values):
    assert "sine and cosine" in notes_on(name, values)


@pytest.mark.parametrize(
    ("name", "values"),
    [("value", PATCHES), ("value", 110 * PATCHES + 1), ("landuse", RANDOM.integers(1, 6, 200))],
)
def test_class_codes_are_pointed_out(name, values):
    assert "nearest node" in notes_on(name, values)


@pytest.mark.parametrize(
    "values",
    [
        360 * UNIT[:, 0],
        RANDOM.uniform(0, 360, 200),
        np.where(np.arange(200) == 7, 355, 10 * UNIT[:, 0]),
        (18 + 7 * UNIT[:, 0]).round(),
        RANDOM.poisson(3, 200),
        RANDOM.poisson(4, 200) * (UNIT[:, 0] > 0.7),
        generate(count=200).values,
    ],
)
def test_ordinary_values_get_neither_note(values):
    assert "look like" not in notes_on("value", values)

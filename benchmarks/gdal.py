"""Benchmark of inverse distance weighting beside `gdal_grid -a invdistnn` on all its threads."""

import shutil
import subprocess
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

import numpy as np
import rasterio

from benchmarks.report import print_table, timed
from explorer.data import PointSet, generate
from explorer.data.export.gdal import gdal_command, write_nodes
from explorer.data.export.grid_files import GRID_FORMATS
from explorer.data.export.recipe import Recipe
from explorer.engine import Classic

_ROUNDS = 5


def _row(points: PointSet, method: Classic, folder: Path) -> list[str]:
    recipe, nodes = Recipe(method, extent=(0, 1, 0, 1)), str(folder / "nodes.csv")
    command = [*gdal_command(points, recipe, nodes).arguments, "-q"]
    command += ["--config", "GDAL_NUM_THREADS", "ALL_CPUS"]
    # With four cells and nothing to search, GDAL only starts up and reads the file.
    idle = gdal_command(points, Recipe(Classic(3), size=2), nodes).arguments

    def ours() -> None:
        with open(folder / "ours.tif", "wb") as file:
            GRID_FORMATS[".tif"].export(points, recipe.fit(points), recipe, file)

    def seconds(arguments: list[str]) -> float:
        return timed(lambda: subprocess.run(arguments, check=True, capture_output=True))[0]

    ours()  # This compiles the kernels, so compiling is not timed.
    rounds = [(timed(ours)[0], seconds(list(idle)), seconds(command)) for _ in range(_ROUNDS)]
    own, reading, whole = map(median, zip(*rounds, strict=True))
    with rasterio.open(folder / "ours.tif") as a, rasterio.open(folder / "nodes-gdal.tif") as b:
        assert (np.isnan(a.read(1)) == np.isnan(b.read(1))).all()
        difference = np.nanmax(np.abs(a.read(1) - b.read(1)))
    figures = own, whole, whole - reading, own / (whole - reading)
    start = [f"{len(points.values):,}", method.setting]
    return [*start, *(f"{each:.2f}" for each in figures), f"{difference:.0e}"]


def run(options: Namespace) -> None:
    if shutil.which("gdal_grid") is None:
        print("This part needs gdal_grid, which Debian has in the package gdal-bin.")
        return
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (10_000, 1_000_000):
            points, radius = generate("uniform", count), 3 / count**0.5  # 28 nodes on average
            with open(Path(folder, "nodes.csv"), "wb") as file:
                write_nodes(file, points, (0, 1))
            methods = Classic(neighbors=12, radius=radius), Classic(2.5, radius=radius)
            rows += [_row(points, method, Path(folder)) for method in methods]
    times = "Ours, s", "`gdal_grid`, s", "Without its start and reading, s"
    print_table(("Nodes", "Setting", *times, "Ratio", "Largest difference"), rows)

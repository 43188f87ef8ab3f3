"""Benchmark of `read_points` on a million rows, against pandas' parsing and duplicate search."""

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.report import print_table, timed
from explorer.data import read_points


def run(options: Namespace) -> None:
    table = pd.DataFrame(np.random.default_rng(0).random((1_000_000, 3)) * 1e4, columns=[*"xyz"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "million.csv")
        table.to_csv(path, index=False, float_format="%.4f")
        tasks = (
            lambda: read_points(path),
            lambda: pd.read_csv(path),
            lambda: table.duplicated(["x", "y"]),
        )
        rounds = [[timed(task)[0] for task in tasks] for _ in range(5)]
    ours, parsing, search = (median(times) for times in zip(*rounds, strict=True))
    print_table(
        ("`read_points`", "`read_csv`", "`duplicated`", "Aim: twice `read_csv`, plus `duplicated`"),
        [[f"{seconds:.2f} s" for seconds in (ours, parsing, search, 2 * parsing + search)]],
    )

"""The `reproduce` subcommand, which prints our results beside the published ones."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from explorer.commands.flags import add_json_flag
from explorer.commands.terminal import print_json, print_table, progress
from explorer.data import read_points
from explorer.data.synthetic import published
from explorer.engine import ParameterError


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--stromboli",
        metavar="DIR",
        help="the folder that holds the files Stromboli_nodes and Stromboli_evaluations",
    )
    add(
        "--draws",
        type=int,
        default=20,
        metavar="N",
        help="how many random sets of nodes to use for Masjukov's table; default: 20",
    )
    add_json_flag(parser)


def _comparisons(options: Namespace) -> Iterator[published.Comparison]:
    if options.draws < 1:
        raise ParameterError("--draws must be at least 1.")
    names = ("Stromboli_nodes", "Stromboli_evaluations") if options.stromboli else ()
    stromboli = [read_points(Path(options.stromboli, name), 0, 1, 2) for name in names]
    yield published.tuple_counts()
    if stromboli:
        yield from published.stromboli_errors(*stromboli)
    yield published.masjukov_table(options.draws)
    yield published.nag_example()


def run(options: Namespace) -> None:
    with progress("Computing"):
        comparisons = list(_comparisons(options))
    if options.json:
        print_json(
            [
                {
                    "table": each.title,
                    "row": label,
                    "column": column,
                    "ours": ours,
                    "published": theirs,
                }
                for each in comparisons
                for label, pairs in each.rows
                for column, (ours, theirs) in zip(each.columns, pairs, strict=True)
            ]
        )
        return
    print("Each cell shows our result / the published result.")
    for title, columns, rows, style in comparisons:
        print(f"\n{title}")
        cells = [
            [label, *(f"{a:{style}} / {b:{style}}" for a, b in pairs)] for label, pairs in rows
        ]
        print_table(("", *columns), cells)
    if not options.stromboli:
        print("\nThe multinode paper's Tables 2 and 3 need its data: give --stromboli DIR.")

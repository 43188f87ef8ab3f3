"""Flags that several commands share. Nothing heavy is imported here, so that --help is quick."""

from argparse import ArgumentParser, Namespace
from typing import Any

_READ_OPTIONS = (
    *("x", "y", "value", "extra", "gradients", "missing", "duplicates", "coordinates"),
    *("decimal", "encoding", "sheet", "where", "below_limit", "strays", "merge_within", "crs"),
)


def add_file_flags(parser: ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs=None if required else "?", help="points, or saved work"
    )
    add = parser.add_argument_group(
        "reading (a COLUMN is a name, or a position from 0)"
    ).add_argument
    for role in ("x", "y", "value"):
        add(f"--{role}", metavar="COLUMN", help="default: guessed")
    add("--extra", metavar="COLUMN", action="append", help="a further coordinate; repeatable")
    add("--gradient", dest="gradients", metavar="COLUMN", action="append", help="one for each axis")
    add(
        "--missing", metavar="NUMBER", type=float, action="append", help="means no data; repeatable"
    )
    add("--duplicates", metavar="RULE", help="mean (default), median, first or refuse")
    add("--coordinates", metavar="KIND", help="auto (default), plane, lonlat or rescale")
    add("--decimal", metavar="MARK", help='"." or ","; default: from the numbers')
    add("--encoding", help="such as cp1250; default: from the bytes")
    add("--sheet", help="of a workbook, or a GIS file's layer; default: the first with numbers")
    add("--where", metavar="COLUMN=ENTRY", help="use only these rows, such as one date's")
    add("--below-limit", metavar="RULE", help="for <0.5: drop (default), half, limit or zero")
    add("--strays", metavar="RULE", help="points far from all others: keep (default) or drop")
    add("--merge-within", type=float, metavar="D", help="merge points this near (km for degrees)")
    add("--crs", help="the coordinates' reference system, such as EPSG:28992")


def reading_flags(options: Namespace) -> dict[str, Any]:
    """Return the file-reading flags that the user gave, as keywords for `ReadOptions`."""
    given = {name: getattr(options, name) for name in _READ_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def add_json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def add_server_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, metavar="N", help="default: 5006, or a free one if that is taken")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--lessons", metavar="DIR", help="a folder of further lessons for the Learn tab")
    add = parser.add_argument_group("serving a class").add_argument
    add(
        "--address", default="127.0.0.1", help="to listen on; default: 127.0.0.1, this machine only"
    )
    add(
        "--allow-origin",
        metavar="HOST[:PORT]",
        action="append",
        help="as visitors type it; repeatable",
    )
    add(
        "--processes", type=int, default=1, metavar="N", help="default: 1; more are not for Windows"
    )
    add("--prefix", default="", metavar="PATH", help="the path under which a proxy serves the page")
    add("--basic-auth", metavar="PASSWORD", help="or a JSON file of names and passwords")
    add("--scheduler", metavar="ADDRESS", help="run sweeps and searches on this Dask cluster")
    add_file_flags(parser, required=False)

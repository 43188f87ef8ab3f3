"""Flags that several commands share. Nothing heavy is imported here, so that --help is quick."""

from argparse import ArgumentParser, Namespace
from typing import Any

_READ_OPTIONS = (
    *("x", "y", "value", "extra", "gradients", "missing", "duplicates", "coordinates"),
    *("decimal", "encoding", "sheet", "where", "below_limit", "strays", "merge_within", "crs"),
)


def add_file_flags(parser: ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs=None if required else "?",
        help="a file of points, or saved work",
    )
    add = parser.add_argument_group(
        "reading the file (a COLUMN is a name, or a column number counted from 0)"
    ).add_argument
    roles = {
        "x": "the x coordinate, or the position on a line",
        "y": "the y coordinate, which points on a line do not have",
        "value": "the value to interpolate",
    }
    for role, meaning in roles.items():
        add(f"--{role}", metavar="COLUMN", help=f"the column of {meaning}; default: guessed")
    add(
        "--extra",
        metavar="COLUMN",
        action="append",
        help="the column of a further coordinate; can be repeated",
    )
    add(
        "--gradient",
        dest="gradients",
        metavar="COLUMN",
        action="append",
        help="a column of known slopes; give the flag once for each coordinate",
    )
    add(
        "--missing",
        metavar="NUMBER",
        type=float,
        action="append",
        help='a number that means "no data", such as -9999; can be repeated',
    )
    add(
        "--duplicates",
        metavar="RULE",
        help="how to merge rows at the same location: mean (default), median, first or refuse",
    )
    add(
        "--coordinates",
        metavar="KIND",
        help="auto (default), plane (lengths in one unit), lonlat (degrees) or rescale "
        "(different units, so each axis is scaled to run from 0 to 1)",
    )
    add("--decimal", metavar="MARK", help='the decimal mark, "." or ","; default: guessed')
    add("--encoding", help="the text encoding, such as cp1250; default: guessed")
    add("--sheet", help="the workbook sheet or GIS layer to read; default: the first with numbers")
    add(
        "--where",
        metavar="COLUMN=ENTRY",
        help="use only the rows with this entry, as in date=2020-05-01",
    )
    add(
        "--below-limit",
        metavar="RULE",
        help="how to treat values below a detection limit, such as <0.5: "
        "drop (default), half, limit or zero",
    )
    add(
        "--strays",
        metavar="RULE",
        help="keep (default) or drop the points that are far from all the others",
    )
    add(
        "--merge-within",
        type=float,
        metavar="D",
        help="merge points within this distance (in km for longitude and latitude)",
    )
    add("--crs", help="the coordinates' reference system, such as EPSG:28992")


def reading_flags(options: Namespace) -> dict[str, Any]:
    """Return the file-reading flags that the user gave, as keywords for `ReadOptions`."""
    given = {name: getattr(options, name) for name in _READ_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def add_json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def add_server_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--port",
        type=int,
        metavar="N",
        help="the port to serve on; default: 5006, or a free port if 5006 is taken",
    )
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--lessons", metavar="DIR", help="a folder of further lessons for the Learn tab")
    add = parser.add_argument_group("serving a class").add_argument
    add(
        "--address",
        default="127.0.0.1",
        help="the address to listen on; default: 127.0.0.1, which only this machine can reach",
    )
    add(
        "--allow-origin",
        metavar="HOST[:PORT]",
        action="append",
        help="the server's name as visitors type it in their browsers; can be repeated",
    )
    add(
        "--processes",
        type=int,
        default=1,
        metavar="N",
        help="the number of server processes; default: 1, which is the limit on Windows",
    )
    add("--prefix", default="", metavar="PATH", help="the path under which a proxy serves the page")
    add(
        "--basic-auth",
        metavar="PASSWORD",
        help="require this password, or a login from this JSON file of names and passwords",
    )
    add("--scheduler", metavar="ADDRESS", help="run sweeps and searches on this Dask cluster")
    add_file_flags(parser, required=False)

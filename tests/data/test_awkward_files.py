"""Files that invite a misreading: each is read rightly, or refused with the way to settle it."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from explorer.data import read_points
from explorer.data.reading.options import UnsettledError
from explorer.engine import InputError
from tests.data.test_reading import read, saved

FOLDER = Path(__file__).with_name("awkward")
RANDOM = np.random.default_rng(3)
# Whole seconds of arc, so that every spelling holds them exactly.
DEGREES = (
    np.column_stack(
        [-RANDOM.integers(70 * 3600, 72 * 3600, 12), -RANDOM.integers(32 * 3600, 34 * 3600, 12)]
    )
    / 3600
)
METRES = (RANDOM.random((12, 2)) * 900 + (431_000, 5_212_000)).round(2)
VALUES = (RANDOM.random(12) * 20 + 3).round(1)


def notes(points):
    return " ".join(points.notes)


@pytest.mark.parametrize(
    "case", json.loads((FOLDER / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_sample(case):
    try:
        found = read_points(FOLDER / case["file"])
    except UnsettledError as question:
        assert case.get("outcome") == "read or refuse" and "--x" in str(question)
        found = read_points(FOLDER / case["file"], **question.offers[0].options)
    assert case.get("a_note_holds", "") in notes(found)
    if "points" in case:
        means = [*found.points.mean(axis=0), found.values.mean()]
        assert len(found.values) == case["points"]
        np.testing.assert_allclose(means, case["mean_x_y_value"], rtol=0, atol=2e-5)


def angle(pattern, degrees, side):
    whole, seconds = divmod(round(abs(degrees) * 3600), 3600)
    parts = {"d": whole, "m": seconds // 60, "s": seconds % 60, "M": f"{seconds / 60:.7f}"}
    return pattern.format(**parts, D=f"{abs(degrees):.9f}", h=side, word=WORDS[side])


WORDS = {"W": "West", "S": "South"}
ANGLES = [
    "{d}°{m}'{s}\"{h}",
    "{d}° {m}′ {s}″ {h}",
    "{h} {d}º{m}’{s}”",
    "{d}°{m}'{s}''{h}",
    "-{d}°{m}'{s}\"",
    "{d} {m} {s} {h}",
    "{d}-{m}-{s}{h}",
    "{d}d{m}m{s}s{h}",
    "-{d}:{m}:{s}",
    "{h}{d} {M}",
    "{d}°{M}'{h}",
    "{D}{h}",
    "{h}{D}",
    "{D}° {word}",
]


@pytest.mark.parametrize("pattern", ANGLES)
@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_angles(pattern, separator):
    rows = [("site", "Latitude", "Longitude", "temp", "rh", "wind")] + [
        ("a", angle(pattern, y, "S"), angle(pattern, x, "W"), str(v), "50", "3")
        for (x, y), v in zip(DEGREES, VALUES, strict=True)
    ]
    found = read("".join(separator.join(row) + "\n" for row in rows))
    np.testing.assert_allclose(found.points, DEGREES, rtol=0, atol=1e-8)
    assert (found.values.tolist(), found.frame.kind) == (VALUES.tolist(), "lonlat")


@pytest.mark.parametrize("gap", ["", ","])
@pytest.mark.parametrize(("pattern", "step"), [("{:02}.00", 1 / 60), ("07{:02}", 1 / 3600)])
def test_packed_angles_near_greenwich(gap, pattern, step):
    header = "lat,ns,lon,ew,v\n" if gap else "lat,lon,v\n"
    parts = np.column_stack([np.arange(12), np.arange(12) * 5 % 12])
    rows = [
        f"51{pattern.format(y)}{gap}N,000{pattern.format(x)}{gap}W,{v}\n"
        for (x, y), v in zip(parts, VALUES, strict=True)
    ]
    found = read(header + "".join(rows))
    fractions = parts * step + (7 / 60 if pattern.startswith("07") else 0)
    np.testing.assert_allclose(found.points, fractions * (-1, 1) + (0, 51), rtol=0, atol=1e-12)
    assert "Its digits were read as degrees" in notes(found)


def test_a_local_grid_with_compass_letters_is_not_unpacked():
    places = [[east, north] for north in (1000, 1050, 1100) for east in (400, 425, 450, 475)]
    found = read(table("line,station,v\n", "{y}N,{x}E,{v}", places))
    assert found.points.tolist() == places


def table(header, pattern, places=METRES, labels=None):
    labels = labels or [f"P{k}" for k in range(len(places))]
    rows = zip(labels, places, VALUES, strict=True)
    return header + "".join(
        pattern.format(x=x, y=y, ax=abs(x), ay=abs(y), v=v, label=label, k=(k * 7) % 12 + 101)
        + "\n"
        for k, (label, (x, y), v) in enumerate(rows)
    )


def features(crs=None, height=""):
    point = '{{"type":"Point","coordinates":[{x},{y}' + height + "]}}"
    pattern = '{{"type":"Feature","properties":{{"ozone":{v}}},"geometry":' + point + "}}"
    lines = table("", pattern, DEGREES)
    member = json.dumps({"type": "name", "properties": {"name": crs}})
    joined = ",".join(lines.split())
    return f'{{"type":"FeatureCollection","crs":{member},"features":[{joined}]}}' if crs else lines


IN_DEGREES = {
    "header": table("Lat (deg S),Long (deg W),temp\n", "{ay},{ax},{v}", DEGREES),
    "header, joined": table("lat_S,lon_W,temp\n", "{ay},{ax},{v}", DEGREES),
    "header, signed": table("Latitude (°N),Longitude (°E),temp\n", "{y},{x},{v}", DEGREES),
    "columns": table("lat,NS,lon,EW,temp\n", "{ay},S,{ax},W,{v}", DEGREES),
    "columns, no header": table("", "{ay} S {ax} W {v}", DEGREES),
    "one cell": table("position;temp\n", "{ay}S {ax}W;{v}", DEGREES),
    "ewkt": table("geom,temp\n", "SRID=4326;POINT({x} {y}),{v}", DEGREES),
    "wkt with height": table("WKT,temp\n", '"Point Z ({x} {y} 0)",{v}', DEGREES),
    "a feature a line": features(),
    "fenced": f"```json\n{features()}```\n",
    "a height": features(height=",120.5"),
    "an old crs": features("urn:ogc:def:crs:EPSG::4269"),
    "fixed widths": table(
        f"{'station':16}{'lon':>22}{'lat':>22}{'temp':>7}\n",
        "{label:16}{x:22}{y:22}{v:7}",
        DEGREES,
        ["Las Condes", "Quillota", "San Jose de Ma"] * 4,
    ),
}
FIELDS = np.array(
    list(zip(*METRES.T, VALUES, strict=True)), [("x", float), ("y", float), ("水位", float)]
)
with pytest.warns(UserWarning, match="format 3.0"):
    NPY = saved(np.save, FIELDS)
VECTORS = {"x": METRES[:, 0], "y": METRES[:, 1], "z": VALUES}
IN_METRES = {
    "unsorted numbers": table("", "{k},{x},{y},{v}"),
    "numbers and codes": table("", "{k} {x} {y} {v} GND"),
    "an optional field": table("", "{k},{x},{y},{v}").replace("\n", ",kerb\n", 3),
    "totals under numbers": table("", "{k},{x},{y},{v}") + "Total,5172000,62544000,150\n",
    "wells west": table("well,x,y,v\n", "W{k},{x},{y},{v}").replace("W101", "#1"),
    "a unit": table("x,y,depth\n", "{x},{y},{v} m"),
    "a unit, joined": table("x;y;rain\n", "{x};{y};{v}mm"),
    "per cent": table("x,y,clay\n", "{x},{y},{v}%"),
    "a name over two lines": table("name,x,y,v\n", "{label},{x},{y},{v}").replace("P0", '"P\n0"'),
    "geosoft": table("/ survey\n/ X Y MAG\nLine 10\n", "{x} {y} {v}") + "Tie 20\n",
    "mat 4": saved(savemat, VECTORS, format="4"),
    "mat with others": saved(savemat, VECTORS | {"about": np.array(["a", 1], object)}),
    "npy with names": NPY,
    **{
        f"labels with {mark}": table("well,x,y,v\n", "{label},{x},{y},{v}").replace(
            "P3", f"{mark}3"
        )
        for mark in ("#", ">", "%", "!", "//")
    },
}


@pytest.mark.parametrize("kind", [*IN_DEGREES, *IN_METRES])
def test_kind(kind):
    found = read((IN_DEGREES | IN_METRES)[kind])
    places = DEGREES if kind in IN_DEGREES else METRES
    np.testing.assert_allclose(found.points, places, rtol=1e-14)
    assert found.values.tolist() == VALUES.tolist()
    assert (found.frame.kind == "lonlat") == (kind in IN_DEGREES)


@pytest.mark.parametrize("pattern", ["{label},{x},{y},{v}", "{k},{x},{y},{v}"])
def test_a_row_that_was_commented_out_stays_out_and_is_counted(pattern):
    lines = table("id,x,y,v\n", pattern).splitlines()
    lines[4] = f"#{lines[4]}"
    found = read("\n".join(lines))
    assert found.values.tolist() == np.delete(VALUES, 3).tolist()
    assert "1 row of data marked as a comment" in notes(found)


def test_a_unit_is_named_and_mixed_units_are_refused():
    assert read(IN_METRES["a unit"]).value_name == "depth (m)"
    with pytest.raises(InputError, match='mixes the units "ft", "m"'):
        read(IN_METRES["a unit"].replace(" m", " ft", 2))


@pytest.mark.parametrize(
    ("rule", "first"),
    [("drop", []), ("half", [0.25, 0.25]), ("limit", [0.5, 0.5]), ("zero", [0, 0])],
)
def test_values_below_a_limit(rule, first):
    found = read("x,y,v\n0,0,<0.5\n1,0,T\n0,1,3\n1,1,4\n2,1,5\n", below_limit=rule)
    assert found.values.tolist() == [*first, 3, 4, 5]
    assert ("estimates will be too high" in notes(found)) == (rule == "drop")


def test_markers():
    single = np.column_stack([METRES, [-999.9, *VALUES[1:]]]).astype(np.float32)
    assert len(read(saved(np.save, single), missing=[-999.9]).values) == 11
    assert "but no cell" in notes(read(saved(np.save, single), missing=[-5]))
    assert len(read("0,0,1\n1,0,-1e21\n0,1,1.0E+21\n1,1,2\n").values) == 2
    assert len(read("0,0,2e20\n1,0,1e21\n0,1,3e21\n").values) == 3


def test_strays_and_near_twins_are_named_and_can_go():
    content = table("x,y,v\n", "{x},{y},{v}") + f"0,0,5\n{METRES[1, 0] + 0.01},{METRES[1, 1]},90\n"
    assert "row 13. The point at (0, 0) is far from" in notes(
        read(content)
    ) and "Rows 2 and 14" in notes(read(content))
    cleaned = read(content, strays="drop", merge_within=0.1)
    assert cleaned.values.tolist() == [VALUES[0], (VALUES[1] + 90) / 2, *VALUES[2:]]


def test_northing_before_easting_gets_a_hint():
    assert "northing seems to come before" in notes(read(table("", "{k},{y},{x},{v}")))


def test_one_date_of_several():
    content = table("date,x,y,v\n", "2020-05-01,{x},{y},{v}") + table("", "2020-06-01,{x},{y},1")
    assert '--where "date=2020-05-01"' in notes(read(content))
    assert read(content, where="date=2020-05-01").values.tolist() == VALUES.tolist()
    with pytest.raises(InputError, match='That column holds "2020-05-01", "2020-06-01"'):
        read(content, where="date=2021")


@pytest.mark.parametrize(
    ("wanted", "other"), [(20200503, 20200504), (1600000000, 1600000010), (2459000.51, 2459000.5)]
)
def test_a_filter_tells_long_numbers_apart(wanted, other):
    others = table("time,x,y,v\n", f"{other},{{x}},{{y}},1")
    content = others + table("", f"{wanted},{{x}},{{y}},{{v}}")
    assert read(content, where=f"time={wanted}").values.tolist() == VALUES.tolist()
    with pytest.raises(InputError, match="No row has"):
        read(others, where=f"time={wanted}")


def test_a_filter_finds_a_number_stored_in_single_precision():
    content = table("level,x,y,v\n", f"{float(np.float32(0.1))},{{x}},{{y}},{{v}}")
    content += table("", "0.2,{x},{y},1")
    assert read(content, where="level=0.1").values.tolist() == VALUES.tolist()


GRID = [[x, y, x + 10 * y] for y in (5, 7, 9) for x in (1, 3, 5, 7)]
CELLS = ["51 53 55 57", "71 73 75 77", "91 93 95 97"]
MATRIX = np.array(GRID)[:, 2].reshape(3, 4)
GRIDS = {
    "matrix": "y\\x 1 3 5 7\n" + "".join(f"{y} {r}\n" for y, r in zip("579", CELLS, strict=True)),
    "matrix, ending in commas": ",1,3,5,7,\n5,51,53,55,57,\n7,71,73,75,77,\n9,91,93,95,97,\n",
    "esri": "NCOLS 4\nNROWS 3\nXLLCENTER 1\nYLLCENTER 5\nCELLSIZE 2\n" + "\n".join(CELLS[::-1]),
    "surfer": "DSAA\n4 3\n1 7\n5 9\n51 97\n" + "\n\n".join(CELLS),
    "npz": saved(np.savez, z=MATRIX, y=[5, 7, 9], x=[1, 3, 5, 7]),
    "npz, turned": saved(np.savez, z=MATRIX.T, y=[5, 7, 9], x=[1, 3, 5, 7]),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_grids_are_unfolded(kind):
    found = read(GRIDS[kind])
    assert np.column_stack([found.points, found.values]).tolist() == GRID


def test_hidden_sheets_come_last_and_bare_formulas_are_named():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    hidden, shown = book.active, book.create_sheet("survey")
    for sheet, value in ((hidden, 1), (shown, 2)):
        for row in (["x", "y", "v"], *([k, k % 3, value] for k in range(6))):
            sheet.append(row)
    shown["C3"], hidden.sheet_state, book.active = "=1+1", "hidden", 1
    book.save(stream)
    found = read(stream.getvalue())
    assert found.values.tolist() == [2] * 5 and "1 formula without a stored" in notes(found)


def test_a_matrix_may_have_gaps():
    found = read("y\\x,1,3,5,7\n5,51,lost,55,57\n6,,,,\nNA,1,1,1,1\n7,71,73,,77\n9,91,93,95,97\n")
    assert len(found.values) == 10 and (found.points @ (1, 10) == found.values).all()


@pytest.mark.parametrize(("kind", "dimensions"), [("Z", 3), ("M", 2)])
def test_the_measure_of_a_wkt_point_is_not_a_height(kind, dimensions):
    rows = [f"POINT {kind} ({x} {y} {k}),{k + x % 7}\n" for x, y in METRES for k in (5, 3, 8)]
    assert read("wkt,v\n" + "".join(rows)).dimensions == dimensions


def test_a_comment_after_a_row_does_not_cut_other_rows_at_a_hash():
    content = table("well x y ph v\n", "W#{k} {x} {y} #N/A {v}")
    content = content.replace(f" {VALUES[0]}\n", f" {VALUES[0]} # measured twice\n")
    assert read(content).values.tolist() == VALUES.tolist()


def test_matlab_structs_with_the_same_fields_do_not_replace_each_other():
    train = {"x": METRES[:, 0], "y": METRES[:, 1], "v": VALUES}
    test = {name: numbers[:4] + 1 for name, numbers in train.items()}
    found = read(saved(savemat, {"train": train, "test": test}))
    assert (found.points.tolist(), found.values.tolist()) == (METRES.tolist(), VALUES.tolist())
    assert '"test.v"' in notes(found)

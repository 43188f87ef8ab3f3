"""Text files with more than a header above their rows: RDB, Tecplot, and labels with marks."""

import numpy as np
import pytest

from explorer.engine import InputError
from tests.data.test_awkward_files import METRES, VALUES, notes, table
from tests.data.test_reading import read

MARKED = ["! redo", "> range", "% wet", "!", ">5", "!!"]
LABELS = {
    "among classes": ["good", *MARKED, "good", "good", "poor", "# odd", "good"],
    "among names": ["Ulm", *MARKED, "Bonn", "Kiel", "Jena", "Hof", "Trier"],
    "among empty cells": [*MARKED, *[""] * 6],
    "in every row": MARKED * 2,
}


def assert_is_whole(found):
    np.testing.assert_allclose(found.points, METRES, rtol=1e-14)
    assert found.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_label_with_a_mark_is_no_comment_if_its_row_fits(kind, separator):
    content = table("% run,1,2,3\nq,x,y,v\n", "{label},{x},{y},{v}", labels=LABELS[kind])
    found = read(f"{content}! checked on 3 May 2020\n".replace(",", separator))
    assert_is_whole(found)
    assert "Skipped 2 lines of comment" in notes(found)


def test_a_label_with_a_mark_may_have_a_space_among_spaces():
    labels = ["good", "! redo", "> range", "!"] * 3
    assert_is_whole(read(table("q x y v\n", "{label} {x} {y} {v}", labels=labels)))


@pytest.mark.parametrize("label", ["#Ulm", "# Ulm", "%Ulm", "! Bonn"])
def test_a_named_row_that_was_commented_out_stays_out(label):
    labels = [label, "Bonn", *(f"Dorf{letter}" for letter in "abcdefghij")]
    found = read(table("q,x,y,v\n", "{label},{x},{y},{v}", labels=labels))
    assert found.values.tolist() == VALUES[1:].tolist()


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("id x y v name\n", "{k} {x} {y} {v} {label}"),
        ("id x y v name state\n-- - - - ---- -----\n", "{k} {x:12} {y:12} {v:6} {label:30} Bayern"),
    ],
)
@pytest.mark.parametrize(
    "labels", [["Bad Tölz", "Sankt Peter am See", "Aach"], ["Bad Tölz", "Bad Ems", "Neu Ulm"]]
)
def test_names_with_spaces_do_not_shift_the_header(header, pattern, labels):
    labels = [f"{label}{letter}" for letter in "abcd" for label in labels]
    assert_is_whole(found := read(table(header, pattern, labels=labels)))
    assert (found.axis_names, found.row_names.tolist()) == (("x", "y"), labels)


def test_a_table_from_r_may_end_in_text():
    rows = table("", "{x} {y} {v} clay wet").splitlines()
    assert_is_whole(
        read("x y v soil state\n" + "".join(f"{k} {r}\n" for k, r in enumerate(rows, 1)))
    )


@pytest.mark.parametrize("widths", ["5s\t15s\t16n\t16n\t10d\t8n", "S\t15S\t9N>\t9N\t10D\tN in m"])
@pytest.mark.parametrize("separator", ["\t", ","])
def test_rdb(widths, separator):
    header = f"# USGS\n#\nagency_cd\tsite_no\tx\ty\tlev_dt\tlev_va\n{widths}\n"
    content = table(header, "USGS\t0{k}00\t{x}\t{y}\t2020-05-01\t{v}").replace("\t", separator)
    assert_is_whole(found := read(content))
    assert "Dropped" not in notes(found)


NODES, ELEMENTS = table("", "{x} {y} {v}"), "1 2 3\n2 3 4\n"
BLOCK = "\n".join(" ".join(map(str, column)) for column in (*METRES.T, VALUES)) + "\n"
NAMES = 'TITLE = "ZONE 1"\nVARIABLES = "X", "Y", "Head (m)"\n'
HALVES = NODES.splitlines(keepends=True)
TECPLOT = {
    "triangles": f"{NAMES}ZONE N=12, E=2, F=FEPOINT, ET=TRIANGLE\n{NODES}{ELEMENTS}",
    "a header over several lines": (
        '# made up\nvariables = "X"\n"Y"\n"P"\nDATASETAUXDATA a="1"\nzone t="a, b"\n Nodes=12, '
        f"Elements=2, ZONETYPE=FETriangle\n DATAPACKING=POINT\n DT=(SINGLE SINGLE)\n"
        f"{NODES}1 2 3 2 3 4"
    ),
    "bare names": f"VARIABLES = X, Y, P\nZONE I=4, J=3\n{NODES.replace(' ', ', ')}",
    "no names or size": f'ZONE T="a"\n{NODES}',
    "wrapped rows": f"{NAMES}ZONE I=12 F=POINT\n{NODES.replace(' ', chr(10))}TEXT X=1, Y=2\n",
    "blocks": f"{NAMES}ZONE N=12, E=2, DATAPACKING=BLOCK, ZONETYPE=FETRIANGLE\n{BLOCK}{ELEMENTS}",
    "two zones": NAMES
    + "".join(
        f"ZONE N=6, E=2, F=FEPOINT\n{''.join(half)}{ELEMENTS}" for half in (HALVES[:6], HALVES[6:])
    ),
}


@pytest.mark.parametrize("kind", TECPLOT)
def test_tecplot(kind):
    assert_is_whole(read(TECPLOT[kind]))


def test_tecplot_volumes_have_three_coordinates():
    zone = "ZONE N=4, E=1, F=FEPOINT, ET=TETRAHEDRON\n3*0 5\n1 0 0 6\n0 1 0 7\n.2 .2 1 8\n1 2 3 4\n"
    found = read(f"VARIABLES = x y z p\n{zone}")
    assert (found.points[3].tolist(), found.values.tolist()) == ([0.2, 0.2, 1], [5, 6, 7, 8])


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        (f"I=13, F=POINT\n{NODES}", "should have 13 nodes"),
        (f"I=11, F=POINT\n{NODES}", "should have 11 nodes"),
        (f"I=12\n{BLOCK}", "how its numbers are laid out"),
        (f"N=12, E=2, VARLOCATION=([3]=CELLCENTERED)\n{BLOCK}", "values for its cells"),
        (f"I=12, VARSHARELIST=([1,2]=1)\n{BLOCK}", "does not list all its variables"),
        ("I=1\n1 2 none\n", '"none" in place of a number'),
    ],
    ids=lambda text: text[:12],
)
def test_tecplot_that_cannot_be_read_says_why(zone, cause):
    with pytest.raises(InputError, match=cause):
        read(f"{NAMES}ZONE {zone}")

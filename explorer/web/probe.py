"""The probe: which pieces make up the value at the clicked point, and by how much."""

from typing import NamedTuple

import numpy as np

from explorer.pictures.structure import paint_structure
from explorer.pictures.wording import number, place
from explorer.study.scene import Scene
from explorer.web.markup import heading, legend, paragraph, table

_ROWS, _ROWS_UNDER_A_LESSON = 7, 3
_ROWS_OF_LEVELS = 12


class ProbeReport(NamedTuple):
    html: str
    structure_html: str
    piece: int
    piece_count: int
    piece_name: str


def _weight_table(scene: Scene) -> str:
    surface, probe = scene.fit.surface, scene.selection.probe
    name, shares = surface.piece_name, probe.shares
    most = _ROWS_UNDER_A_LESSON if scene.settings.tab == "learn" else _ROWS
    most = most if surface.pieces_are_local else _ROWS_OF_LEVELS
    listed = len(shares) if len(shares) <= most + 1 else most
    rows = [
        (f"{piece:,}", number(weight), number(local, 4), number(share, 4))
        for piece, weight, local, share in zip(*probe, shares[:listed], strict=False)
    ]
    if listed < len(shares):
        weight = number(probe.weights[listed:].sum()) if surface.pieces_are_local else ""
        rows.append(
            (f"{len(shares) - listed:,} more", weight, "", number(shares[listed:].sum(), 4))
        )
    total = number(probe.weights.sum()) if surface.pieces_are_local else ""
    chosen = np.flatnonzero(probe.pieces[:listed] == scene.selection.piece)
    return table(
        (
            name.capitalize(),
            "Weight",
            "Local ln" if surface.logarithmic else "Local value",
            "Share",
        ),
        rows,
        ("Sum (ln)" if surface.logarithmic else "Sum", total, "", number(shares.sum(), 4)),
        int(chosen[0]) if len(chosen) else None,
    )


def structure_caption(scene: Scene) -> str:
    """Return the structure map's caption and legend as HTML, if that map is shown."""
    caption = paragraph(scene.selection.sketch.caption)
    if "structure" in scene.maps:
        return caption + legend(paint_structure(scene.inputs("structure")).legend)
    return caption if scene.selection.construction else ""


def probe_report(scene: Scene) -> ProbeReport:
    surface, selection, point = scene.fit.surface, scene.selection, scene.selection.point
    html = heading(f"Probe at {place(scene.window(), point)}")
    if len(selection.probe.pieces) == 0:
        html += paragraph(f"No {surface.piece_name} reaches this point, so it has no value.")
    else:
        truth = scene.source.truth(point[None])
        known = "" if truth is None or np.isnan(truth[0]) else f", truth {number(truth[0], 4)}"
        value = number(surface(point[None])[0], 4)
        html += paragraph(f"Surface {value}{known}. Click a map to move the probe.", "quiet")
        html += _weight_table(scene)
    return ProbeReport(
        html, structure_caption(scene), selection.piece, surface.piece_count, surface.piece_name
    )

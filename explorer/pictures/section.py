"""A cross-section: the truth, the surface and the local functions along a line."""

from typing import NamedTuple

import numpy as np

from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.field import Field
from explorer.engine.interpolant import Interpolant
from explorer.engine.runtime.jobs import checkpoint
from explorer.study.box import Box
from explorer.study.inputs.selection import Selection

_SAMPLES = 700
_OVERHANG = 0.25  # The line runs on past each end, so that a node there is seen from both sides.
_SNAP = 0.12  # An end moves onto a node that is within this share of the line's length.
_MOST_PIECES = 8
_LEAST_WEIGHT = 0.02


class Section(NamedTuple):
    distance: Floats
    surface: Floats
    truth: Floats | None
    pieces: list[Floats]  # local functions, with NaN where their weight is small
    piece_label: str
    pieces_in_range: bool  # False for polynomials, whose steep ends must not set the axis
    nodes: Floats  # distance and value of the nodes that lie on the line


def _anchors(selection: Selection, drawn: tuple[float, ...] | None) -> Floats:
    """Return the line's two ends. They move onto nodes, as only there do flat spots show."""
    plane, box = selection.slice, selection.slice.data_box
    ends = np.reshape(drawn, (2, 2)) if drawn else None
    if ends is None or (ends[0] == ends[1]).all():
        drawn, ends = None, np.array([box.at(0.25, 0.3), box.at(0.75, 0.45)])
    if plane.source.dimensions > 2:
        return ends
    reach = _SNAP * np.linalg.norm(ends[1] - ends[0]) if drawn else np.inf
    nearest = plane.places[[selection.fit.surface.node_at(end) for end in plane.lift(ends)]]
    snapped = np.where(np.linalg.norm(nearest - ends, axis=1, keepdims=True) < reach, nearest, ends)
    return ends if (snapped[0] == snapped[1]).all() else snapped


def _span(data_box: Box, start: Floats, end: Floats) -> tuple[float, float]:
    """Return how far the line runs within the data's box, where 0 is `start` and 1 is `end`."""
    shares = np.linspace(0, _OVERHANG, 51)

    def overhang(anchor: Floats, direction: Floats) -> float:
        inside = data_box.contains(anchor + shares[:, None] * direction)
        return float(shares[inside].max(initial=0))

    return -overhang(start, start - end), 1 + overhang(end, end - start)


def section_line(selection: Selection, drawn: tuple[float, ...] | None) -> Floats:
    start, end = _anchors(selection, drawn)
    return start + np.array(_span(selection.slice.data_box, start, end))[:, None] * (end - start)


def cut(selection: Selection, drawn: tuple[float, ...] | None) -> Section:
    """Return the cross-section along the line that the visitor has drawn on the map."""
    anchors, fit = _anchors(selection, drawn), selection.fit
    start, end = selection.slice.lift(anchors)
    span = _span(selection.slice.data_box, *anchors)
    return cut_between(
        fit.source.points, fit.surface, start, end, span, selection.unfinished_surface
    )


def cut_between(
    points: PointSet,
    surface: Interpolant,
    start: Floats,
    end: Floats,
    span: tuple[float, float] = (0, 1),
    field: Field | None = None,
) -> Section:
    """Return the cross-section between two points. If given, `field` is cut, not the surface."""
    (first, last), direction = span, end - start
    length = float(np.linalg.norm(direction))
    offsets = points.plane_points - start
    along = offsets @ direction / length**2
    on_line = np.linalg.norm(offsets - along[:, None] * direction, axis=1) < 1e-9 * length
    on_line &= (along >= first - 1e-9) & (along <= last + 1e-9)
    # A cusp is narrower than any even sampling, so extra samples lie close to each node.
    crowd = np.geomspace(1e-7, 2e-3, 8)
    near_nodes = (along[on_line][:50, None] + np.concatenate([-crowd, [0], crowd])).ravel()
    shares = np.unique(np.concatenate([np.linspace(first, last, _SAMPLES), near_nodes]))
    targets = start + shares[:, None] * direction
    return Section(
        (shares - first) * length,
        (field or surface)(targets),
        points.truth(points.frame.from_plane(targets)) if points.truth else None,
        _pieces(surface, targets, start + np.linspace(first, last, 16)[:, None] * direction),
        f"single {surface.piece_plural}",
        not surface.pieces_are_local,
        np.column_stack([(along[on_line] - first) * length, points.values[on_line]]),
    )


def _pieces(surface: Interpolant, targets: Floats, probes: Floats) -> list[Floats]:
    if surface.logarithmic and not surface.pieces_are_local:
        return []  # These levels are factors, so they cannot be drawn on the values' axis.
    importance: dict[int, float] = {}
    for point in probes:
        checkpoint("Cutting the section")
        probe = surface.probe(point)
        sizes = probe.weights[:3] if surface.pieces_are_local else np.abs(probe.shares)
        for piece, size in zip(probe.pieces, sizes, strict=False):
            importance[int(piece)] = importance.get(int(piece), 0.0) + float(size)
    chosen = sorted(sorted(importance, key=importance.__getitem__)[-_MOST_PIECES:])
    curves = [surface.in_own_unit(surface.local(piece)(targets)) for piece in chosen]
    if not surface.pieces_are_local:
        return curves
    weights = [surface.weight(piece)(targets) for piece in chosen]
    return [np.where(w > _LEAST_WEIGHT, c, np.nan) for c, w in zip(curves, weights, strict=True)]

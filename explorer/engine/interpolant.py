"""A fitted surface: its values and gradients, and the means to look inside it."""

from abc import abstractmethod
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import ParameterError, Remedy
from explorer.engine.field import Field
from explorer.engine.geometry.nodes import Samples
from explorer.engine.lebesgue import Lebesgue
from explorer.engine.sketch import BlendTerms, Construction, Probe, Sketch


class Fitter(Protocol):
    """All that a surface needs of the method that made it: to fit other values on its nodes."""

    def _fit(self, samples: Samples) -> Field: ...


MadeBy = TypeVar("MadeBy", bound=Fitter)


class Interpolant(Field, Generic[MadeBy]):
    """A fitted surface, as `Method.fit` returns it. Call it on targets (k, d) for values (k,).

    It is a sum of numbered *pieces*, each a weight times a local function. Interpolants are shared
    between threads by the cache, so they never change once they are made.

    Attributes
    ----------
    method : Method
    notes : tuple of str
        Sentences on what the fit had to do.
    piece_name : str
        What a piece is: a tuple, a triangle, a node, a level or a patch.
    piece_count : int
    tuples : ndarray (s, m) or None
        The nodes of each tuple or triangle.

    Raises
    ------
    ShapeError, NonFiniteError
        If targets have the wrong shape, or hold NaN or infinity.
    ParameterError
        If there is no such piece or node.

    Examples
    --------
    >>> from explorer.engine import Triangular
    >>> surface = Triangular().fit([[0, 0], [1, 0], [0, 1]], [1, 3, 4])
    >>> surface.gradient([[0.2, 0.2]]).round(6)
    array([[2., 3.]])
    >>> surface.raster([0, 0.5, 1], [0, 1]).shape
    (2, 3)
    >>> surface.probe([0.5, 0.5]).shares.round(6)
    array([3.5])
    """

    piece_name: str
    piece_count: int
    pieces_are_local = True  # false for levels, which cover the whole domain
    logarithmic = False  # the pieces add up to the logarithm of the value
    tuples: Indices | None = None  # (s, m) node indices, for methods built on tuples or triangles
    origin: object = None  # the caller's own account of the data, such as their names
    notes: tuple[str, ...] = ()  # short sentences on what the fit had to do, such as guards
    remedy: Remedy[MadeBy] | None = None  # a setting that would cure what the notes report

    def __init__(self, method: MadeBy, samples: Samples) -> None:
        super().__init__(samples.nodes)
        self.method = method
        self._samples = samples

    @property
    def samples(self) -> tuple[Floats, Floats, Floats | None]:
        """The points, values and gradients that were fitted."""
        given = self._samples.gradients
        slopes = None if given is None else given / self._nodes.scale
        return self._nodes.points, self._samples.values, slopes

    @property
    def piece_plural(self) -> str:
        return self.piece_name + ("es" if self.piece_name.endswith("ch") else "s")

    @property
    def uncertainty(self) -> Field | None:
        """The standard deviation of a new measurement, for a method that has a model of it."""
        return None

    def blend_terms(self) -> BlendTerms:
        """Only of a method that `is_blend`."""
        raise NotImplementedError

    def in_own_unit(self, local_values: Floats) -> Floats:
        """What a piece's values stand for, if the pieces are `logarithmic`."""
        return local_values

    def gradient(self, targets: ArrayLike) -> Floats:
        """Analytic gradients (k, d) at `targets` (k, d)."""
        unit = self._unit_targets(targets)
        return self._gradients(unit) / self._nodes.scale if len(unit) else unit

    def probe(self, point: ArrayLike) -> Probe:
        """The pieces whose shares add up to the value at `point` (d,); none if it is uncovered."""
        return self._probe(self._unit_point(point))

    def node_at(self, point: ArrayLike) -> int:
        """The node nearest to `point`."""
        return int(self._nodes.tree.query(self._unit_point(point))[1])

    def piece_at(self, point: ArrayLike) -> int:
        """The piece that a click at `point` selects."""
        return self._piece_at(self._unit_point(point))

    def piece_nodes(self, piece: int) -> Indices:
        """The nodes that belong to a piece; none for a level."""
        return self._piece_nodes(self._checked_piece(piece))

    def weight(self, piece: int, node: int = 0) -> Field:
        """A piece's normalised weight. A level has one kernel a node, and `node` says which."""
        return self._weight(self._checked_piece(piece), self._checked_node(node))

    def local(self, piece: int) -> Field:
        """A piece's local function: a polynomial, a constant, or a level's correction."""
        return self._local(self._checked_piece(piece))

    def sketch(self, piece: int, node: int = 0) -> Sketch:
        """The method's structure, with one piece lit."""
        return self._sketch(self._checked_piece(piece), self._checked_node(node))

    def constructions(self, piece: int, node: int = 0) -> tuple[Construction, ...]:
        """The processes that built this surface, as far as they can be stepped through."""
        return self._constructions(self._checked_piece(piece), self._checked_node(node))

    def cardinal(self, node: int) -> Field:
        """The response to a value of one at `node` and zero at every other."""
        values = np.zeros(self._nodes.count)
        values[self._checked_node(node)] = 1.0
        return self._response(values)

    def lebesgue(self) -> Lebesgue:
        """The sum of all absolute cardinal functions: the most by which noise is amplified."""
        return Lebesgue(self._nodes, self._response)

    def _response(self, values: Floats) -> Field:
        """The same method on other values, with any given gradients held at zero."""
        given = self._samples.gradients
        gradients = None if given is None else np.zeros_like(given)
        return self.method._fit(Samples.on(self._nodes, values, gradients))

    def _checked_piece(self, piece: int) -> int:
        return _checked_index(piece, self.piece_count, self.piece_name)

    def _checked_node(self, node: int) -> int:
        return _checked_index(node, self._nodes.count, "node")

    @abstractmethod
    def _gradients(self, targets: Floats) -> Floats:
        """Gradients per length of the unit frame."""

    @abstractmethod
    def _probe(self, point: Floats) -> Probe: ...

    @abstractmethod
    def _piece_at(self, point: Floats) -> int: ...

    @abstractmethod
    def _piece_nodes(self, piece: int) -> Indices: ...

    @abstractmethod
    def _weight(self, piece: int, node: int) -> Field: ...

    @abstractmethod
    def _local(self, piece: int) -> Field: ...

    @abstractmethod
    def _sketch(self, piece: int, node: int) -> Sketch: ...

    def _constructions(self, piece: int, node: int) -> tuple[Construction, ...]:
        return ()

    def _leave_one_out(self) -> Floats | None:
        """Each node's prediction from all the others, where that is exact and cheap."""
        return None


def _checked_index(index: int, count: int, name: str) -> int:
    if not isinstance(index, int | np.integer) or not 0 <= index < count:
        raise ParameterError(f"There is no {name} {index!r}; they run from 0 to {count - 1}.")
    return int(index)

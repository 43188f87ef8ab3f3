"""The dashboard in a notebook's cell.

It is the served page, in a frame. Panel's own notebook channel sends each update back to the
kernel, and Jupyter drops the connection once that is a large one.
"""

import asyncio
import secrets
import threading
from concurrent.futures import Future
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.dashboard.page import page_of
from explorer.dashboard.scheduler import Post
from explorer.dashboard.serving.options import ServerOptions
from explorer.dashboard.serving.server import listen
from explorer.dashboard.session import Session
from explorer.data.pointset import PointSet, default_axis_names
from explorer.engine.errors import DimensionError, ParameterError, ShapeError
from explorer.engine.geometry.nodes import Nodes, Samples
from explorer.engine.method import Method
from explorer.study.advice import advise
from explorer.study.links import flatten_method, restore
from explorer.study.settings import OWN
from explorer.study.source import Source
from explorer.study.state import State


class Explorer:
    """What `explore` returns. It shows itself as a cell's result."""

    def __init__(self, state: State, height: int, port: int) -> None:
        self._state, self._height = state, int(height)
        # The path is a secret, so that the machine's other users cannot see the points.
        self._server_options = ServerOptions(port=port, prefix=secrets.token_hex(16))

    @property
    def method(self) -> Method:
        """The method as it is now set, ready to be fitted."""
        return self._state.settings.method

    @property
    def points(self) -> PointSet:
        """The points as they are now, edits included."""
        return self._state.scene.points

    @cached_property
    def url(self) -> str:
        """Where the page is. A thread serves it from now until Python exits."""
        started: Future[str] = Future()

        async def serve() -> None:
            try:
                started.set_result(listen(self._server_options, lambda: page_of(self._resume))[1])
            except Exception as error:
                started.set_exception(error)
            else:
                await asyncio.Event().wait()

        threading.Thread(target=asyncio.run, args=(serve(),), daemon=True).start()
        return started.result()

    def _resume(self, post: Post) -> Session:
        """A page that is loaded again goes on from where the last one was."""
        last, self._state = self._state, State(self._state.own)
        self._state.advice, self._state.method_is_chosen = last.advice, last.method_is_chosen
        self._state.update(**vars(last.settings))
        self._state.aside = last.aside
        return Session(self._state, post)

    def _repr_html_(self) -> str:
        size = f'width="100%" height="{self._height}" style="border: 0"'
        return f'<iframe src="{self.url}" title="Shepard Explorer" {size}></iframe>'


def explore(
    points: PointSet | ArrayLike | None = None,
    values: ArrayLike | None = None,
    method: Method | str | None = None,
    *,
    height: int = 720,
    port: int = 0,
    **settings: Any,
) -> Explorer:
    """The dashboard for a notebook. As a cell's last line, it shows itself.

    Parameters
    ----------
    points : PointSet or array_like (n, d), optional
    values : array_like (n,)
        Needed if `points` is an array.
    method : Method or str, optional
        By default `Multinode()`. "auto" asks for the suggestion.
    height : int
        Of the cell's frame, in pixels.
    port : int
        At which this machine serves the page. 0 takes a free one.
    **settings
        Those of a link, such as `tab="3d"` or `maps="surface"`.

    Returns
    -------
    Explorer
        Its `method` and `points` follow what is chosen in the page.

    Raises
    ------
    InputError
        If the points or a setting cannot be used.

    Examples
    --------
    >>> explore([[0, 0], [1, 0], [0, 1]], [1, 2, 3], "classic", mu=3).method
    Classic(mu=3.0, neighbors=None)
    """
    state = State(None if points is None else Source.of(_as_pointset(points, values)))
    if isinstance(method, Method):
        settings = flatten_method(method) | settings
    elif method:
        settings["method"] = method
    if problems := restore(state, ({"data": OWN} if state.own else {}) | settings):
        raise ParameterError(problems[0])
    if state.settings.awaited:
        state.take_advice(advise(state.scene))
    return Explorer(state, height, port)


def _as_pointset(points: PointSet | ArrayLike, values: ArrayLike | None) -> PointSet:
    if not isinstance(points, PointSet):
        if values is None:
            raise ShapeError("Give the values too, as in explore(points, values).")
        nodes = Nodes.checked(points)
        names = default_axis_names(nodes.dimensions)
        points = PointSet(np.array(nodes.points), Samples.on(nodes, values).values, "points", names)
    if points.dimensions < 2:
        raise DimensionError("The maps need at least two coordinates, and these points have one.")
    return points

"""Setting HoloViews options for Bokeh and matplotlib at once."""

import threading
from typing import Any, TypeVar

import holoviews as hv

from explorer.pictures.picture import without_maths

Element = TypeVar("Element", bound=hv.core.Dimensioned)

POINTS_A_PIXEL = 0.75

_chosen = hv.Store.current_backend if hv.Store.loaded_backends() else "bokeh"
import holoviews.plotting.bokeh  # noqa: E402 - importing a back end registers it
import holoviews.plotting.mpl  # noqa: E402

hv.Store.set_current_backend(_chosen)

_numbering = threading.Lock()  # HoloViews numbers each object's options from one shared table


def styled(
    element: Element,
    bokeh: dict[str, Any] | None = None,
    matplotlib: dict[str, Any] | None = None,
    **both: Any,
) -> Element:
    """Set an element's options for each back end. Titles and axis labels are shown as typed."""
    texts = {
        key: both.pop(key)
        for key in ("title", "xlabel", "ylabel", "zlabel", "clabel")
        if key in both
    }
    if "title" in texts:  # HoloViews treats braces in a title as fields.
        texts["title"] = texts["title"].replace("{", "{{").replace("}", "}}")
    for_bokeh = {key: without_maths(text) for key, text in texts.items()}
    for_matplotlib = {key: text.replace("$", r"\$") for key, text in texts.items()}
    with _numbering:
        if type(element) in hv.Store.registry["bokeh"]:  # Bokeh has no 3-D surfaces.
            element.opts(backend="bokeh", **both, **for_bokeh, **bokeh or {})
        element.opts(backend="matplotlib", **both, **for_matplotlib, **matplotlib or {})
    return element


def area(size: Any) -> Any:
    """Return matplotlib's size for a marker that is so many pixels wide."""
    return (size * POINTS_A_PIXEL) ** 2


def rgba(colour: str, alpha: float) -> str:
    """Return the colour with an opacity, as matplotlib takes no separate column of opacities."""
    return f"{colour}{round(255 * alpha):02x}"

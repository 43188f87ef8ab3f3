"""Patches to Bokeh's and Panel's private code that make a page faster to build.

Both libraries repeat the same work for every model and visitor. Only the `shepard-explorer` command
installs the patches. `tests/test_private_api.py` checks that they leave the page unchanged.
"""

from collections.abc import Callable
from functools import cache

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.settings import settings
from panel.custom import ReactiveESM
from panel.io.resources import Resources
from panel.io.state import state

_original_default = PropertyDescriptor._get_default
_original_properties = ReactiveESM._get_properties
_original_resources = Resources.extra_resources
_constant_defaults: dict[tuple[type, str], object] = {}
_resources: dict[tuple[str, str, str | None], list[str]] = {}


def install_shortcuts() -> None:
    settings.perform_error_diagnostics = settings.perform_document_validation = False
    PropertyDescriptor._get_default = _cached_default
    HasProps.themed_values = lambda model: model.__dict__.get("__themed_values__")
    overridden: Callable[..., object] = cache(HasProps._overridden_defaults.__func__)
    HasProps._overridden_defaults = classmethod(overridden)
    ReactiveESM._get_properties = _properties_without_copies  # type: ignore[method-assign, assignment]
    Resources.extra_resources = _cached_resources  # type: ignore[method-assign]


def _cached_default(self: PropertyDescriptor, model: HasProps) -> object:
    if "__themed_values__" in model.__dict__:
        return _original_default(self, model)
    key = type(model), self.name
    if key in _constant_defaults:
        return _constant_defaults[key]
    default = _original_default(self, model)
    if isinstance(default, str | int | float | None) and not self.has_unstable_default(model):
        _constant_defaults[key] = default
    return default


def _properties_without_copies(self: ReactiveESM, document: Document | None) -> dict[str, object]:
    """Return the properties with the component marked uninitialised, so Param copies nothing."""
    private = self._param__private
    was, private.initialized = private.initialized, False
    try:
        return _original_properties(self, document)
    finally:
        private.initialized = was


def _cached_resources(self: Resources, resources: list[str], resource_type: str) -> None:
    key = resource_type, self.mode, state.rel_path
    if key not in _resources:
        _original_resources(self, _resources.setdefault(key, []), resource_type)
    resources += [each for each in _resources[key] if each not in resources]

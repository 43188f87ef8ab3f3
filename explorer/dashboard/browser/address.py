"""Keeps the address bar in step with the settings."""

import param
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.web.assets import asset


@no_instance_params
class Address(JSComponent):
    """Writes `query` into the address bar. Unlike Panel's `Location`, it adds no history entry.

    It waits for changes to stop, because browsers block a page that rewrites its URL too often.
    """

    query = param.String()
    narrow = param.Boolean(doc="True if the browser's window is as narrow as a phone's.")

    _esm = asset("dashboard/browser/address.js")

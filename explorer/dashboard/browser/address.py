"""Keeps the address bar in step with the settings."""

import param
from panel.custom import JSComponent

from explorer.web.assets import asset


class Address(JSComponent):
    """Unlike Panel's `Location`, it adds no history entry and waits for a slider to rest.

    Browsers refuse a page that rewrites its address many times a second.
    """

    query = param.String()
    narrow = param.Boolean(doc="Whether the window is a phone's, as the browser reports it.")

    _esm = asset("dashboard/browser/address.js")

"""The web server, and what it does for all visitors together."""

"""The web server, and the services that all visitors share."""

"""The plots that are not maps."""

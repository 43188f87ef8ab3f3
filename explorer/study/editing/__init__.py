"""Changing a set of nodes by hand."""

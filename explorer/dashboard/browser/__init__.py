"""Invisible components that run JavaScript in the visitor's browser."""

"""Widgets, text and layout that every part of the page shares."""

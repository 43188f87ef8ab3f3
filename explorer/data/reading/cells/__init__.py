"""Parsers for the text of a single cell, shared by the file formats and the column conversion."""

"""Readers for tables that are written as text."""

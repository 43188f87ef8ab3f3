"""Validated nodes, nearest-neighbour searches and spatial grouping."""

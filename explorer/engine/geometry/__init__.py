"""Nodes, and the searches and groupings made of them."""

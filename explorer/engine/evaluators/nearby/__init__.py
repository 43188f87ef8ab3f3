"""Inverse distance weighting (IDW) with the options of GIS tools: a search, and smoothing."""

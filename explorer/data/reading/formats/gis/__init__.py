"""Readers for geographic information system (GIS) formats. All but GeoJSON need the gis extra."""

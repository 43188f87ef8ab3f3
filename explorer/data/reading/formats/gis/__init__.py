"""The formats of geographic information systems. All but GeoJSON need the gis extra."""

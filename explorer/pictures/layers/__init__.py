"""The layers that several maps share: rasters, nodes, contours and coasts."""

"""What several maps share: rasters, palettes, nodes and their density."""

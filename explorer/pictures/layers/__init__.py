"""What several maps share: rasters, nodes and their density."""

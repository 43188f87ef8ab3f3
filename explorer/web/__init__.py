"""HTML, formulas, styles and packed rasters that the dashboard and the demo share."""

"""What the dashboard and the demo both put on a page: HTML, formulas, styles and packed rasters."""

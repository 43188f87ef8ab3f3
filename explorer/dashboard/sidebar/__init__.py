"""The sidebar, with one module per section."""

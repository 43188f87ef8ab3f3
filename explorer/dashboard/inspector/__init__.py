"""The panel beside the maps, with one module per tool."""

"""The live maps: Bokeh plots of pictures, linked in zoom."""

"""Functions from a scene to what is drawn. They run off the event loop and touch no widget."""

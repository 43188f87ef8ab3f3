"""Functions that decide what is drawn. They run off the event loop and touch no widget."""

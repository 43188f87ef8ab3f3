"""One HTML file that needs no server. It evaluates the blends itself, and stores other methods."""

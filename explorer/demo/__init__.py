"""One HTML file that needs no server, because it fits the methods in the browser."""

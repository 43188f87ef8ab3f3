"""Components that show nothing, and act in the visitor's browser."""

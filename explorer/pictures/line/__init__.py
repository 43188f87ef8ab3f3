"""The four pictures of points on a line, which share their horizontal axis."""

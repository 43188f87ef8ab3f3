"""Stage 4: columns are chosen as the coordinates, the value and the names of the points."""
